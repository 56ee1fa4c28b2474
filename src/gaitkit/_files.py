"""Where the book's sources are, and careful ways to write and fingerprint files."""

import hashlib
import os
from pathlib import Path

from gaitkit._errors import InputError

PACKAGE = Path(__file__).parent
# A wheel carries the book, the notebooks and their manifest; a checkout has them at its root.
SOURCES = PACKAGE / "_sources" if (PACKAGE / "_sources").is_dir() else PACKAGE.parents[1]
MANIFEST_NAME = "data_manifest.yaml"


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def code_digest(folder: Path = PACKAGE) -> str:
    """Changes whenever the Python source under a folder does."""
    digests = "".join(file_digest(path) for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(digests.encode()).hexdigest()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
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
