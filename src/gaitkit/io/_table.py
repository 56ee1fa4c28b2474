"""Tables of numbers in text files, as sensors and spreadsheets write them."""

import csv
import re
from dataclasses import dataclass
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

    def column(self, index: int) -> Array:
        """A column as numbers, NaN where a cell is empty. Other columns may hold anything."""
        values = [_number(row[index]) for row in self.rows]
        if None in values:
            row = values.index(None)
            name = self.names[index] if self.names else index + 1
            raise InputError(
                f"{self.file}, line {self.lines[row]}: '{self.rows[row][index][:40]}' in column "
                f"{name} is not a number. Correct it, or leave the cell empty."
            )
        return np.array(values, dtype=float)


def read_table(file: Path) -> Table:
    # Only titles and units are affected by a wrong code page; digits are the same in all.
    lines = read_text(file, fallback="cp1252").split("\n")
    delimiter = _sniff_delimiter(lines[:_LINES_TO_SNIFF], file)
    split = [(number, _cells(line, delimiter)) for number, line in enumerate(lines, 1)]
    filled = [(number, cells) for number, cells in split if any(cells)]
    first = next(i for i, (_, cells) in enumerate(filled) if _is_data(cells))
    body = [row for row in filled[first:] if not row[1][0].startswith(("#", "//"))]

    # The header is the fullest line above the numbers; a row of units may follow it.
    width = _filled_width(body[0][1])
    headers = [i for i in range(first) if _filled_width(filled[i][1]) >= width]
    header = max(headers, key=lambda i: (len(set(filled[i][1])), i), default=first)
    names = filled[header][1] if headers else []
    if headers and header + 2 == first:
        units = filled[header + 1][1] + [""] * len(names)
        names = [f"{name} ({unit})" if unit else name for name, unit in zip(names, units)]  # noqa: B905
    width = _filled_width(names) or width
    preamble = "\n".join(lines[number - 1] for number, _ in filled[:header])

    body = [row for row in body if not headers or row[1] != filled[header][1]]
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


def _sniff_delimiter(lines: list[str], file: Path) -> str:
    counts = {mark: sum(_is_data(_cells(line, mark)) for line in lines) for mark in _DELIMITERS}
    most = max(counts.values())
    if most == 0:
        raise InputError(
            f"{file}: no rows of numbers found. Save the table as CSV or TSV, a sample to a row."
        )
    return next(mark for mark, count in counts.items() if count > most / 2)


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


def _is_data(cells: list[str]) -> bool:
    numbers = sum(_number(cell) is not None and cell.lower() not in _MISSING for cell in cells)
    return numbers >= 3 and numbers > sum(map(bool, cells)) / 2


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
