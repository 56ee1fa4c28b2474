"""BrainVision's three files, even if renamed, or saved again by an editor."""

import re
import tempfile
import warnings
from pathlib import Path, PureWindowsPath

import mne

from gaitkit._errors import InputError, listing
from gaitkit.io._channels._units import VOLTS_IN, voltage_unit
from gaitkit.io._limits import RECORDING_BYTES, require_bytes, require_shape
from gaitkit.io._raw_file import RawFile
from gaitkit.io._text import beside, read_text

_CHANNEL = re.compile(r"(?im)^(Ch\d+=[^,\n]*,[^,\n]*),(\d+,\d+(?:e[+-]?\d+)?|[^,\n]*),([^,\n]*)")


def brainvision_files(header: Path) -> dict[str, Path]:
    """The "Data" and "Marker" files that belong to a header, whether or not they exist."""
    files, text = {}, read_text(header, fallback="cp1252")
    instead = {}
    for kind, suffixes in {"Data": (".eeg", ".dat"), "Marker": (".vmrk",)}.items():
        line = re.search(rf"(?im)^\s*{kind}File\s*=(.*\S)", text)
        if line is None:
            continue
        written = PureWindowsPath(line[1].strip().replace("$b", header.stem))
        as_written = header.parent / written.as_posix()
        named = as_written if as_written.is_file() else beside(header, written.name)
        twins = [beside(header, header.stem + end) for end in (written.suffix, *suffixes)]
        twin = next((file for file in twins if file.is_file()), named)
        # After a renaming, the old name may have passed to another recording.
        is_anothers = named.stem != header.stem and named.with_suffix(header.suffix).is_file()
        files[kind] = named if named.is_file() and not is_anothers else twin
        if files[kind] != named:
            instead[written.name] = twin.name
    if instead:
        message = f"Read {listing(instead.values())} in place of its header's {listing(instead)}."
        warnings.warn(message, stacklevel=4)
    return files


def read_brainvision(header: Path) -> RawFile:
    files = brainvision_files(header)
    text, _, comment = read_text(header, fallback="cp1252").lstrip().partition("[Comment]")
    if "Data" not in files:
        raise InputError(f"{header}: not a BrainVision header, for it has no DataFile line.")
    if not files["Data"].is_file():
        raise FileNotFoundError(2, "missing", files["Data"].name)
    require_bytes(files["Data"], RECORDING_BYTES)
    if count := re.search(r"(?i)NumberOfChannels\s*=\s*(\d+)", text):
        require_shape(header, int(count[1]), 0)
    text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)
    text = re.sub(r"(?im)^(SamplingInterval=\d+),", r"\1.", text)
    text = re.sub(r"(?im)^(Ch\d+=[^,\n]*,[^,\n]*,\d+),(?=\d+(?:e[+-]?\d+)?$)", r"\1.", text)
    text = _CHANNEL.sub(lambda m: f"{m[1]},{m[2].replace(',', '.')},{_spelt(m[3])}", text)

    # MNE is given tidy copies of the two text files, and the data where they are.
    with tempfile.TemporaryDirectory() as scratch:
        copy, markers = Path(scratch, "copy.vhdr"), Path(scratch, "copy.vmrk")
        has_markers = "Marker" in files and files["Marker"].is_file()
        if has_markers:
            _write(markers, read_text(files["Marker"], fallback="cp1252").lstrip())
        elif "Marker" in files:
            warnings.warn(f"MarkerFile {files['Marker'].name} is missing.", stacklevel=4)
        _write(copy, f"{text}[Comment]{comment}" if comment else text)
        places = {"data_fname": files["Data"].absolute(), "marker_fname": has_markers and markers}
        raw = mne.io.read_raw_brainvision(copy, overrides=places, verbose="warning")
    require_shape(header, len(raw.ch_names), raw.n_times)
    raw.load_data(verbose="warning")

    written = {
        int(re.sub(r"\D", "", m[1].partition("=")[0])): m[3] for m in _CHANNEL.finditer(text)
    }
    units = [written.get(n + 1) or "uV" for n in range(len(raw.ch_names))]  # the format's default
    return RawFile(raw, units, [VOLTS_IN.get(unit, 1.0) for unit in units])


def _spelt(unit: str) -> str:
    return voltage_unit(unit) or unit


def _write(file: Path, text: str) -> None:
    file.write_text(re.sub(r"(?im)^Codepage=.*", "Codepage=UTF-8", text), encoding="utf-8")
