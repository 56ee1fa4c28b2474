"""The EEG formats for which gaitkit has no reader, and leaves the reading to MNE."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

import mne
import numpy as np

from gaitkit._errors import InputError
from gaitkit.io._channels._units import VOLTS_IN, voltage_unit
from gaitkit.io._formats._cut_short import require_size
from gaitkit.io._hints import Hints
from gaitkit.io._limits import require_shape
from gaitkit.io._markers._annotations import LABELS
from gaitkit.io._markers._cuts import CUT
from gaitkit.io._raw_file import Marker, RawFile, in_volts
from gaitkit.io._text import beside, read_text

_GDF_NEW_SEGMENT = str(0x7FFE)  # BioSig's event code for "start of a new segment (after a break)"


def _loaded(file: Path, raw: mne.io.BaseRaw) -> RawFile:
    require_shape(file, len(raw.ch_names), raw.n_times)
    return in_volts(raw.load_data(verbose="warning"))


def _read_any(file: Path) -> RawFile:
    return _loaded(file, mne.io.read_raw(file, verbose="warning"))


def _read_ant(file: Path) -> RawFile:
    # Its library reads past the end of a file that is cut short.
    head = _head(file)
    width = 8 if head.startswith(b"RF64") else 4
    require_size(file, 4 + width + int.from_bytes(head[4 : 4 + width], "little"))
    # The name is the one in ANT's own export to BrainVision.
    raw = mne.io.read_raw_ant(file, impedance_annotation="Marker/Impedance", verbose="warning")
    lengths = []
    if (segments := beside(file, f"{file.stem}.seg")).is_file():
        # A row for each segment but the first: its day, its time of day, its number of samples.
        rows = (line.split() for line in read_text(segments, fallback="cp1252").splitlines())
        lengths = [int(row[2]) for row in rows if len(row) == 3]
    firsts = raw.n_times - np.cumsum(lengths[::-1])
    cuts = [Marker(first / raw.info["sfreq"], 0, CUT) for first in firsts]
    return replace(_loaded(file, raw), markers=cuts)


def _read_neuroscan(file: Path) -> RawFile:
    with file.open("rb") as stream:
        stream.seek(886)  # where the table of events is, which follows the samples
        require_size(file, max(900, int.from_bytes(stream.read(4), "little")))
    return _loaded(file, mne.io.read_raw_cnt(file, verbose="warning"))


def _read_gdf(file: Path) -> RawFile:
    # MNE would cut the fraction off a trigger channel's codes, where they need rounding.
    raw = mne.io.read_raw_gdf(file, stim_channel=None, verbose="warning")
    said = raw._raw_extras[0]
    require_size(file, int(said["data_offset"] + said["n_records"] * said["bytes_tot"]))
    raw_file = _loaded(file, raw)
    for row, name in enumerate(raw.ch_names):
        if LABELS.fullmatch(name):
            raw._data[row] /= said["units"][row]
    names = raw.annotations.description
    names[names == _GDF_NEW_SEGMENT] = CUT
    return raw_file


def _read_egi(file: Path) -> RawFile:
    return _loaded(file, mne.io.read_raw_egi(file, verbose="warning"))


def _read_curry(file: Path) -> RawFile:
    return _loaded(file, mne.io.read_raw_curry(file, verbose="warning"))


def _read_bci2000(file: Path) -> RawFile:
    """MNE gives the converter's counts, and no names."""
    raw = mne.io.read_raw_bci2k(file, preload=True, verbose="warning")
    n_channels = raw.get_channel_types().count("eeg")
    with file.open("rb") as stream:
        length = re.search(rb"HeaderLen=\s*(\d+)", _head(file))
        header = stream.read(int(length[1]) if length else 0).decode("latin-1")

    def listed(name: str) -> list[str]:
        line = re.search(rf" {name}= *{n_channels} (.*)", header)
        return line[1].split()[:n_channels] if line else []

    gains, offsets = listed("SourceChGain"), listed("SourceChOffset") or ["0"] * n_channels
    if not gains:
        raise ValueError("its header has no SourceChGain for each channel")
    for row, gain, offset in zip(raw._data, gains, offsets, strict=False):
        size = gain.rstrip("munV")
        unit = voltage_unit(gain.removeprefix(size).replace("mu", "u")) or "uV"
        row[:] = (row - float(offset)) * float(size) * VOLTS_IN[unit]
    names = dict(zip(raw.ch_names, listed("ChannelNames"), strict=False))
    return in_volts(raw.rename_channels(names, verbose="error"))


