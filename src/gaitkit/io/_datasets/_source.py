"""What `gaitkit fetch` knows of a data set."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gaitkit._errors import InputError, listing

Datasets = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Remote:
    """A file to download, to the same `path` in the user's folder unless it has a `name`."""

    path: str
    checksum: str | None = None
    """Such as `md5:...`."""
    size: int | None = None
    optional: bool = False
    """The analysis can do without it."""
    name: str | None = None

    def under(self, folder: Path) -> Path:
        return folder / (self.name or self.path)


@dataclass(frozen=True)
class Source:
    name: str
    title: str
    licence: str
    citation: str
    caveat: str
    """What a reader of the results must know."""
    address: str
    subjects: Sequence[str]
    """Empty if they come in one archive, which alone can tell who is in it."""
    files: Callable[[str], list[Remote]]
    """Of one subject."""
    describe: Callable[[Path, list[str]], Datasets]
    """The manifest's datasets, for subjects whose files are in a folder."""
    usual_file_size: int | None = None
    """For the estimate, where a file's own is not known."""
    checksum_list: str | None = None
    """The path of a list of SHA-256 sums that the server keeps."""
    unpack: Callable[[Path, Sequence[str]], list[str]] | None = None
    """For an archive: extract the subjects that were asked for, and return all that are there."""
    left_out: Mapping[str, str] = field(default_factory=dict)
    """Those of `subjects` who must not be analysed, each with the reason."""


def choose(asked: Sequence[str], known: Sequence[str]) -> list[str]:
    """The ids that were meant: the first two for none, and `1` may stand for `S001`."""
    if not asked:
        return list(known[:2])
    chosen = []
    for word in (part.strip() for text in asked for part in text.split(",")):
        found = [name for name in known if word.casefold() in ("all", name.casefold())]
        if not found and word.isdecimal():
            found = [name for name in known if _number(name) == int(word)]
        if not found:
            choices = listing(known) if len(known) < 20 else f"{known[0]} to {known[-1]}"
            raise InputError(f"There is no subject '{word}'. Choose from {choices}, or all.")
        chosen += found
    return [name for name in known if name in chosen]


def _number(name: str) -> int | None:
    digits = re.search(r"\d+", name)
    return int(digits[0]) if digits else None
