"""A quick pass over an XDF file's chunks, which finds its streams and sizes and reads no sample.

A chunk is its length, a tag, mostly a stream's number, and its content. A length or a count is
one byte that says how many bytes follow, and then those.
"""

import gzip
import io
import os
import re
import struct
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from gaitkit._errors import InputError
from gaitkit.io._formats._cut_short import sound_bytes, unpacked
from gaitkit.io._formats._stream_header import StreamHeader, parse_stream_header
from gaitkit.io._limits import (
    CHANNELS,
    MARKERS,
    RECORDING_BYTES,
    SAMPLES,
    past_limit,
    require_at_most,
)

_MAGIC = b"XDF:"
_HEADER, _SAMPLES = 2, 3
_BLOCK = 1 << 12
_ENOUGH_TO_JUDGE = 10**8  # samples, after which the rest of a file is taken to be like them
_SURELY_PAST = 1.01
_LONGEST_HEAD = 24  # a length, a tag, a stream's number and a count
_TAIL = 1 << 24  # holds the footers, even with hours of clock offsets in them
_FOOTER = re.compile(rb"\x06\0(.{4})(?:<\?xml[^>]*>\s*)?<info>.{0,300}?<sample_count>(\d+)<", re.S)
_SIZES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}
# `gaitkit check` opens a faulty file several times, and a pass may take seconds.
_refusals: dict[tuple[Path, int, int], str] = {}


@dataclass
class Contents:
    headers: dict[int, StreamHeader] = field(default_factory=dict)
    cut_at: int | None = None
    """Where the chunk begins in the middle of which the file ends."""
    is_damaged: bool = False
    """Whether the pass stopped at bytes that are no chunk."""


def scan(file: Path) -> Contents:
    """Refuse the file as soon as it is past a limit."""
    state = file, file.stat().st_size, file.stat().st_mtime_ns
    if state not in _refusals:
        try:
            return _contents(file)
        except InputError as error:
            _refusals[state] = str(error)
    raise InputError(_refusals[state])


def _contents(file: Path) -> Contents:
    with unpacked(file) as stream:
        if stream.read(len(_MAGIC)) != _MAGIC:
            raise ValueError("it does not begin as an XDF file does")
        may_be_refused = file.stat().st_size > SAMPLES and not isinstance(stream, gzip.GzipFile)
        if sys.platform == "linux" and may_be_refused:
            # Else the system reads ahead, and so fetches all the samples that are skipped here.
            os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_RANDOM)
        contents = Contents()
        try:
            _scan(file, stream, contents)
        except EOFError:  # of a compressed file
            contents, content = Contents(), sound_bytes(file)
            _scan(file, io.BytesIO(content), contents)
            contents.cut_at = contents.cut_at or len(content)
    return contents


def _scan(file: Path, stream: io.BufferedIOBase, contents: Contents) -> None:
    size = file.stat().st_size
    at = first = previous = stream.seek(len(_MAGIC))
    block, tally = b"", _Tally(file)
    promised, promises = _footers_counts(file), _Tally(file)
    while True:
        if at + _LONGEST_HEAD > first + len(block):
            # Only forwards, for a compressed file can go back only by starting again.
            if at > first + len(block):
                stream.seek(min(at - 1, RECORDING_BYTES))
                if not stream.read(1):
                    contents.cut_at = previous
                    return
                if at > RECORDING_BYTES:
                    raise past_limit(file, RECORDING_BYTES, "bytes once unpacked")
            block, first = block[at - first :] + stream.read(_BLOCK), at
            if not block:
                return
        here, previous = at - first, at
        if block[here] not in (1, 4, 8):
            contents.is_damaged = True
            return
        length, body = _count(block, here)
        at = first + body + length
        if body + min(length, 8) > len(block):
            contents.cut_at = previous
            return
        tag, key = struct.unpack_from("<HI", block, body) if length >= 8 else (0, 0)
        if tag == _HEADER:
            block += stream.read(min(max(body + length - len(block), 0), 1 << 26))
            if body + length <= len(block):
                xml = block[body + 6 : body + length].decode(errors="replace")
                contents.headers[key] = parse_stream_header(xml)
                require_at_most(file, contents.headers[key].width, CHANNELS, "channels")
                promises.add(key, contents.headers[key], promised.get(key, 0), size)
        elif tag == _SAMPLES and (header := contents.headers.get(key)):
            tally.add(key, header, _count(block, body + 6)[0], length)
            if tally.n_values[key] > _ENOUGH_TO_JUDGE and key not in promised:
                _require_few_expected(file, tally.n_values[key], _share_before(at, stream, size))


