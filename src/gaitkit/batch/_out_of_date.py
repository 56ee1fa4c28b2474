"""Marking earlier results as out of date, even on a disk that has no room for one more byte."""

import re
from pathlib import Path

from gaitkit._files import write_text
from gaitkit.studies._core._results import OUT_OF_DATE, PROVENANCE_NAME, read_provenance

_HEAD_BYTES = 32_768
_BANNER = (
    '<p role="alert" style="position:fixed;inset:auto 0 0;z-index:9999;margin:0;padding:1em;'
    'background:#a00;color:#fff">These results are out of date: a later run has not finished. '
    "Give the gaitkit run command again.</p>"
)
_UNEDITED = "<!--unedited-->"


def mark_provenance(folder: Path) -> None:
    record = read_provenance(folder)
    if record is not None and not record.get(OUT_OF_DATE):
        _insert(folder / PROVENANCE_NAME, rb"\{", f'"{OUT_OF_DATE}": true,')


def mark_page(page: Path, is_unedited: bool) -> None:
    if page.is_file() and _BANNER.encode() not in _head(page):
        _insert(page, rb"<body[^>]*>", _BANNER + _UNEDITED * is_unedited)


def is_marked_and_unedited(page: Path) -> bool:
    """The mark changes a page's digest, so it also says whether the page had been edited."""
    return page.is_file() and (_BANNER + _UNEDITED).encode() in _head(page)


def _head(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.read(_HEAD_BYTES)


def _insert(file: Path, after: bytes, text: str) -> None:
    """In place, in the room that the first lines' indentation takes; or else by writing anew."""
    head = _head(file)
    at = found.end() if (found := re.search(after, head)) else 0
    longer, needed = head[:at] + text.encode() + head[at:], len(text)
    kept, end = [], 0
    for indent in re.finditer(rb"(?<=\n)\s+", re.split(rb"<pre|<textarea", longer)[0]):
        taken = min(len(indent[0]), needed)
        kept.append(longer[end : indent.start()])
        end, needed = indent.start() + taken, needed - taken
        if not needed:
            with file.open("r+b") as opened:
                opened.write(b"".join(kept) + longer[end : max(end, at + len(text))])
            return
    whole = file.read_bytes()
    write_text(file, (whole[:at] + text.encode() + whole[at:]).decode(errors="replace"))
