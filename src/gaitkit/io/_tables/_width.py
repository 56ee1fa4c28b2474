"""Refusing a table of too many columns, before its rows are read."""

import re
from collections.abc import Iterable
from pathlib import Path

from gaitkit.io._limits import CHANNELS, require_at_most
from gaitkit.io._markers._annotations import LABELS
from gaitkit.io._tables._clock import is_clock

MOST_OTHER_COLUMNS = 16  # clocks and labels, where no header says which they are
_NAME = re.compile(r"[^\W\d]")


def require_few_names(file: Path, lines: Iterable[str]) -> None:
    """`lines` are a table's first. A long row of numbers may be a channel, so only names count."""
    for line in lines:
        mark = max("\t;|, ", key=lambda mark: (line.count(mark) >= CHANNELS, mark != " "))
        if line.count(mark) >= CHANNELS:
            cells = {cell.strip(' "#') for cell in line.split(mark)}
            names = [cell for cell in cells if _NAME.match(cell)]
            count = sum(not (is_clock(name) or LABELS.fullmatch(name)) for name in names)
            require_at_most(file, count, CHANNELS, "channels")
