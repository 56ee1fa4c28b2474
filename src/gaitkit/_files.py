"""Where the book's sources are, and careful ways to write and fingerprint files."""

import errno
import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from gaitkit._errors import InputError

DISTRIBUTION = "gaitkit-eeg"
PACKAGE = Path(__file__).parent
# A wheel carries the book, the notebooks and their manifest; a checkout has them at its root.
SOURCES = PACKAGE / "_sources" if (PACKAGE / "_sources").is_dir() else PACKAGE.parents[1]
NOTEBOOKS = SOURCES / "notebooks"
MANIFEST_NAME = "data_manifest.yaml"
NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def code_digest(folder: Path = PACKAGE, pattern: str = "**/*.py") -> str:
    """Changes whenever the source under a folder does."""
    digests = "".join(file_digest(path) for path in sorted(folder.glob(pattern)))
    return hashlib.sha256(digests.encode()).hexdigest()


def record_digest(record: Mapping[str, object]) -> str:
    return hashlib.sha256(json.dumps(record).encode()).hexdigest()


def digests_under(folder: Path) -> dict[str, str]:
    files = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    return {file.relative_to(folder).as_posix(): file_digest(file) for file in files}


def unchanged(folder: Path, digests: Mapping[str, str]) -> list[str]:
    """The names of the files that are in the folder, and still as they were written."""
    inside = [name for name in digests if not (Path(name).anchor or ".." in Path(name).parts)]
    return [n for n in inside if (folder / n).is_file() and file_digest(folder / n) == digests[n]]


def remove_unchanged(folder: Path, digests: Mapping[str, str]) -> None:
    for name in unchanged(folder, digests):
        (folder / name).unlink()


def move_files(source: Path, target: Path, names: Iterable[str]) -> None:
    """Within one file system, where each arrives whole or not at all."""
    for name in names:
        make_folder((target / name).parent)
        (source / name).replace(target / name)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        if error.errno in NO_ROOM:  # no fault of the input
            raise
        raise InputError(
            f"{folder}: cannot make this folder ({error.strerror}). Choose another place."
        ) from None


def write_text(path: Path, text: str) -> None:
    """Write whole or not at all, so that an interruption leaves no half of a table."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_text(text, encoding="utf-8", newline="\n")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
