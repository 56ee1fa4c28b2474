"""Delsys's Trigno Discover. A table of its marks may stand to the right of the samples."""

from pathlib import Path

from gaitkit.io._devices._device import Device
from gaitkit.io._tables._cells import Table, cells_of, filled_width
from gaitkit.io._tables._layout import samples_in


def _read(file: Path, lines: list[str]) -> Table:
    at = next((n for n, line in enumerate(lines[:60]) if "Type" in cells_of(line)[1:]), None)
    if at is None:
        return samples_in(file, lines)
    cells = cells_of(lines[at])
    width = filled_width(cells[: cells.index("Type", 1)])
    mark = next((mark for mark in "\t;" if mark in lines[at]), ",")
    return samples_in(file, [mark.join(line.split(mark, width)[:width]) for line in lines])


TRIGNO = Device("Delsys Trigno Discover", _read, "^Application:,Trigno Discover")
