"""EEG files, as MNE's `Raw`."""

import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path

import mne
import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing, suggest
from gaitkit.io._electrodes import standard_name
from gaitkit.io._matlab import read_matlab
from gaitkit.io._text import read_text, require_file

_MNE_READERS = {
    ".vhdr": "read_raw_brainvision",
    ".edf": "read_raw_edf",
    ".bdf": "read_raw_bdf",
    ".fif": "read_raw_fif",
    ".set": "read_raw_eeglab",
}
RECORDING_SUFFIXES = (*_MNE_READERS, ".mat")


def read_recording(path: str | os.PathLike[str], *, bad_channels: Sequence[str] = ()) -> mne.io.Raw:
    """Read a recording into memory, in volts, with standard names for its electrodes.

    Parameters
    ----------
    path : path
        A BrainVision (.vhdr), EDF, BDF, FIF, EEGLAB (.set) or MATLAB (.mat) file.
    bad_channels : sequence of str
        Channels to mark as bad, besides those that the file marks.
    """
    file = require_file(path)
    suffix = file.suffix.lower()
    if suffix not in RECORDING_SUFFIXES:
        raise InputError(
            f"{file}: not a kind of recording that gaitkit reads. "
            f"Name one that ends in one of {listing(RECORDING_SUFFIXES)} (.vhdr for BrainVision)."
        )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="This filename .* does not conform")
            if suffix == ".mat":
                raw = read_matlab(file)
            else:
                raw = getattr(mne.io, _MNE_READERS[suffix])(file, preload=True, verbose="warning")
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(
            f"{file}: it refers to {error.filename or error}, which is missing. "
            "Keep a recording's files together, under the names that its header gives."
        ) from None
    except Exception as error:  # MNE's readers fail on a damaged file in many ways
        raise InputError(
            f"{file}: cannot be read as {file.suffix} ({error or type(error).__name__}). "
            "Check that it is whole, or export it again."
        ) from None

    _standardise_names(raw, file)
    for label in bad_channels:
        name = standard_name(label) or label
        if name not in raw.ch_names:
            raise InputError(
                f"{file}: bad_channels names '{label}', which is not in this recording. "
                + suggest(label, raw.ch_names)
            )
        if name not in raw.info["bads"]:
            raw.info["bads"].append(name)
    return raw


def recording_files(file: Path) -> list[Path]:
    """A file and those beside it that hold the rest of its recording."""
    others = []
    if file.suffix.lower() == ".vhdr":
        names = re.findall(r"(?m)^(?:Data|Marker)File=(.+)", read_text(file, fallback="cp1252"))
        others = [file.parent / name.strip() for name in names]
    elif file.suffix.lower() == ".set":
        others = [file.with_suffix(".fdt")]
    return [require_file(file), *(other for other in others if other.is_file())]


def microvolts(raw: mne.io.BaseRaw, channels: Sequence[str]) -> Array:
    """The named channels in microvolts, shape (channels, times)."""
    return raw.get_data(picks=[raw.ch_names.index(name) for name in channels]) * 1e6


def marker_onsets(raw: mne.io.BaseRaw, markers: Sequence[str]) -> Array:
    """Seconds from the first sample to each annotation that has one of these names.

    BrainVision's `Stimulus/S  1` also answers to `S 1` and `S1`.
    """
    wanted = {_without_spaces(marker) for marker in markers}
    names = [_without_spaces(name) for name in raw.annotations.description]
    chosen = [name in wanted or name.partition("/")[2] in wanted for name in names]
    return np.unique(raw.annotations.onset[np.array(chosen, dtype=bool)] - raw.first_time)


def _without_spaces(name: str) -> str:
    return "".join(name.split())


def _standardise_names(raw: mne.io.BaseRaw, file: Path) -> None:
    label_of: dict[str, str] = {}
    for label in raw.ch_names:
        name = standard_name(label) or label
        if name in label_of:
            raise InputError(
                f"{file}: the channels '{label_of[name]}' and '{label}' both mean {name}. "
                "Rename one of them."
            )
        label_of[name] = label
    raw.rename_channels({label: name for name, label in label_of.items()}, verbose="error")
