"""Finding a table in a text file or a workbook: its delimiter, its header and its rows."""

import re
from collections.abc import Callable
from itertools import islice, zip_longest
from pathlib import Path

from gaitkit._errors import InputError, listing, suggest
from gaitkit.io._tables._cells import MISSING, SEPARATOR, Table, number, split_cells, table_of_text
from gaitkit.io._tables._workbook import WORKBOOK_SUFFIXES, read_sheets
from gaitkit.io._text import read_text

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
# In order of trust: a comma may also be a decimal mark, and a space part of a name.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_LINES_TO_SNIFF = 300
_WIDE = 400  # a longer row than this, in a file of fewer rows, is a channel and not a sample
_LAST_MAY_LACK = re.compile(r"mark|event|trig|label|comment|note|annot", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]?(?:[mµμun]?(?:s|sec|V)|min|h|k?(?:N|Pa|g)|%|a\.?u\.?|(?:deg|rad|m|°)(?:/s\S{0,2})?)[)\]]?"
)
_STARTS_NUMBER = frozenset("0123456789-+.")


def read_pages(file: Path) -> dict[str, list[str]]:
    """The lines of each sheet of a workbook, or of a text file as its only sheet."""
    if file.suffix.lower() in WORKBOOK_SUFFIXES:
        return read_sheets(file)
    # Only titles and units are affected by a wrong code page; digits are the same in all.
    return {"": read_text(file, fallback="cp1252").split("\n")}


def read_table(file: Path, fits: Callable[[Table], object] = bool) -> Table:
    """A table of samples. Of several sheets, the one that `fits`."""
    return choose_table(file, read_pages(file), fits)


def choose_table(
    file: Path,
    pages: dict[str, list[str]],
    fits: Callable[[Table], object],
    sheet: str | None = None,
) -> Table:
    if sheet is not None and "" not in pages:
        if sheet not in pages:
            raise InputError(f"{file}: there is no sheet '{sheet}'. {suggest(sheet, pages)}")
        pages = {sheet: pages[sheet]}
    tables, errors = {}, []
    for name, lines in pages.items():
        try:
            tables[name] = samples_in(file, lines)
        except InputError as error:
            errors.append(error)
    if not tables:
        raise errors[0] if errors else InputError(f"{file}: it is empty. Check the export.")
    fitting = [name for name, table in tables.items() if fits(table)] or list(tables)
    if len(fitting) > 1:
        raise InputError(
            f"{file}: the sheets {listing(fitting)} could each be meant. Keep one to a file, or "
            "name the EEG's with sheet, under 'read'."
        )
    return tables[fitting[0]]


def samples_in(file: Path, lines: list[str]) -> Table:
    head = list(islice(((n, s) for n, s in enumerate(lines, 1) if s.strip()), _LINES_TO_SNIFF))
    widest = max((line.count(mark) for _, line in head[:20] for mark in _DELIMITERS), default=0)
    if widest > max(_WIDE, len(lines)):
        delimiter, _ = _sniff([line[:2000] for _, line in head], file)
        channels = [split_cells(line, delimiter) for line in lines if line.count(delimiter) > 99]
        if channels and len(channels[0]) > max(_WIDE, len(lines)):
            return samples_in(file, ["\t".join(r) for r in zip_longest(*channels, fillvalue="")])
    delimiter, fewest = _sniff([line for _, line in head], file)
    filled = [(n, cells) for n, line in head if any(cells := split_cells(line, delimiter))]
    names, top, first = _find_header([cells for _, cells in filled], fewest)
    preamble = "\n".join(lines[n - 1] for n, _ in filled[:top])
    header = filled[top][1] if names else None
    width = _filled_width(names) or max(_filled_width(cells) for _, cells in filled[first:])

    rows, numbers, ragged = [], [], None
    for n, line in enumerate(lines[filled[first][0] - 1 :], filled[first][0]):
        is_plain = line[:1] in _STARTS_NUMBER and '"' not in line and delimiter != " "
        if is_plain and line.count(delimiter) == width - 1 and not ragged:
            row = line.replace(delimiter, SEPARATOR)
        else:
            cells = split_cells(line, delimiter)
            if not any(cells) or _is_comment(cells) or cells == header:
                continue
            # Exporters leave off the empty cell of a last column of markers.
            if len(cells) == width - 1 and names and _LAST_MAY_LACK.search(names[width - 1]):
                cells.append("")
            if ragged or _filled_width(cells) > width:
                raise _ragged(file, *(ragged or (n, len(cells))), width)
            if len(cells) < width:  # if last, a logger stopped in mid-line, or a closing remark
                ragged = (n, len(cells))
                continue
            row = SEPARATOR.join(cells[:width])
        rows.append(row)
        numbers.append(n)
    if ragged and not rows:
        raise _ragged(file, *ragged, width)
    return table_of_text(file, preamble, names[:width], rows, numbers, width)


def _ragged(file: Path, line: int, count: int, width: int) -> InputError:
    return InputError(
        f"{file}, line {line}: {count} cells where the table has {width} columns. Mend the line. "
        "If numbers have decimal commas, separate the columns by semicolons or tabs."
    )


