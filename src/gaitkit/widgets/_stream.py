"""The controls and the data of `js/epochs.js`: every epoch's band powers, and one trial's EEG."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.signal import resample_poly

from gaitkit._arrays import Array
from gaitkit.evaluation import Span, chronological_split, cut_epochs, epoch_times
from gaitkit.features import FFTFeatures
from gaitkit.plots._cap import cap_places
from gaitkit.plots._style import labelled, name_of
from gaitkit.studies._loading._recordings import bad_spans
from gaitkit.studies.transitions import Subject, Trial
from gaitkit.widgets._excerpts import shown_band
from gaitkit.widgets._interactive import Coarse, Interactive, Menu, Slider, Switch

_FILTERS = {name_of(name): name for name in ("laplacian", "car", "motor", "none")}
_EPOCHS_AT_ONCE = 200
_LEAST_POWER = 1e-9  # µV², for the logarithm of a flat stretch
_MOST_STORED = 450_000  # band powers in a static page
_HINT = (
    "Drag the epoch (blue), the threshold (orange) and the edges of the windows. "
    "Click an electrode on the scalp."
)


def stream_explorer(subject: Subject, electrode: str | None) -> Interactive:
    settings, names, shown = subject.settings, subject.settings.electrodes, shown_band(subject)
    n_trials = len(subject.trials)
    n_train = len(chronological_split(n_trials, settings.train_trials).train)
    tested = {f"trial {i + 1}": i for i in range(n_train, n_trials)}
    # A shorter epoch must still resolve every band.
    shortest = 1 / np.diff(settings.bands_hz).min() - 1e-9
    lengths = {f"{s:g} s": s for s in settings.epoch_s * np.array([0.5, 1, 2]) if s >= shortest}

    @lru_cache(maxsize=1)
    def signals(spatial_filter: str) -> list[Array]:
        name = _FILTERS[spatial_filter]
        same = name == settings.spatial_filter
        changed = subject if same else subject.with_settings(spatial_filter=name)
        return [trial.signal("fft") for trial in changed.trials]

    @cache
    def levels(spatial_filter: str, epoch_s: str) -> list[Coarse]:
        pairs = zip(subject.trials, signals(spatial_filter), strict=True)
        return [Coarse(_log_powers(trial, signal, lengths[epoch_s])) for trial, signal in pairs]

    def load(trial: str, spatial_filter: str, epoch_s: str) -> dict[str, Any]:
        number = tested[trial]
        # The EEG is only drawn, so it needs no more samples than its shown band does.
        sfreq = subject.trials[number].sfreq
        stride = max(1, int(sfreq / (2.25 * shown[1])))
        return {
            "number": number,
            "epoch": lengths[epoch_s],
            "levels": levels(spatial_filter, epoch_s),
            "signal": Coarse(resample_poly(signals(spatial_filter)[number], 1, stride, axis=-1)),
            "sfreq": sfreq / stride,
        }

    begin, end = settings.active_s
    first, length = subject.trials[n_train], f"{settings.epoch_s:g} s"
    longest = max(trial.duration for trial in subject.trials)
    onset = next(iter(first.onsets[subject.events[0]]), 0.0)
    time = np.clip(onset + (begin + end - settings.epoch_s) / 2, 0, longest)
    n_epochs = sum(trial.duration for trial in subject.trials) / settings.step_s
    fits = n_epochs * len(names) * len(settings.bands_hz) * len(lengths) <= _MOST_STORED
    hidden: dict[str, Any] = {"unit": "s", "on_top": False}
    controls: dict[str, Slider | Menu | Switch] = {
        "event": Menu("Detect", subject.events, subject.events[0]),
        "trial": Menu("Trial", list(tested), next(iter(tested)), stored=[]),
        "spatial_filter": Menu(
            "Spatial filter",
            # A small cap cannot have motor.
            [
                label
                for label, name in _FILTERS.items()
                if name != "motor" or name == settings.spatial_filter
            ],
            name_of(settings.spatial_filter),
            stored=[],
        ),
        "epoch_s": Menu("Epoch length", list(lengths), length, stored=None if fits else []),
        "together": Switch("Detect from all electrodes"),
        "row": Menu("Electrode", names, names[settings.electrode_row(electrode)], on_top=False),
        "time": Slider(
            "Epoch begins at", 0, longest, time, play=2, stride=settings.step_s, **hidden
        ),
        "consecutive": Slider(
            "Active labels in a row:",
            1,
            max(12, settings.consecutive),
            settings.consecutive,
            step=1,
            on_top=False,
        ),
        "threshold": Slider("Threshold", 0, 1, 0.5, on_top=False),
        "active_begin": Slider("Active window begins", begin - 2, end, begin, **hidden),
        "active_end": Slider("Active window ends", begin, end + 2, end, **hidden),
        "gap": Slider("Gap after the idle window", 0, settings.gap_s + 2, settings.gap_s, **hidden),
    }
    data = {
        "trials": [_events(trial) for trial in subject.trials],
        "n_train": n_train,
        "names": names,
        "places": cap_places(names),
        "bands": settings.bands_hz,
        "shown_hz": shown,
        "step": settings.step_s,
        "shortest_s": settings.idle_s,
        "fp_seconds": settings.fp_seconds("pseudo_online"),
    }
    title = labelled(f"Epochs of {subject.id}", subject.kind)
    return Interactive(title, "epochs.js", controls, data, load=load, hint=_HINT)


def _events(trial: Trial) -> dict[str, Any]:
    return {
        "duration": trial.duration,
        "onsets": {event: list(times) for event, times in trial.onsets.items()},
        "doubtful": sorted(trial.doubtful),
        "bad": [*bad_spans(trial.raw), *trial._dropouts],
    }


def _log_powers(trial: Trial, signal: Array, epoch_s: float) -> Array:
    """Of an epoch at every step from the start: shape (electrodes, bands, epochs)."""
    begins = epoch_times(Span(0, trial.duration), epoch_s, trial.settings.step_s)
    extractor = FFTFeatures(trial.sfreq, trial.settings.bands_hz)
    blocks = np.split(begins, range(_EPOCHS_AT_ONCE, len(begins), _EPOCHS_AT_ONCE))
    powers = [extractor.transform(cut_epochs(signal, trial.sfreq, b, epoch_s)) for b in blocks]
    return np.log10(np.concatenate(powers).clip(_LEAST_POWER)).T.reshape(
        len(signal), -1, len(begins)
    )
