"""Whether the potential over the motor cortex keeps time with a cue, or with the movement.

A sound evokes a potential at Cz, as a movement does. Only its timing sets it apart.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy.signal import detrend

from gaitkit._arrays import Array
from gaitkit.io._markers._annotations import BAD
from gaitkit.preprocessing._cap_regions import is_motor
from gaitkit.studies._controls._scalp import Scalp
from gaitkit.studies._loading._subject import BaseTrial

Timing = Literal["cue", "onset", "unclear"]

_DELAYS_S = (0.05, 3.0)
_CUED_SHARE = 0.8
_MOST_CUES = 2.5  # for each event: a more frequent marker, such as a heel strike, is no cue
_RESPONSE_S, _N_POINTS = 0.6, 30
_CLEAR_RATIO = 1.5


def cue_timing(
    scalp: Scalp, trials: Sequence[BaseTrial], numbers: Array, onsets: Array
) -> Timing | None:
    """Which of the two gives the larger average. None if no marker comes before most onsets."""
    delays, motor = _cue_delays(trials, numbers, onsets), is_motor(scalp.positions)
    if delays is None or not motor.any():
        return None
    cued = np.isfinite(delays)

    def averaged_power(begins: Array) -> float:
        waves = []
        for number, begin in zip(numbers[cued].tolist(), begins[cued].clip(0), strict=True):
            wave = scalp.recorded((number, begin, begin + _RESPONSE_S))[0][motor].mean(axis=0)
            waves.append([part.mean() for part in np.array_split(detrend(wave), _N_POINTS)])
        return float(np.mean(waves, axis=0).var())

    at_cue, at_onset = (averaged_power(onsets - by) for by in (delays, np.nanmedian(delays)))
    if at_cue > _CLEAR_RATIO * at_onset:
        return "cue"
    return "onset" if at_onset > _CLEAR_RATIO * at_cue else "unclear"


def _cue_delays(trials: Sequence[BaseTrial], numbers: Array, onsets: Array) -> Array | None:
    """From the cue to each onset, or NaN. The cue is the marker that precedes the most onsets."""
    marks = [trial.raw.annotations for trial in trials]
    names, counts = np.unique([name for m in marks for name in m.description], return_counts=True)
    delays = np.full((len(names), len(onsets)), np.nan)
    for row, name in enumerate(names):
        if BAD.match(name) or counts[row] > _MOST_CUES * len(onsets):
            continue
        for column, (i, onset) in enumerate(zip(numbers, onsets, strict=True)):
            since = onset + trials[i].raw.first_time - marks[i].onset[marks[i].description == name]
            near = since[(since > _DELAYS_S[0]) & (since < _DELAYS_S[1])]
            delays[row, column] = min(near, default=np.nan)
    n_cued = np.isfinite(delays).sum(axis=1)
    return delays[n_cued.argmax()] if n_cued.max(initial=0) >= _CUED_SHARE * len(onsets) else None
