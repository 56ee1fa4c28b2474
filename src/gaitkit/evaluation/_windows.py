"""The idle and active windows of an event, and the epochs inside them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array
from gaitkit._errors import InputError

_SLACK = 1e-6  # seconds, or steps: sums of 0.2 are not exact


class Span(NamedTuple):
    """A stretch of a recording.

    Parameters
    ----------
    begin, end : float
        Its first and last moment, in seconds.

    Examples
    --------
    >>> from gaitkit.evaluation import Span
    >>> Span(2.0, 6.5).duration
    4.5
    """

    begin: float
    end: float

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self.end - self.begin

    def last(self, seconds: float) -> "Span":
        """The end of this span, or all of it if it is shorter.

        Parameters
        ----------
        seconds : float
            The greatest length to keep.

        Returns
        -------
        Span
            A span with the same end.

        Examples
        --------
        >>> from gaitkit.evaluation import Span
        >>> Span(0.0, 10.0).last(4)
        Span(begin=6.0, end=10.0)
        """
        return Span(max(self.begin, self.end - seconds), self.end)


class Windows(NamedTuple):
    """The windows of one event, as `event_windows` returns them.

    Parameters
    ----------
    onset : float
        The time of the event, in seconds from the start of the recording.
    idle : Span
        All the rest or walk that leads up to the event.
    active : Span
        The window around the event.
    """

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
    onset : float
        The time of this event, in seconds from the start of the recording.
    all_onsets : array_like, shape (events,)
        The time of every event of any kind in the recording, in seconds.
    duration : float
        The length of the recording, in seconds.
    active_s : (float, float)
        The beginning and end of the active window, in seconds from the event. Ortiz et al. (2017)
        use -2 and 2.
    gap_s : float
        The seconds between the idle and the active window. The paper uses 0.5.
    shortest_s : float
        The shortest idle window that is accepted, in seconds.
    bad : sequence of Span, default ()
        Stretches that no window may overlap.

    Returns
    -------
    Windows or None
        None if the idle window would be too short, or the active one would overlap a bad span or
        end after the recording.

    Examples
    --------
    The idle window begins where the active window of the event at 10 s ends:

    >>> from gaitkit.evaluation import event_windows
    >>> windows = event_windows(20.0, [10, 20], 30, active_s=(-2, 2), gap_s=0.5, shortest_s=4)
    >>> windows.idle, windows.active
    (Span(begin=12.0, end=17.5), Span(begin=18.0, end=22.0))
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

    Parameters
    ----------
    span : Span
        The stretch to fill with epochs.
    epoch_s : float
        The length of an epoch, in seconds.
    step_s : float
        The seconds from the beginning of one epoch to the next.
    origin : float, optional
        Epochs begin a whole number of steps from this time. By default it is the beginning of the
        span, which fits the most epochs. Use 0 to imitate a stream, which cannot know where the
        windows will fall.

    Returns
    -------
    ndarray, shape (epochs,)
        The beginnings, in seconds.

    Examples
    --------
    >>> from gaitkit.evaluation import Span, epoch_times
    >>> epoch_times(Span(10, 12), epoch_s=1, step_s=0.5).tolist()
    [10.0, 10.5, 11.0]
    """
    zero = span.begin if origin is None else origin
    first = np.ceil((span.begin - zero) / step_s - _SLACK)
    last = np.floor((span.end - epoch_s - zero) / step_s + _SLACK)
    return zero + np.arange(first, last + 1) * step_s


def cut_epochs(signal: Array, sfreq: float, times: ArrayLike, epoch_s: float) -> Array:
    """Cut epochs of equal length out of a signal.

    Parameters
    ----------
    signal : ndarray, shape (channels, samples)
        The recording, in any unit. Its first sample is at 0 s.
    sfreq : float
        The sampling rate in hertz.
    times : array_like, shape (epochs,)
        When each epoch begins, in seconds. Each is rounded to the nearest sample.
    epoch_s : float
        The length of an epoch, in seconds.

    Returns
    -------
    ndarray, shape (epochs, channels, times)
        A copy of the samples of each epoch.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.evaluation import cut_epochs
    >>> signal = np.arange(10).reshape(1, 10)
    >>> cut_epochs(signal, sfreq=2, times=[0, 3], epoch_s=1.5).tolist()
    [[[0, 1, 2]], [[6, 7, 8]]]
    """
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
