"""Finding each walk's start and stop in a trace of activity.

Every level is relative to the trace's own, so neither the unit nor the walker's pace matters.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from gaitkit._arrays import Array, runs
from gaitkit._errors import InputError
from gaitkit.motion._speed import Activity
from gaitkit.motion._steps import CLOSING_WAIT, HEEL_STRIKE, SIDES, TOE_OFF, onsets_of

_SMOOTHING_S = 0.15  # shorter than a swing, longer than a heel strike
_STRIDE_S = 1.0
_CONTRAST = 3.0  # walking is at least this many times faster than the stillest moments
_THRESHOLD = 0.2  # moving: this far from the standing level to the walking level
_STEP_PAUSE_S = 0.6  # a longer pause than this is not part of a brisk step ...
STANDING_S = 2.0  # ... and one this long is standing
# A slow walker may hesitate for longer, as before a turn: for this many of their steps, up to this.
_STANDING_STEPS, _LONGEST_HESITATION_S = 5, 4.0
_SHORTEST_WALK_S = 2.0
_SLOWING = 0.75  # a last stride below this share of the walking level is a closing step
_CLOSING_S = 0.9  # however quick the walk, a step after this wait still belongs to it
_LEANING = 1.5  # times that wait: a foot unloaded for longer is leaning, which insoles also feel
_FEWEST_STEPS = 3
_MOST_STRAY_STEPS, _LONGEST_SHUFFLE_S = 12, 7.0  # more is walking, however long the rest is


class Walks(NamedTuple):
    """The starts and stops that `detect_walks` or `detect_contractions` found.

    Parameters
    ----------
    starts : ndarray, shape (starts,)
        When each movement began, in seconds.
    stops : ndarray, shape (stops,)
        When each walk ended, in seconds. Their number can differ from that of the starts.
    threshold : float
        The level above which the activity counted as movement, in the activity's unit.
    notes : tuple of str
        Sentences for the user on what was left out or is doubtful.
    """

    starts: Array
    stops: Array
    threshold: float
    notes: tuple[str, ...]


def detect_walks(
    activity: Activity, steps: pd.DataFrame | None = None, slack_s: float = 0.25
) -> Walks:
    """Find where sustained movement begins and ends.

    Pauses under 2 s, such as a turn, stay inside a walk. Movements under 2 s, and shuffles just
    before or after a walk, are not walking. A walk that the recording cuts off has no event there.

    Parameters
    ----------
    activity : Activity
        An evenly sampled speed, from `angular_speed`, `pressure_change` or `combine`. Its unit does
        not matter: the threshold lies 20% of the way from its standing level to its walking level.
    steps : pandas.DataFrame, optional
        Both feet's steps on the same clock, as from `steps_from_imus`. With them, a walk holds its
        small first and last steps, and no swaying or stray steps before or after. A slow walker's
        waits between steps then stay inside the walk, even if they last more than 2 s. So does a
        pause that is shorter than five of the walker's steps and than 4 s, or up to twice as
        long if the feet move in it, as in a turn.
    slack_s : float
        With `steps`, the most seconds by which a start may precede the first toe-off, and a stop
        may follow the last heel strike.

    Returns
    -------
    Walks
        Starts and stops in seconds, the threshold, and notes on what was left out.

    Raises
    ------
    InputError
        If the walking level is no more than three times the standing level, or no movement lasts 2
        s.

    Examples
    --------
    One walk, from 5 s to 12 s:

    >>> import numpy as np
    >>> from gaitkit.motion import Activity, detect_walks
    >>> times = np.arange(400) / 20
    >>> speed = np.where((times >= 5) & (times <= 12), 2.0, 0.1)
    >>> walks = detect_walks(Activity(times, speed))
    >>> print(walks.starts.round(), walks.stops.round())
    [5.] [12.]
    """
    times, speed = activity
    step = float(np.median(np.diff(times)))
    smooth = uniform_filter1d(speed, 2 * round(_SMOOTHING_S / step / 2) + 1, mode="nearest")
    by_stride = uniform_filter1d(speed, max(1, round(_STRIDE_S / step)), mode="reflect")
    standing, walking = _levels(by_stride, round(_SHORTEST_WALK_S / step))
    if walking <= _CONTRAST * standing:
        raise InputError(
            "the sensors show no change between standing and walking. "
            "Use sensors on the feet or legs, and record a second or more of standing."
        )
    threshold = standing + _THRESHOLD * (walking - standing)
    moves = times[runs(smooth > threshold) - [0, 1]]
    walks = [_without_shuffles(bout) for bout in split_at_pauses(moves, STANDING_S)]
    walks = [(start, stop) for start, stop in walks if stop - start >= _SHORTEST_WALK_S]
    if not walks:
        raise InputError(
            f"no movement lasts {_SHORTEST_WALK_S:g} s, so there is no walk. "
            "Check the sampling rate, and that this is the right file."
        )
    if steps is not None:
        walks = _held_to_steps(walks, moves, steps, slack_s, times[-1])
    # Slow walkers' speed swings within a stride, so the last is also held against those before.
    before = by_stride[(times > times[-1] - 5 * _STRIDE_S) & (times < times[-1] - 1.5 * _STRIDE_S)]
    last_stride = speed[times > times[-1] - _STRIDE_S].mean()
    slowing = last_stride < before.min(initial=_SLOWING * walking)
    starts, stops, notes = _events_inside(walks, times[0], times[-1], slowing)
    return Walks(np.array(starts), np.array(stops), float(threshold), tuple(notes))


def _levels(by_stride: Array, n_shortest: int) -> tuple[float, float]:
    """The typical speed of standing and of walking, however little there is of either."""
    ordered = np.sort(by_stride)
    standing = ordered[min(n_shortest // 8, len(ordered) // 20)]
    brisk = ordered[-min(n_shortest, len(ordered))]
    return float(standing), float(np.median(ordered[ordered >= (standing + brisk) / 2]))


def split_at_pauses(moves: Array, pause_s: float) -> list[Array]:
    """Group (begin, end) rows wherever a pause of this length parts them."""
    return np.split(moves, np.flatnonzero(moves[1:, 0] - moves[:-1, 1] >= pause_s) + 1)


def _without_shuffles(moves: Array) -> tuple[float, float]:
    """A bout's first and last moment, less any short movement that a pause sets apart."""
    pauses = moves[1:, 0] - moves[:-1, 1]
    # Someone who pauses at every step is judged by their own pauses.
    long_pause = _STEP_PAUSE_S
    if len(pauses) >= 4:
        long_pause = max(long_pause, 1.5 * np.median(pauses))
    spans = np.array([(piece[0, 0], piece[-1, 1]) for piece in split_at_pauses(moves, long_pause)])
    lengths = spans[:, 1] - spans[:, 0]
    walked = spans[lengths >= min(lengths.max() / 4, _LONGEST_SHUFFLE_S)]
    return walked[0, 0], walked[-1, 1]


