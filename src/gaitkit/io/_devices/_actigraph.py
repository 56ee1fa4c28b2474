"""ActiGraph's ActiLife exports, whose first line gives the rate among other facts."""

import re
from dataclasses import replace
from pathlib import Path

from gaitkit.io._devices._device import Device
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._layout import samples_in


def _read(file: Path, lines: list[str]) -> Table:
    table = samples_in(file, lines)
    rate = re.search(r" at (\d+) Hz", table.preamble)
    gyroscope = {i: f"{n} (deg/s)" for i, n in enumerate(table.names) if n.startswith("Gyroscope")}
    return replace(table.renamed(gyroscope), sfreq=float(rate[1]) if rate else None)


ACTIGRAPH = Device("ActiGraph", _read, "Data File Created By ActiGraph")
