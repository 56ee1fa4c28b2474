"""Tables of numbers in text files, as sensors and spreadsheets write them."""

import csv
import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.io._text import read_text

# In order of trust: a comma may also be a decimal mark, and a space part of a name.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_MISSING = {"", "-", "nan", "na", "n/a", "#n/a", "null", "none"}
_LINES_TO_SNIFF = 300


@dataclass(frozen=True)
class Table:
    file: Path
    preamble: str
    """Whatever stood above the header."""
    names: list[str]
    """Empty if the table has no header."""
    rows: list[list[str]]
    lines: list[int]
    """The line of the file on which each row stands."""

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def has_numbers(self, index: int) -> bool:
        return any(_is_data([row[index]], fewest=1) for row in self.rows)

    def column(self, index: int) -> Array:
        """A column as numbers, NaN where a cell has none. Other columns may hold anything."""
        values = [_number(row[index]) for row in self.rows]
        if None in values:
            row = values.index(None)
            name = self.names[index] if index < len(self.names) else index + 1
            raise InputError(
                f"{self.file}, line {self.lines[row]}: '{self.rows[row][index][:40]}' in column "
                f"{name} is not a number. Correct it, or leave the cell empty."
            )
        numbers = np.array(values, dtype=float)
        return np.where(np.isinf(numbers), np.nan, numbers)


def read_table(file: Path) -> Table:
    # Only titles and units are affected by a wrong code page; digits are the same in all.
    lines = read_text(file, fallback="cp1252").split("\n")
    delimiter, fewest = _sniff(lines[:_LINES_TO_SNIFF], file)
    split = [(number, _cells(line, delimiter)) for number, line in enumerate(lines, 1)]
    filled = [(number, cells) for number, cells in split if any(cells)]
    names, top, first = _find_header([cells for _, cells in filled], fewest)
    preamble = "\n".join(lines[number - 1] for number, _ in filled[:top])
    body = [row for row in filled[first:] if not row[1][0].startswith(("#", "//"))]
    body = [row for row in body if not names or row[1] != filled[top][1]]
    width = _filled_width(names) or max(_filled_width(cells) for _, cells in body)
    if len(body) > 1 and len(body[-1][1]) < width:
        body.pop()  # a logger that was stopped in mid-line, or a closing remark
    for number, cells in body:
        if not _filled_width(cells) <= width <= len(cells):
            raise InputError(
                f"{file}, line {number}: {len(cells)} cells where the table has {width} columns. "
                "Mend the line. If numbers have decimal commas, separate the columns by "
                "semicolons or tabs."
            )
    rows = [cells[:width] for _, cells in body]
    return Table(file, preamble, names[:width], rows, [number for number, _ in body])


def _find_header(rows: list[list[str]], fewest: int) -> tuple[list[str], int, int]:
    """The column names, the row at which the table begins, and its first row of samples."""
    first = next(i for i, cells in enumerate(rows) if _is_data(cells, fewest))
    width = _filled_width(rows[first])
    # A sensor that is still waking writes rows that are mostly empty.
    while first and len(rows[first - 1]) >= width and _begins_with_number(rows[first - 1]):
        first -= 1
    # The header is the most varied line of full width; a row of units may follow it.
    wide = [i for i in range(first) if _filled_width(rows[i]) >= width]
    if not wide:
        return [], first, first
    top = max(wide, key=lambda i: (len(set(rows[i])), i))
    units = rows[top + 1] if top + 2 == first else []
    pairs = zip_longest(rows[top], units[: len(rows[top])])
    return [f"{name} ({unit})" if unit else name for name, unit in pairs], top, first


def _sniff(lines: list[str], file: Path) -> tuple[str, int]:
    """The delimiter, and how many numbers show a line to be a sample and not a title."""
    split = {mark: [_cells(line, mark) for line in lines] for mark in _DELIMITERS}
    counts = {
        (mark, fewest): sum(_is_data(cells, fewest) for cells in split[mark])
        for fewest in (3, 2, 1)
        for mark in _DELIMITERS
    }
    most = max(counts.values())
    if most == 0:
        raise InputError(
            f"{file}: no rows of numbers found. Save the table as CSV or TSV, a sample to a row."
        )
    return next(form for form, count in counts.items() if count > most / 2)


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        cells = line.split(None if delimiter == " " else delimiter)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [cell.strip() for cell in cells]


def _filled_width(cells: list[str]) -> int:
    """The number of cells, not counting empty ones at the end."""
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _is_data(cells: list[str], fewest: int) -> bool:
    numbers = sum(_number(cell) is not None and cell.lower() not in _MISSING for cell in cells)
    return numbers >= fewest and numbers > sum(map(bool, cells)) / 2


def _begins_with_number(cells: list[str]) -> bool:
    return bool(cells[0]) and _number(cells[0]) is not None


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        if cell.lower() in _MISSING:
            return np.nan
    text = cell.replace("−", "-").lstrip("'")
    if re.fullmatch(r"[+-]?\d*[.,]?\d+(?:[eE][+-]?\d+)?", text):
        return float(text.replace(",", "."))
    return None