def _held_to_steps(
    walks: list[tuple[float, float]], moves: Array, steps: pd.DataFrame, slack_s: float, end: float
) -> list[tuple[float, float]]:
    """Each walk's ends, moved to those of its unbroken runs of steps. `end` is the recording's."""
    strikes, offs = ([onsets_of(steps, k, side) for side in SIDES] for k in (HEEL_STRIKE, TOE_OFF))
    if min(map(len, [*strikes, *offs])) < 2:
        return walks
    lifts, landings = np.sort(np.concatenate(offs)), np.sort(np.concatenate(strikes))
    events = np.union1d(lifts, landings)
    step_s = float(np.median(np.diff(lifts)))
    pause_s = max(_CLOSING_S, CLOSING_WAIT * step_s)
    # Both feet are on the ground from a landing to a lift that directly follows it.
    is_standing = np.isin(events[:-1], landings) & np.isin(events[1:], lifts)
    longest = pause_s * np.where(is_standing, 1, _LEANING)
    chains = np.split(events, np.flatnonzero(np.diff(events) > longest) + 1)
    chains = [chain for chain in chains if len(chain) >= 2 * _FEWEST_STEPS]
    joined, standing_s = walks[:1], min(_STANDING_STEPS * step_s, _LONGEST_HESITATION_S)
    for start, stop in walks[1:]:  # slow or small steps may go on through a pause in the activity
        is_same = any(chain[0] < joined[-1][1] and start < chain[-1] for chain in chains)
        pause = np.array([joined[-1][1], start])  # a turn's shuffles may break it up
        stillest_s = np.diff(np.c_[moves[:-1, 1], moves[1:, 0]].clip(*pause)).max()
        is_same |= stillest_s < standing_s and np.ptp(pause) < 2 * standing_s
        joined.append((joined.pop()[0] if is_same else start, stop))
    held = []
    for start, stop in joined:
        own = [chain for chain in chains if chain[0] < stop and start < chain[-1]]
        if own and own[-1][-1] - own[0][0] > (stop - start) / 2:
            first, last = _without_stray_steps(own, is_cut_off=own[-1][-1] > end - pause_s)
            start = first if first > own[0][0] else start
            stop = last if last < own[-1][-1] else stop
            # Otherwise the recording begins or ends in mid-swing.
            start = np.clip(start, first - slack_s, first) if first in lifts else start
            stop = np.clip(stop, last, last + slack_s) if last in landings else stop
        held.append((start, stop))
    return held


def _without_stray_steps(chains: list[Array], is_cut_off: bool) -> tuple[float, float]:
    """A walk's first and last event, less the few steps that a pause sets apart at either end."""
    counts = np.array([len(chain) / 2 for chain in chains])
    few = min(counts.sum() / 4, _MOST_STRAY_STEPS)
    # People walk away while the recording is being stopped.
    few_after = counts.sum() / 3 if is_cut_off else few
    first = np.searchsorted(counts.cumsum(), few)
    last = -1 - np.searchsorted(counts[::-1].cumsum(), few_after)
    return chains[first][0], chains[last][-1]


def _events_inside(
    walks: list[tuple[float, float]], first: float, last: float, slowing: bool
) -> tuple[list[float], list[float], list[str]]:
    """Starts and stops that the recording shows, and a note for each walk that it cuts off."""
    margin = _STEP_PAUSE_S / 2
    whole = [stop - start for start, stop in walks if first + margin < start < stop < last - margin]
    starts, stops, notes = [], [], []
    for start, stop in walks:
        cut_before, cut_after = start <= first + margin, stop >= last - margin
        if (cut_before or cut_after) and whole and stop - start < np.median(whole) / 2:
            notes.append(
                f"The movement from {start:.1f} to {stop:.1f} s is brief and cut off by the edge "
                "of the recording, so it is not counted as a walk."
            )
            continue
        if cut_before:
            notes.append("The recording begins in motion, so its first walk has no start.")
        else:
            starts.append(start)
        if cut_after and not slowing:
            notes.append("The recording ends in motion, so its last walk has no stop.")
        else:
            stops.append(stop)
            if cut_after:
                notes.append("The recording ends as the walker slows: its last stop may be early.")
    return starts, stops, notes
