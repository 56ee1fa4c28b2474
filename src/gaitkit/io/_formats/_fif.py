"""MNE's own FIF files, which may be compressed, or split into several."""

import struct
import tempfile
import warnings
from pathlib import Path
from typing import Literal, NamedTuple

import mne
from mne.io.constants import FIFF

from gaitkit._errors import InputError
from gaitkit.io._formats._cut_short import allow_cut_short, cut_short_error, sound_bytes, unpacked
from gaitkit.io._hints import Hints
from gaitkit.io._limits import MARKERS, require_at_most, require_shape
from gaitkit.io._raw_file import RawFile, in_volts

_TAG = struct.Struct(">iiii")  # its kind, its type, its content's bytes, where the next one is
_NOT_CONTINUOUS = {FIFF.FIFFB_MNE_EPOCHS: "epochs", FIFF.FIFFB_EVOKED: "averages of epochs"}
_ENDS_EARLY = "it ends before its last block does"


class _Contents(NamedTuple):
    is_whole: bool
    n_buffers: int
    """The blocks of samples that are complete."""
    ends_in_buffer: bool
    names_others: bool


def read_fif(file: Path, hints: Hints) -> RawFile:
    contents = _scan(file)
    if not contents.is_whole:
        if not contents.n_buffers:
            raise cut_short_error(file, "it ends before its first samples")
        allow_cut_short(file, _ENDS_EARLY, hints.cut_short)
    with tempfile.TemporaryDirectory() as scratch:
        source = file
        if not contents.is_whole and file.suffix.lower() == ".gz":
            (source := Path(scratch, "unpacked_raw.fif")).write_bytes(sound_bytes(file))
        try:
            raw = _open(source, "raise")
        except ValueError as error:
            if "Split raw file" not in str(error):
                raise
            allow_cut_short(file, "a later part of it is missing", hints.cut_short)
            raw = _open(source, "ignore")
        if len(raw.filenames) > 1 and not (contents := _scan(last := raw.filenames[-1])).is_whole:
            allow_cut_short(file, f"its part {last.name} is not whole", hints.cut_short)
        if contents.ends_in_buffer:
            n_sound = raw.n_times - round(raw.buffer_size_sec * raw.info["sfreq"])
            raw.crop(tmax=raw.times[max(n_sound, 1) - 1], verbose="error")
        require_shape(file, len(raw.ch_names), raw.n_times)
        return in_volts(raw.load_data(verbose="warning"))


def fif_files(file: Path) -> list[Path]:
    return list(_open(file, "ignore").filenames) if _scan(file).names_others else []


def _open(file: Path, on_missing: Literal["raise", "ignore"]) -> mne.io.BaseRaw:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="This filename .* does not conform")
        warnings.filterwarnings("ignore", message="Invalid tag with only|FIF tag directory missing")
        return mne.io.read_raw_fif(file, on_split_missing=on_missing, verbose="warning")


def _scan(file: Path) -> _Contents:
    """Go from tag to tag. In a whole file, each block that begins also ends."""
    blocks, at, n_buffers, names_others, kind = list[int](), 0, 0, False, None
    with unpacked(file) as stream:
        try:
            while len(head := stream.read(_TAG.size)) == _TAG.size:
                kind, _, size, following = _TAG.unpack(head)
                if size < 0 or (not at and kind != FIFF.FIFF_FILE_ID):
                    raise ValueError("it is not laid out as a FIF file")
                in_annotations = FIFF.FIFFB_MNE_ANNOTATIONS in blocks
                if in_annotations and kind == FIFF.FIFF_MNE_BASELINE_MIN:  # the onsets
                    require_at_most(file, size // 4, MARKERS, "markers")
                at += _TAG.size + size
                stream.seek(at - min(size, 4))
                if len(ending := stream.read(min(size, 4))) < min(size, 4):
                    raise EOFError
                if kind == FIFF.FIFF_BLOCK_START:
                    blocks.append(int.from_bytes(ending))
                    if held := _NOT_CONTINUOUS.get(blocks[-1]):
                        raise InputError(
                            f"{file}: it holds {held}, and a continuous recording is needed. "
                            "Give the Raw that they were cut from."
                        )
                elif kind == FIFF.FIFF_BLOCK_END:
                    blocks = blocks[:-1]
                n_buffers += kind == FIFF.FIFF_DATA_BUFFER
                names_others |= kind == FIFF.FIFF_REF_FILE_NAME
                if following:  # the last tag, or a file that was edited in place
                    return _Contents(True, n_buffers, False, names_others or following > 0)
                kind = None
        except EOFError:
            return _Contents(False, n_buffers, kind == FIFF.FIFF_DATA_BUFFER, False)
    return _Contents(not blocks and n_buffers > 0, n_buffers, False, names_others)