def read_records(file: Path, key: re.Pattern[str]) -> Table | None:
    """A table that may be mostly words, known by a column whose name matches `key`."""
    for lines in read_pages(file).values():
        tried = [(top, mark) for top in range(min(50, len(lines))) for mark in _DELIMITERS[:-1]]
        split = [(top, mark, _header_cells(lines[top], mark)) for top, mark in [*tried, (0, " ")]]
        headers = [
            (sum(map(bool, cells)) * (mark != " "), -top, mark, cells)
            for top, mark, cells in split
            if any(map(key.fullmatch, cells)) and not _is_record(cells)
        ]
        if headers:
            _, top, delimiter, names = max(headers, key=lambda header: header[:2])
            return _records(file, lines, -top, delimiter, names[: _filled_width(names)])
    return None


def _is_record(cells: list[str]) -> bool:
    """Whether this is a row such as `0.5,start`, whose word only looks like a column's name."""
    numbers = sum(bool(re.fullmatch(r"-?\d[\d.,:]*", cell)) for cell in cells)
    return 3 * numbers >= sum(map(bool, cells))


def _header_cells(line: str, delimiter: str) -> list[str]:
    return split_cells(line[:10_000].lstrip("# "), delimiter)


def _records(file: Path, lines: list[str], top: int, delimiter: str, names: list[str]) -> Table:
    rows, numbers, width = [], [], len(names)
    for n, line in enumerate(lines[top + 1 :], top + 2):
        cells = split_cells(line, delimiter)
        if any(cells) and not _is_comment(cells) and cells[:width] != names:
            if _filled_width(cells) > width:
                raise _ragged(file, n, len(cells), width)
            rows.append(SEPARATOR.join((cells + [""] * width)[:width]))
            numbers.append(n)
    return table_of_text(file, "\n".join(lines[:top]), names, rows, numbers, width)


def _find_header(rows: list[list[str]], fewest: int) -> tuple[list[str], int, int]:
    """The column names, the row at which the table begins, and its first row of samples."""
    first = next(i for i, cells in enumerate(rows) if _is_data(cells, fewest))
    if first + 1 < len(rows) and _is_numbering(rows[first]):
        return rows[first], first, first + 1
    width = _filled_width(rows[first])
    # A sensor that is still waking writes rows that are mostly empty.
    while first and len(above := rows[first - 1]) >= width:
        is_full = _filled_width(above) >= width and _is_data(above, 2)
        if not (is_full or (first > 1 and _is_spoilt_sample(above)) or _begins_with_number(above)):
            break
        first -= 1
    # The header is the most varied line of full width; a row of units may follow it.
    wide = [i for i in range(first) if _filled_width(rows[i]) >= width]
    if not wide:
        return [], first, first
    top = max(wide, key=lambda i: (not _are_units(rows[i]), len(set(rows[i])), i))
    units = rows[top + 1] if top + 2 == first else []
    names = [rows[top][0].lstrip("#% "), *rows[top][1:]]
    if rows[top][0] == "#" and len(names) > width:  # the mark of a comment, set off by a space
        names.pop(0)
    pairs = zip_longest(names, units[: len(names)])
    return [n if (u or "").lower() in MISSING else f"{n} ({u})" for n, u in pairs], top, first


def _is_spoilt_sample(cells: list[str]) -> bool:
    """Numbers of which some are missing, or one is mistyped. No header holds a fraction alone."""
    texts = [cell for cell in cells if number(cell) is None]
    has_fraction = any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in cells)
    return not texts or (has_fraction and len(texts) == 1 and bool(re.search(r"\d", texts[0])))


def _are_units(cells: list[str]) -> bool:
    return all(cell.lower() in MISSING or _UNIT.fullmatch(cell) for cell in cells)


def _sniff(lines: list[str], file: Path) -> tuple[str, int]:
    """The delimiter, and how many numbers show a line to be a sample and not a title."""
    found = {mark: [_n_numbers(split_cells(line, mark)) for line in lines] for mark in _DELIMITERS}
    counts = {
        (mark, fewest): sum(n >= fewest for n in found[mark])
        for fewest in (3, 2, 1)
        for mark in _DELIMITERS
    }
    most = max(counts.values())
    if most == 0:
        raise InputError(
            f"{file}: no rows of numbers found. Save the table as CSV or TSV, a sample to a row."
        )
    return next(form for form, count in counts.items() if count > most / 2)


def _filled_width(cells: list[str]) -> int:
    """The number of cells, not counting empty ones at the end."""
    return next((i for i in range(len(cells), 0, -1) if cells[i - 1]), 0)


def _is_data(cells: list[str], fewest: int) -> bool:
    return _n_numbers(cells) >= fewest


def _n_numbers(cells: list[str]) -> int:
    """None, unless they are most of the filled cells."""
    numbers = sum(number(cell) is not None and cell.lower() not in MISSING for cell in cells)
    return numbers if numbers > sum(map(bool, cells)) / 2 else 0


def _begins_with_number(cells: list[str]) -> bool:
    return cells[0].lower() not in MISSING and number(cells[0]) is not None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "//")) and cells[0].lower() not in MISSING


def _is_numbering(cells: list[str]) -> bool:
    """Whether a row names channels 0, 1, 2 or 1, 2, 3, as a header with no better names does."""
    digits = [int(cell) for cell in cells if cell.isascii() and cell.isdigit()]
    others = [cell for cell in cells if not cell.isdigit() and _is_data([cell], 1)]
    return (
        len(digits) > 2
        and not others
        and digits in ([*range(len(digits))], [*range(1, len(digits) + 1)])
    )
