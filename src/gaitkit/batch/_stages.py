"""Each running subject's stage, from its notebook to the command's progress bars.

It travels in a small file in the results folder, which a cluster's workers can write to as well.
"""

import json
import threading
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from gaitkit._console import Meter

_EVERY_S = 0.5


@contextmanager
def showing_stages(meter: Meter, files: Mapping[Path, str]) -> Iterator[None]:
    """`files` has the name of the subject that writes each."""
    ended = threading.Event()

    def watch() -> None:
        stages: dict[Hashable, tuple[str, int, int | None]] = {}
        while not ended.wait(_EVERY_S):
            for file, name in files.items():
                try:
                    text = file.read_text(encoding="utf-8")
                except OSError:  # not begun, or over
                    stages.pop(file, None)
                    continue
                with suppress(ValueError):  # half written
                    stage, done, total = json.loads(text)
                    stages[file] = f"  {name}: {stage}", done, total
            meter.show_stages(stages)
        meter.show_stages({})

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
