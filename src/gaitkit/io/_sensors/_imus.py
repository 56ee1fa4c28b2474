"""Tables from inertial measurement units (IMUs): rotation matrices, gyroscopes or quaternions."""

import os
import re
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing
from gaitkit.io._hints import Hints
from gaitkit.io._sensors._sources import sensor_tables
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._clock import sample_times, usable_rows

# The Tech MCS of Ortiz et al. (2017): 9 of rotation, 3 each of acceleration, angular velocity
# and magnetic field, and the temperature.
_TECH_MCS_VALUES = 19
_TECH_MCS_SFREQ = 20.0

_BEFORE, _AFTER = r"(?P<before>.*?)(?<![a-z])", r"(?![a-z0-9])(?P<after>.*)"
_ROTATION = re.compile(
    _BEFORE + r"(?:r|rot|rotation|mat|dcm)[\W_]*(?P<part>[0-3][\W_]*[0-3]|[0-9])" + _AFTER
)
_GYROSCOPE = re.compile(
    _BEFORE + r"(?:gyr[a-z]*?|ang[a-z]*[\W_]*vel[a-z]*?|g|w)(?P<index>[\W_]*\d*)[\W_]*"
    r"(?P<part>[xyz])" + _AFTER
)
_QUATERNION = re.compile(
    _BEFORE + r"(?:q|quat[a-z]*?|ori[a-z]*?)(?P<index>)[\W_]*q?(?P<part>[wxyz0-4])" + _AFTER
)
_UNIT = re.compile(r"[(\[].*|(?<![a-z])(?:deg|dps|rad|°).*")


@dataclass(frozen=True)
class Imu:
    """One unit's samples. It has `rotation`, `gyroscope` or both."""

    name: str
    times: Array
    """Seconds from the start of the recording; not evenly spaced if samples were dropped."""
    rotation: Array | None
    """Orientation matrices, shape (times, 3, 3)."""
    gyroscope: Array | None
    """Angular velocity, shape (times, 3): rad/s, or as written if the table names no unit."""


def read_imus(path: str | os.PathLike[str], *, sfreq: float | None = None) -> list[Imu]:
    """Read every unit in a table, a BIDS motion file, or the streams or channels of a recording.

    Columns are known by their names: `R11` to `R33` for a rotation matrix, or `Gyr_X`,
    `gyroscope_x` and the like, with the unit's name before or after. A table with no header is
    read in the paper's layout: 19 values a unit, rotation first, 20 rows a second.

    Parameters
    ----------
    path : path
    sfreq : float, optional
        Rows a second. Needed only if there is no time column and no title gives the rate.
    """
    return imus_in(Path(path), sfreq, None)


def imus_in(file: Path, sfreq: float | None, hints: Hints | None) -> list[Imu]:
    """`hints` are the EEG's, if it is in this file too."""
    tables = sensor_tables(file, hints, has_imus)
    chosen = {name: t for name, t in tables.items() if has_imus(t)} or dict([*tables.items()][:1])
    return [imu for source, table in chosen.items() for imu in _imus(table, source, sfreq)]


def has_imus(table: Table) -> bool:
    words = [_words(name) for name in table.names]
    needed = {_GYROSCOPE: 1, _ROTATION: 7, _QUATERNION: 4}
    return any(sum(bool(p.fullmatch(w)) for w in words) >= n for p, n in needed.items())


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()


