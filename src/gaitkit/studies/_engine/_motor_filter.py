"""The spatial filter `motor`: the part of each electrode's signal that the motor cortex gives.

It is fitted to a spherical head and to no recording. So it is causal, and has seen neither a label
nor a test trial.
"""

from functools import lru_cache

import numpy as np
from scipy import linalg

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.io import electrode_positions
from gaitkit.preprocessing._cap_regions import is_motor, is_posterior
from gaitkit.simulation._head import RADIUS_M, RIGHT_EARLOBE, Head, unit

_N_SOURCES, _DEPTH = 400, 0.75  # in head radii
_LOWEST = -0.2  # there is no cortex below the ears
_NOISE = 1e-3  # each electrode's own, against the mean power of the other sources
_POSTERIOR_WEIGHT = 10.0  # alpha at the back is the strongest rhythm
_LEAST_RATIO = 0.3  # of motor to other power, in a component that is kept
_FEWEST = 3


@lru_cache(maxsize=8)
def motor_weights(channels: tuple[str, ...]) -> Array:
    """Shape (channels, channels). It keeps the components that are richest in motor sources."""
    positions = electrode_positions(channels)
    if min(is_motor(positions).sum(), is_posterior(positions).sum()) < _FEWEST:
        raise InputError(
            f"the spatial filter motor needs {_FEWEST} good electrodes from FC3 to CP4, and "
            f"{_FEWEST} in the row P or behind it. Set spatial_filter to another."
        )
    places, head = _cortex(), Head(RADIUS_M * unit(positions), RIGHT_EARLOBE)
    gains = head.gains(_DEPTH * places.repeat(3, axis=0), np.tile(np.eye(3), (len(places), 1)))
    gains -= gains.mean(axis=0)  # so that the reference does not matter
    gains *= np.where(is_posterior(places), _POSTERIOR_WEIGHT, 1).repeat(3) ** 0.5
    inside = is_motor(places).repeat(3)
    motor, others = (gains[:, rows] @ gains[:, rows].T for rows in (inside, ~inside))
    others += _NOISE * np.diag(others).mean() * np.eye(len(channels))
    ratios, filters = linalg.eigh(motor, others)
    kept = filters[:, -max((ratios >= _LEAST_RATIO).sum(), _FEWEST) :]
    return others @ kept @ kept.T


def _cortex() -> Array:
    """Evenly spread directions, on a spiral of the golden angle."""
    up = np.linspace(_LOWEST, 1, _N_SOURCES, endpoint=False)
    around, reach = np.pi * (3 - np.sqrt(5)) * np.arange(_N_SOURCES), np.sqrt(1 - up**2)
    return np.column_stack([reach * np.cos(around), reach * np.sin(around), up])
