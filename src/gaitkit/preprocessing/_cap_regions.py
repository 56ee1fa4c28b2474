"""Which electrodes lie over the motor cortex, and which at the back of the head."""

import numpy as np

from gaitkit._arrays import Array

# From the line between the ears: the rows FC and CP are at 18 degrees, and F and P at over 30.
_STRIP_DEGREES = 27
_SIDE_DEGREES = 50  # from Cz: C3 is at 36, and C5 at 54


def is_motor(positions: Array) -> Array:
    """For each row of (right, front, up): whether it lies from FC3 to CP4."""
    from_top = np.degrees(np.arctan2(np.hypot(*positions.T[:2]), positions[:, 2]))
    return (np.abs(_forward_degrees(positions)) <= _STRIP_DEGREES) & (from_top < _SIDE_DEGREES)


def is_posterior(positions: Array) -> Array:
    """Whether it lies in the row P or behind it."""
    return _forward_degrees(positions) < -_STRIP_DEGREES


def _forward_degrees(positions: Array) -> Array:
    return np.degrees(np.arcsin(positions[:, 1] / np.linalg.norm(positions, axis=1)))