def _imus(table: Table, source: str, sfreq: float | None) -> list[Imu]:
    if table.names:
        rotations, gyroscopes = _find(table, _ROTATION, 9), _find(table, _GYROSCOPE, 3)
        if not rotations and not gyroscopes:
            rotations = _find(table, _QUATERNION, 4)
    else:
        rotations, gyroscopes = _tech_mcs_columns(table), {}
        # An odd column in front of the units' own is their clock.
        table = replace(table, names=["time"] * (table.width % _TECH_MCS_VALUES))
    if not rotations and not gyroscopes:
        raise InputError(
            f"{table.file}: no gyroscope or rotation columns among {listing(table.names)}. "
            "Name them Gyr_X, Gyr_Y and Gyr_Z, or R11 to R33."
        )
    is_tech_mcs = table.width // _TECH_MCS_VALUES == len(rotations) > 0
    times = sample_times(table, sfreq, default_sfreq=_TECH_MCS_SFREQ if is_tech_mcs else None)
    return [
        _read_unit(
            table,
            "_".join(filter(None, (source, name))),
            times,
            rotations.get(name, []),
            gyroscopes.get(name, []),
            sfreq,
        )
        for name in rotations | gyroscopes
    ]


def _find(table: Table, pattern: re.Pattern[str], size: int) -> dict[str, list[int]]:
    """Each unit's columns for one quantity, in the order of their parts."""
    found = defaultdict(list)
    for index, name in enumerate(table.names):
        if match := pattern.fullmatch(_words(name)):
            around = (match["before"], match.groupdict().get("index", ""), match["after"])
            unit = "_".join(re.findall(r"[^\W_]+", " ".join(_UNIT.sub("", s) for s in around)))
            found[unit].append((re.sub(r"[\W_]", "", match["part"]), index))
    for columns in found.values():
        # A few names such as R1 and R2 may mean anything; part of a gyroscope is a mistake.
        if (size == 3 or len(columns) > 6) and not len(dict(columns)) == len(columns) == size:
            raise InputError(
                f"{table.file}: the columns {listing(table.names[i] for _, i in columns)} should "
                f"be the {size} parts of one sensor. Add those missing, or name each unit apart."
            )
    return {
        unit: [index for _, index in sorted(columns)]
        for unit, columns in found.items()
        if len(columns) == size
    }


def _tech_mcs_columns(table: Table) -> dict[str, list[int]]:
    n_units, n_clocks = divmod(table.width, _TECH_MCS_VALUES)
    if n_units == 0 or n_clocks > 1:
        raise InputError(
            f"{table.file}: there is no header, and {table.width} columns are not "
            f"{_TECH_MCS_VALUES} to a unit. Add a header such as: time, Gyr_X, Gyr_Y, Gyr_Z."
        )
    firsts = range(n_clocks, table.width, _TECH_MCS_VALUES)
    return {f"imu{unit}": list(range(first, first + 9)) for unit, first in enumerate(firsts, 1)}


def _read_unit(
    table: Table,
    name: str,
    times: Array,
    rotation: list[int],
    gyroscope: list[int],
    sfreq: float | None,
) -> Imu:
    name = name or table.file.stem
    values = np.column_stack([table.column(index) for index in rotation + gyroscope])
    kept = usable_rows(table, name, times, values, sfreq)
    values = values[kept]
    if not np.ptp(values, axis=0).any():
        warnings.warn(f"{table.file.name}: {name} never changes; was it on?", stacklevel=3)

    matrices = values[:, :9].reshape(-1, 3, 3) if len(rotation) == 9 else None
    if len(rotation) == 4:
        if np.abs(np.linalg.norm(values, axis=1) - 1).max() > 0.1:
            raise InputError(
                f"{table.file}: the four values of {name} are not a quaternion of length one. "
                "Check their columns, and leave lost samples empty."
            )
        matrices = Rotation.from_quat(values, scalar_first=True).as_matrix()
    elif matrices is not None:
        error = np.abs(matrices @ matrices.mT - np.eye(3)).max(axis=(1, 2))
        if error.max() > 0.1:
            line = np.array(table.lines)[kept][np.argmax(error > 0.1)]
            raise InputError(
                f"{table.file}, line {line}: the nine rotation values of {name} are not a rotation "
                "matrix. Check the order of the columns, and leave lost samples empty."
            )
    rates = values[:, -3:] if gyroscope else None
    if rates is not None and re.search(r"deg|dps|°", table.names[gyroscope[0]].casefold()):
        rates = np.radians(rates)
    return Imu(name, times[kept], matrices, rates)
