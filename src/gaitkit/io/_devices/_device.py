"""What gaitkit needs to know of a maker's layout."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gaitkit.io._hints import Hints
from gaitkit.io._raw_file import RawFile
from gaitkit.io._tables._cells import Table


class Device(NamedTuple):
    name: str
    read: Callable[[Path, list[str]], Table]
    """From the file and its lines, if it is text. Most call `samples_in` and rename columns."""
    signature: str = ""
    """A regular expression that only this layout's first lines hold. `^` is a line's start."""
    suffix: str = ""
    """In place of a signature, the ending that only this layout's files have."""
    read_eeg: Callable[[Path, list[str], Hints], RawFile] | None = None
    """For EEG whose rows are no table."""
