"""Replacing several files together: if one cannot be, as when Excel has it open, none is."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from gaitkit._files import make_folder

Changes = dict[Path, Path | None]
"""In order: each file, and the one to move into its place, or None to remove it."""


def replace_together(changes: Mapping[Path, Path | None], workplace: Path) -> None:
    """All are on the file system of `workplace`, which holds the earlier files meanwhile."""
    earlier = Path(tempfile.mkdtemp(dir=workplace))
    with ExitStack() as undo:
        for number, (target, source) in enumerate(changes.items()):
            if existed := target.exists():
                link(target, earlier / str(number))
            if source:
                make_folder(target.parent)
                source.replace(target)
            else:
                target.unlink(missing_ok=True)
            if existed:
                undo.callback((earlier / str(number)).replace, target)
            if source:
                undo.callback(target.replace, source)
        undo.pop_all()


def link(source: str | Path, target: str | Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # not every file system has links
        shutil.copyfile(source, target)
