"""A quick pass over an XDF file's chunks, which finds its streams and sizes and reads no sample.

A chunk is its length, a tag, mostly a stream's number, and its content. A length or a count is
one byte that says how many bytes follow, and then those.
"""

import io
import struct
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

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
_BLOCK = 1 << 14
_LONGEST_HEAD = 24  # a length, a tag, a stream's number and a count
_SIZES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}


@dataclass
class Contents:
    headers: dict[int, StreamHeader] = field(default_factory=dict)
    cut_at: int | None = None
    """Where the chunk begins in the middle of which the file ends."""
    is_damaged: bool = False
    """Whether the pass stopped at bytes that are no chunk."""


def scan(file: Path) -> Contents:
    """Refuse the file as soon as it is past a limit."""
    with unpacked(file) as stream:
        if stream.read(len(_MAGIC)) != _MAGIC:
            raise ValueError("it does not begin as an XDF file does")
        contents = Contents()
        try:
            _scan(file, stream, contents)
        except EOFError:  # of a compressed file
            contents, content = Contents(), sound_bytes(file)
            _scan(file, io.BytesIO(content), contents)
            contents.cut_at = contents.cut_at or len(content)
    return contents


def _scan(file: Path, stream: io.BufferedIOBase, contents: Contents) -> None:
    at = first = previous = stream.seek(len(_MAGIC))
    block, counts, n_markers = b"", Counter[int](), 0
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
        elif tag == _SAMPLES and (header := contents.headers.get(key)):
            # A sample takes a byte or more for each channel, whatever a damaged count says.
            n_values = min(_count(block, body + 6)[0] * header.width, length)
            counts[key] += n_values
            if header.format == "string" or (not header.nominal and header.width == 1):
                n_markers += n_values
            if n_markers > MARKERS:
                raise past_limit(file, MARKERS, "markers")
            if counts[key] > SAMPLES:
                raise past_limit(file, SAMPLES, "samples over all channels")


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
