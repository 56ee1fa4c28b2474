"""What a change at one channel looks like: the brain, a known kind of artefact, or neither.

The brain's changes with movement lie in a few bands, over the middle of the head, and are spread
by the skull to neighbouring electrodes. Each sign of artefact is a way of failing one of these.
"""

from typing import NamedTuple

import numpy as np

from gaitkit._arrays import Array, runs
from gaitkit.studies._controls._artifacts import PERIPHERY_DEGREES
from gaitkit.studies._controls._changes import Changes
from gaitkit.studies._controls._scalp import MAINS_BANDS, Scalp

BRAIN, UNCLEAR = "brain", "unclear"
SENSORIMOTOR_HZ = (8, 30)

_FRONT_DEGREES, _CENTRAL_DEGREES = 50, 40  # from Cz: AFz is at 54, and C3 and Fz are at 36
_DENSE_DEGREES = 28  # between neighbours: on a sparser cap, a Laplacian leaves nothing smooth
_SMOOTH_SHARE, _EVERYWHERE_SHARE = 0.25, 0.9
_LARGEST_POTENTIAL_UV = 40
_LINE_DB = 1.5
_MUSCLE_HZ = 30


class Cell(NamedTuple):
    """A place in `Changes`. Features past the bands are the potential's."""

    reference: int
    channel: int
    feature: int


class Places(NamedTuple):
    """For each channel."""

    front: Array
    rim: Array
    central: Array


def places(scalp: Scalp) -> Places:
    x, y, z = scalp.positions.T
    degrees = np.degrees(np.arctan2(np.hypot(x, y), z)).round()
    front = (degrees >= _FRONT_DEGREES) & (y > 0.55 * np.hypot(x, y))
    masks = front, degrees >= PERIPHERY_DEGREES, degrees <= _CENTRAL_DEGREES
    return Places(*(np.pad(mask, (0, len(scalp.channels) - len(mask))) for mask in masks))


def sign_of(
    cell: Cell, scalp: Scalp, at: Places, changes: Changes, brain_hz: tuple[float, float]
) -> str:
    """`BRAIN`, `UNCLEAR`, or the name of a sign of artefact."""
    if cell.channel >= len(scalp.electrodes):
        return "eyes"
    is_potential = cell.feature >= len(scalp.bands)
    low, high = (0, 1) if is_potential else scalp.bands[cell.feature]
    if at.front[cell.channel] and high <= 8:
        return "eyes"
    if (low, high) in MAINS_BANDS and _is_line(cell, changes):
        return "mains"

    near, error = changes.near[cell], changes.near_error[cell]
    is_recorded = cell.reference == 0
    is_dense = scalp.spacing_degrees[cell.channel] <= _DENSE_DEGREES
    smooth = _SMOOTH_SHARE if is_recorded else 0.05 if is_dense else -np.inf
    if near + 2 * error < smooth:
        return "electrode"
    if is_recorded and len(scalp.electrodes) > 3 and changes.far[cell] > _EVERYWHERE_SHARE:
        return "reference"
    if is_potential:
        if abs(changes.size[cell]) > _LARGEST_POTENTIAL_UV:
            return "offset"
        return BRAIN if at.central[cell.channel] and near > smooth else UNCLEAR

    is_rhythm = brain_hz[0] <= low and high <= brain_hz[1]
    if at.rim[cell.channel] and (low >= _MUSCLE_HZ or (low >= 20 and changes.size[cell] > 0)):
        return "muscle"
    first, last, n_bands, n_outside = _extent(cell, scalp, changes, brain_hz)
    if (first < 8 and last > 48) or (changes.size[cell] > 0 and n_bands > 2 and n_outside > 1):
        return "broadband"
    if at.rim[cell.channel]:
        return "rim" if high <= 8 else UNCLEAR
    return BRAIN if is_rhythm and near > smooth else UNCLEAR


def _is_line(cell: Cell, changes: Changes) -> bool:
    """Against the band below it, which no mains reaches."""
    below, own = changes.size[cell.reference, cell.channel, cell.feature - 1 : cell.feature + 1]
    return bool(np.sign(own) * (own - below) > _LINE_DB)


def band_extent(cell: Cell, scalp: Scalp, changes: Changes) -> tuple[float, float]:
    return _extent(cell, scalp, changes, SENSORIMOTOR_HZ)[:2]


def _extent(
    cell: Cell, scalp: Scalp, changes: Changes, brain_hz: tuple[float, float]
) -> tuple[float, float, int, int]:
    """The run of bands around a cell that change by at least half as much as it does.

    Its edges in hertz, its number of bands, and how many of those lie outside `brain_hz`.
    """
    wide = [i for i, (low, _) in enumerate(scalp.bands) if not 48 <= low < 62 or i == cell.feature]
    shares = changes.size[cell.reference, cell.channel, wide] / changes.size[cell]
    own = wide.index(cell.feature)
    begin, end = next(run for run in runs(shares >= 0.5) if run[0] <= own < run[1])
    bands = [scalp.bands[i] for i in wide[begin:end]]
    outside = sum(low < brain_hz[0] or high > brain_hz[1] for low, high in bands)
    return bands[0][0], bands[-1][1], len(bands), outside
