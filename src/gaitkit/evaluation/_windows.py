"""The idle and active windows of an event, and the epochs inside them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array
from gaitkit._errors import InputError

_SLACK = 1e-6  # seconds, or steps: sums of 0.2 are not exact


class Span(NamedTuple):
    """A stretch of a recording, in seconds."""

    begin: float
    end: float

    @property
    def duration(self) -> float:
        return self.end - self.begin

    def last(self, seconds: float) -> "Span":
        """The end of this span, or all of it if it is shorter."""
        return Span(max(self.begin, self.end - seconds), self.end)


class Windows(NamedTuple):
    """An event's time, all the rest or walk that leads up to it, and the window around it."""

    onset: float
    idle: Span
    active: Span


def event_windows(
    onset: float,
    all_onsets: ArrayLike,
    duration: float,
    *,
    active_s: tuple[float, float],
    gap_s: float,
    shortest_s: float,
    bad: Sequence[Span] = (),
) -> Windows | None:
    """The windows of one event, or None if there is no room for them.

    The idle window ends `gap_s` before the active one. It reaches back to the previous event's
    active window, a bad span or the start of the recording, and lasts at least `shortest_s`.

    Parameters
    ----------
    onset, all_onsets : float, array
        This event, and every event of any kind in the recording, in seconds.
    duration : float
        Of the recording.
    active_s : (float, float)
        The active window, relative to an event.
    """
    active = Span(onset + active_s[0], onset + active_s[1])
    others = np.asarray(all_onsets, dtype=float)
    taken = others[others < onset] + max(active_s[1], 0)
    spoilt = [span.end for span in bad if span.begin < active.end]
    idle = Span(float(max([0.0, *taken, *spoilt])), active.begin - gap_s)
    if idle.duration < shortest_s - _SLACK or active.end > duration + _SLACK:
        return None
    return Windows(onset, idle, active)


def epoch_times(span: Span, epoch_s: float, step_s: float, *, origin: float | None = None) -> Array:
    """When each epoch that lies wholly inside a span begins.

    Epochs begin a whole number of steps from `origin`: by default the span's own beginning, which
    fits the most; 0 for a stream, which cannot know where the windows will fall.
    """
    zero = span.begin if origin is None else origin
    first = np.ceil((span.begin - zero) / step_s - _SLACK)
    last = np.floor((span.end - epoch_s - zero) / step_s + _SLACK)
    return zero + np.arange(first, last + 1) * step_s


def cut_epochs(signal: Array, sfreq: float, times: ArrayLike, epoch_s: float) -> Array:
    """From (channels, times), the epochs that begin at `times`: (epochs, channels, times)."""
    n_samples = round(epoch_s * sfreq)
    firsts = np.rint(np.asarray(times) * sfreq).astype(np.intp)
    latest = signal.shape[-1] - n_samples
    # Rounding both the start and the length may overshoot the end by one sample.
    if latest < 0 or (firsts < 0).any() or (firsts > latest + 1).any():
        raise InputError(
            f"An epoch lies outside the signal, which lasts {signal.shape[-1] / sfreq:g} s."
        )
    view = np.lib.stride_tricks.sliding_window_view(signal, n_samples, axis=-1)
    return view.swapaxes(0, 1)[np.minimum(firsts, latest)]