def _share_before(at: int, stream: io.BufferedIOBase, size: int) -> float:
    """How much of a file of this `size` comes before a place in its unpacked bytes."""
    if isinstance(stream, gzip.GzipFile):
        return at / stream.tell() * os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size
    return 1.0 if isinstance(stream, io.BytesIO) else at / size


def _require_few_expected(file: Path, n_values: int, share: float) -> None:
    if n_values > _SURELY_PAST * SAMPLES * share:
        what = f"samples over all channels, as estimated from its first {share:.1%},"
        raise past_limit(file, SAMPLES, what)


class _Tally:
    """Counts samples and markers, and refuses the file once they are too many."""

    def __init__(self, file: Path) -> None:
        self._file, self.n_values, self._n_markers = file, Counter[int](), 0

    def add(self, key: int, header: StreamHeader, n_samples: int, n_bytes: int) -> None:
        n_values = n_samples * header.width
        if n_values > n_bytes:  # a damaged count, since a value takes a byte or more
            return
        self.n_values[key] += n_values
        if header.format == "string" or (not header.nominal and header.width == 1):
            self._n_markers += n_values
        if self._n_markers > MARKERS:
            raise past_limit(self._file, MARKERS, "markers")
        if self.n_values[key] > SAMPLES:
            raise past_limit(self._file, SAMPLES, "samples over all channels")


def _footers_counts(file: Path) -> dict[int, int]:
    """Each stream's samples, if the end of the file says; which spares a pass over gigabytes."""
    with file.open("rb") as stream:
        stream.seek(max(0, file.stat().st_size - _TAIL))
        found = _FOOTER.findall(stream.read())
    return {int.from_bytes(key, "little"): int(count) for key, count in found}


def _count(block: bytes, at: int) -> tuple[int, int]:
    """A length or a count, and where what follows it begins."""
    end = at + 1 + block[at]
    return int.from_bytes(block[at + 1 : end], "little"), end


def sound_part(file: Path, contents: Contents) -> io.BytesIO:
    """A file that is cut short, as a whole one that ends with its last complete sample."""
    content = sound_bytes(file)
    whole, last = content[: contents.cut_at], content[contents.cut_at :]
    if len(last) < _LONGEST_HEAD:
        return io.BytesIO(whole)
    body = _count(last, 0)[1]
    tag, key = struct.unpack_from("<HI", last, body)
    if tag != _SAMPLES or key not in contents.headers:
        return io.BytesIO(whole)
    begin = end = _count(last, body + 6)[1]
    n_samples = 0
    while (after := _after_sample(last, end, contents.headers[key])) <= len(last):
        end, n_samples = after, n_samples + 1
    head = struct.pack("<BQHIBQ", 8, 15 + end - begin, _SAMPLES, key, 8, n_samples)
    return io.BytesIO(whole + head + last[begin:end])


def _after_sample(chunk: bytes, at: int, header: StreamHeader) -> int:
    at += 9 if at < len(chunk) and chunk[at] else 1  # the first byte says if a time stamp follows
    if header.format != "string":
        return at + header.width * _SIZES[header.format]
    for _ in range(header.width):
        at = sum(_count(chunk, at)) if at < len(chunk) else at + 1
    return at
