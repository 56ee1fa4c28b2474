"""The timing of a walker's strides, in the figures that gait laboratories report."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.motion._steps import HEEL_STRIKE, SIDES, TOE_OFF, onsets_of

_PAUSE = 1.75  # times the median stride: a longer one holds a pause, or a step that was missed


class GaitParameters(NamedTuple):
    """What `gait_parameters` gives. A figure that the steps cannot give is NaN.

    Parameters
    ----------
    n_strides : int
        The strides of both feet that the figures rest on.
    cadence : float
        Steps a minute, which is 120 divided by `stride_time_s`.
    stride_time_s : float
        The mean time from a heel strike to the same foot's next.
    stride_time_cv : float
        Its standard deviation as a share of its mean (the coefficient of variation).
    stance_share : float
        The mean share of a stride for which the foot is on the ground. About 0.6 is usual.
    swing_asymmetry : float
        The difference between the left and the right foot's mean swing time, as a share of their
        mean. It is positive if the left swing is longer.
    """

    n_strides: int
    cadence: float
    stride_time_s: float
    stride_time_cv: float
    stance_share: float
    swing_asymmetry: float


def gait_parameters(steps: pd.DataFrame) -> GaitParameters:
    """Cadence, stride time and its variability, stance share and asymmetry.

    A stride is left out if it lasts more than 1.75 times the median stride, or if it does not hold
    exactly one heel strike of the other foot (where that foot was recorded). Strides in turns are
    kept, and raise the variability: select the rows of straight walking first if that matters.

    Parameters
    ----------
    steps : pandas.DataFrame
        The columns `onset` in seconds, `trial_type` and `side`, as from `steps_from_imus`.

    Returns
    -------
    GaitParameters

    Raises
    ------
    InputError
        If there are fewer than two strides.

    Examples
    --------
    >>> from gaitkit.motion import gait_parameters, steps_from_markers
    >>> onsets = [1.2 * n + late for n in range(5) for late in (0, 0.12, 0.6, 0.72)]
    >>> found = gait_parameters(steps_from_markers(onsets, 5 * ["LHS", "RTO", "RHS", "LTO"]))
    >>> round(found.cadence), round(found.stance_share, 2)
    (100, 0.6)
    """
    left, right = (_strides(steps, *sides) for sides in (SIDES, SIDES[::-1]))
    every = np.vstack([left, right])
    longest = _PAUSE * np.median(every[:, 0]) if len(every) else 0
    left, right, every = (own[own[:, 0] <= longest] for own in (left, right, every))
    if len(every) < 2:
        raise InputError("There are fewer than two whole strides. Give the steps of a longer walk.")
    durations, stances = every.T
    swing_left, swing_right = (_mean(own[:, 0] - own[:, 1]) for own in (left, right))
    return GaitParameters(
        n_strides=len(every),
        cadence=120 / _mean(durations),
        stride_time_s=_mean(durations),
        stride_time_cv=float(durations.std(ddof=1)) / _mean(durations),
        stance_share=_mean(stances / durations),
        swing_asymmetry=2 * (swing_left - swing_right) / (swing_left + swing_right),
    )


def _strides(steps: pd.DataFrame, side: str, other: str) -> Array:
    """Each stride's duration and its stance's, which is NaN unless it holds one toe-off."""
    strikes, others = (onsets_of(steps, HEEL_STRIKE, each) for each in (side, other))
    offs = np.r_[onsets_of(steps, TOE_OFF, side), np.inf]
    next_off = np.searchsorted(offs, strikes)
    stances = np.where(np.diff(next_off) == 1, (offs[next_off] - strikes)[:-1], np.nan)
    alternates = (np.diff(np.searchsorted(others, strikes)) == 1) | (not others.size)
    return np.column_stack([np.diff(strikes), stances])[alternates]


def _mean(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else np.nan
