"""Names and positions of the 10-05 system, which contains the 10-10 and 10-20 systems."""

import re
from collections.abc import Sequence
from functools import cache

import mne
import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError, suggest

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
# "EEG Cz-REF", "Cz..", "C3-A2". "Fz-Cz" is a bipolar derivation, not an electrode.
_DECORATED = re.compile(
    r"(?:eeg[\s_:.-]*)?(\w+?)[.\s]*(?:[-_:]\s*(?:ref|le|car|avg?|(?:[am][12]){1,2}))?"
)


@cache
def _positions() -> dict[str, Array]:
    return dict(mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"])


@cache
def _spellings() -> dict[str, str]:
    return {name.casefold(): name for name in _positions()} | _OLD_NAMES


def standard_name(label: str) -> str | None:
    """The electrode that a channel label means: `Fc1.` is FC1 and `FZ` is Fz. None for others."""
    match = _DECORATED.fullmatch(label.strip().casefold())
    return _spellings().get(match[1]) if match else None


def electrode_positions(names: Sequence[str]) -> Array:
    """Positions on a spherical head, in metres, shape (electrodes, 3): right, front, up."""
    return np.array([_positions()[known_electrode(name)] for name in names])


def known_electrode(label: str) -> str:
    name = standard_name(label)
    if name is None:
        raise InputError(
            f"'{label}' is not an electrode of the 10-05 system. Use names such as Cz or FC1."
        )
    return name


def electrode_row(names: Sequence[str], electrode: str | None) -> int:
    """Where an electrode is among others. By default Cz, or else the first."""
    if electrode is None:
        return names.index("Cz") if "Cz" in names else 0
    name = known_electrode(electrode)
    if name not in names:
        raise InputError(f"{name} is not analysed. {suggest(name, names)}")
    return names.index(name)
