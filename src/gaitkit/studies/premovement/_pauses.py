"""Other points for the windows, to tell prediction from the time since the last movement.

An idle point lies midway between two events, so it is always nearer to the last movement than the
onset is. Whatever fades after a movement can then pass for a sign of the next one.
"""

import numpy as np
import pandas as pd

from gaitkit.studies._core._start_stop import PREPARATION_S
from gaitkit.studies.premovement._settings import Window


def sham_points(points: pd.DataFrame, window: Window) -> pd.DataFrame:
    """Onsets too early for a movement to be in preparation, each with its own midway point."""
    moved = points.assign(
        onset_s=points.onset_s - PREPARATION_S, idle_s=points.idle_s - PREPARATION_S / 2
    )
    return moved[moved.onset_s - moved.idle_s >= -window[0]]


def matched_points(points: pd.DataFrame, window: Window) -> pd.DataFrame:
    """True onsets, each with an idle point at the same delay in a longer pause of its trial.

    A pause lends one point at most, and early enough not to touch its own active window.
    """
    delays = 2 * (points.onset_s - points.idle_s)
    margin, idle_s = max(PREPARATION_S, window[1] - window[0]), pd.Series(np.nan, points.index)
    for _, own in delays.groupby(points.trial):
        lenders = own.sort_values()
        for event, delay in own.sort_values().items():
            if len(lenders := lenders[lenders >= delay + margin]):
                idle_s[event] = points.onset_s[lenders.index[0]] - lenders.iloc[0] + delay
                lenders = lenders.iloc[1:]
    return points.assign(idle_s=idle_s).dropna(subset="idle_s")
