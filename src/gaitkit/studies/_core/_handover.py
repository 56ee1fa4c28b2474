"""A dataset that one process has resolved, for the notebooks that it starts.

A notebook's parameters are only text, and name the manifest. With the handover, `open_cohort` need
not parse it again, and its cohort is told where to keep what the notebooks share.
"""

import gc
import hashlib
import pickle
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from gaitkit._errors import BuildError
from gaitkit.io._manifest._resolved import Dataset

HANDOVER_FILE = "GAITKIT_HANDOVER_FILE"  # the environment variable that names it


@dataclass(frozen=True, eq=False)
class Handover:
    manifest: str
    """As the notebooks are given it."""
    dataset: Dataset
    pool_folder: Path


@lru_cache(maxsize=1)
def write_handover(handover: Handover, folder: Path) -> Path:
    content = pickle.dumps(handover)
    file = folder.resolve() / _name_of(content)
    file.write_bytes(content)
    return file


@lru_cache(maxsize=1)
def read_handover(file: Path) -> Handover:
    content = file.read_bytes()
    if file.name != _name_of(content):  # a pickle can run code, and its folder may be shared
        raise BuildError(f"{file} was changed during the run. Run it again.")
    gc.disable()  # it would look the many small objects over again and again
    try:
        return pickle.loads(content)
    finally:
        gc.enable()


def _name_of(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:32]}.pickle"