@dataclass(frozen=True)
class Format:
    name: str
    suffix: str
    read: Callable[[Path], RawFile] = _read_any
    magic: bytes = b""
    """A pattern for its first bytes, where other files have the suffix too."""
    header: str = ""
    """For the same purpose, the ending of a file that must be beside it."""
    companions: tuple[str, ...] = ()
    """The endings of the other files that are read with it."""
    extra: str = ""
    libraries: tuple[str, ...] = ()
    """What that extra of gaitkit installs."""

    def fits(self, file: Path) -> bool:
        return (
            file.suffix.lower() == self.suffix
            and (not self.magic or bool(re.match(self.magic, _head(file))))
            and (not self.header or beside(file, file.stem + self.header).is_file())
        )


_CURRY = Format("Curry", ".cdt", _read_curry, extra="curry", libraries=("curryreader",))
_FORMATS = (
    Format(
        "ANT Neuro",
        ".cnt",
        _read_ant,
        magic=b"RIFF|RF64",
        companions=(".evt", ".seg", ".trg"),
        extra="ant",
        libraries=("antio",),
    ),
    Format("Neuroscan", ".cnt", _read_neuroscan),
    Format("GDF", ".gdf", _read_gdf),
    Format("EGI", ".mff", _read_egi, extra="egi", libraries=("mffpy", "defusedxml")),
    Format("EGI", ".raw", _read_egi, magic=b"\0\0\0[\2-\7]\x07"),  # a version, and then a year
    replace(_CURRY, companions=(".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo")),
    replace(_CURRY, suffix=".dat", header=".dap", companions=(".dap", ".rs3", ".cef", ".ceo")),
    Format("BCI2000", ".dat", _read_bci2000, magic=b"BCI2000V=|HeaderLen="),
    Format(
        "Nihon Kohden", ".eeg", magic=b"EEG-[12]|QI-403|DAE-2", companions=(".pnt", ".21E", ".log")
    ),
    Format("Nicolet", ".data", header=".head", companions=(".head",)),
    Format("Persyst", ".lay"),
    Format("Neuroelectrics", ".nedf", extra="neuroelectrics", libraries=("defusedxml",)),
    Format("eXimia", ".nxe"),
    Format("BrainVision", ".ahdr", companions=(".amrk",)),
)
# Those that are enough to know a recording by.
MNE_SUFFIXES = tuple(each.suffix for each in _FORMATS if not (each.magic or each.header))


def mne_format(file: Path) -> Format | None:
    return next((each for each in _FORMATS if each.fits(file)), None)


def read_mne_format(file: Path, hints: Hints) -> RawFile:
    kind = mne_format(file)
    assert kind
    if absent := [name for name in kind.libraries if find_spec(name) is None]:
        raise InputError(
            f"{file}: reading {kind.name}'s files needs gaitkit's '{kind.extra}' extra. "
            f"Install it: python -m pip install {' '.join(absent)}"
        )
    return kind.read(file)


def mne_format_files(file: Path) -> list[Path]:
    """Whether or not they exist."""
    kind = mne_format(file)
    assert kind
    if file.is_dir():
        return [each for each in sorted(file.rglob("*")) if not each.name.startswith(".")]
    files = [beside(file, file.stem + ending) for ending in kind.companions]
    if kind.suffix in (".lay", ".ahdr"):  # headers that name their file of samples
        files += mne.io.read_raw(file, verbose="error").filenames
    return files


def _head(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(256)
    except OSError:
        return b""
