"""What EMD loses when it sees one epoch at a time, as it would online."""

import time
from typing import NamedTuple

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.evaluation import Span, cut_epochs, epoch_times
from gaitkit.studies.imagery._subject import Trial


class BorderEffects(NamedTuple):
    """How far the modes of epochs are from the same stretch of the whole trial's modes."""

    times: Array
    """Seconds into the epoch."""
    error: Array
    """The median distance over epochs and electrodes, as a share of the mode's RMS in the whole
    trial. Shape (modes, times)."""
    seconds_an_epoch: float
    """The time that this machine took to decompose one epoch of all the electrodes."""

    def spoiled(self, tolerance: float = 0.2) -> Array:
        """The share of an epoch in which each mode's error is above `tolerance`."""
        return np.mean(self.error > tolerance, axis=-1)


def border_effects(trial: Trial, epoch_s: float = 1.0, step_s: float = 0.5) -> BorderEffects:
    """Decompose each epoch past the warm-up by itself, and compare it with the whole trial."""
    settings, rate = trial.settings, trial.settings.resample_hz
    span = Span(max(settings.warmup_s, settings.border_s), trial.duration - settings.border_s)
    if not (step_s > 0 and 10 / rate <= epoch_s <= span.duration):
        raise InputError(
            f"Give a step above 0, and an epoch of {10 / rate:g} to {span.duration:g} s."
        )
    begins = epoch_times(span, epoch_s, step_s)
    whole = trial.modes.imfs
    scale = np.sqrt(np.mean(whole[..., trial.samples(span)] ** 2, axis=-1, keepdims=True))
    expected = cut_epochs(whole.reshape(-1, whole.shape[-1]), rate, begins, epoch_s)

    epochs = cut_epochs(trial.signal, rate, begins, epoch_s)
    started = time.perf_counter()
    alone = np.array([settings.decompose(epoch).imfs for epoch in epochs])
    seconds = (time.perf_counter() - started) / len(epochs)
    error = np.median(np.abs(alone - expected.reshape(alone.shape)) / scale, axis=(0, 1))
    return BorderEffects(np.arange(error.shape[-1]) / rate, error, seconds)
