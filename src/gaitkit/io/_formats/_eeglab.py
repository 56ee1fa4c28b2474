"""EEGLAB's .set files, with their samples inside or in a .fdt file."""

import warnings
from pathlib import Path

import mne

from gaitkit._errors import InputError
from gaitkit.io._formats._cut_short import allow_cut_short, cut_short_error, require_whole_matlab
from gaitkit.io._hints import Hints
from gaitkit.io._limits import require_shape
from gaitkit.io._raw_file import RawFile

_SAMPLE_BYTES = 4


def read_eeglab(file: Path, hints: Hints) -> RawFile:
    raw = _open(file)
    n_channels, data = len(raw.ch_names), Path(raw.filenames[0])
    require_shape(file, n_channels, raw.n_times)
    if data.stem != file.stem and all(
        other.is_file() for other in (data.with_suffix(".set"), file.with_suffix(".fdt"))
    ):
        raise InputError(
            f"{file}: it names {data.name}, which now belongs to another recording. Load it in "
            "EEGLAB with its own data, and save it under its new name."
        )
    n_times = data.stat().st_size // (_SAMPLE_BYTES * n_channels)
    if not data.samefile(file) and n_times < raw.n_times:
        evidence = f"{data.name} holds {n_times:,} of its {raw.n_times:,} samples"
        if n_times < 2:
            raise cut_short_error(file, evidence)
        allow_cut_short(file, evidence, hints.cut_short)
        raw.crop(tmax=raw.times[n_times - 1], verbose="error")
    raw.load_data(verbose="warning")
    return RawFile(raw, ["uV"] * n_channels, [1e-6] * n_channels)


def eeglab_files(file: Path) -> list[Path]:
    return list(_open(file).filenames)


def _open(file: Path) -> mne.io.BaseRaw:
    require_whole_matlab(file)
    with warnings.catch_warnings():
        # A boundary's duration is that of what was removed, so it may reach past the end.
        warnings.filterwarnings("ignore", message=r"Limited \d+ annotation|.* 'boundary' events")
        # MNE reads the data inside a .SET at once or not at all.
        return mne.io.read_raw_eeglab(file, preload=file.suffix != ".set", verbose="warning")
