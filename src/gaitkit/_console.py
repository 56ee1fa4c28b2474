"""Progress and messages, on standard error; and output in any code page."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

_LARGE_BYTES = 50_000_000
_LOOK_ALIKES = {"µ": "u", "×": "x", "−": "-", "±": "+-", "²": "^2", "°": "deg", "…": "..."}
_console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def survive_code_page() -> None:
    """Make standard output and error write what their encoding lacks in some other way."""
    codecs.register_error("gaitkit", _respelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="gaitkit")


def _respelt(error: UnicodeError) -> tuple[str | bytes, int]:
    """A sign as its ASCII look-alike. A letter is escaped, so that no two names become one."""
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    # Python keeps a file name's undecodable bytes as these, and a path must come out as it is.
    if "\udc80" <= sign <= "\udcff" and not error.encoding.startswith(("utf-16", "utf-32")):
        return bytes([ord(sign) - 0xDC00]), error.start + 1
    return _in_ascii(sign), error.start + 1


def _in_ascii(sign: str) -> str:
    if sign in _LOOK_ALIKES:
        return _LOOK_ALIKES[sign]
    stand_in = {"Pd": "-", "Zs": " "}.get(unicodedata.category(sign))
    return stand_in or sign.encode("ascii", "backslashreplace").decode()


def tell(message: str) -> None:
    _console.print(message)


class Meter:
    """Bars in a terminal, and a line for each step in a log. Use it in a `with` block."""

    def __init__(self) -> None:
        columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
        self._bars = Progress(*columns, console=_console, disable=not sys.stderr.isatty())

    def __enter__(self) -> "Meter":
        self._bars.start()
        return self

    def __exit__(self, *details: object) -> None:
        if not self._bars.disable:
            self._bars.stop()

    def __call__(self, label: str) -> Callable[[int, int], None]:
        """The function to call with how much is done, and of how much."""
        task = self._bars.add_task(label, total=None, visible=False)

        def update(done: int, total: int) -> None:
            self._bars.update(task, completed=done, total=total, visible=True)
            if self._bars.disable and done:
                tell(f"{label}: {done}/{total}")

        return update

    @contextmanager
    def transfer(self, name: str) -> Iterator[Callable[[int, int], None]]:
        """A bar in megabytes while one file arrives. A log gets a line for a large file only."""
        task = self._bars.add_task(f"{name} (MB)", total=None)
        tenths_told: set[int] = set()

        def update(done: int, total: int) -> None:
            self._bars.update(task, completed=done / 1e6, total=total / 1e6 or None)
            tenth = 10 * done // max(total, 1)
            if self._bars.disable and total > _LARGE_BYTES and tenth not in tenths_told:
                tenths_told.add(tenth)
                tell(f"{name}: {done / 1e6:.0f}/{total / 1e6:.0f} MB")

        try:
            yield update
        finally:
            self._bars.remove_task(task)
