"""An EDF or BDF file's records, for what MNE reads too slowly or wrongly: markers and codes."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from gaitkit._arrays import Array
from gaitkit.io._limits import MARKERS, past_limit

FIXED = 256  # bytes of header for the file, and again for each signal
ANNOTATIONS = (b"EDF Annotations", b"BDF Annotations")
# The header gives one of these for every signal, and then the next.
_FIELDS = {"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8}
_FIELDS |= {"digital_low": 8, "digital_high": 8, "filters": 80, "samples": 8}
_END_OF_TEXT = 0x14
_BLOCK_BYTES = 1 << 24


@dataclass(frozen=True)
class Records:
    file: Path
    header: bytes

    @property
    def n_signals(self) -> int:
        return len(self.header) // FIXED - 1

    @property
    def sample_bytes(self) -> int:
        return 3 if self.header[0] == 0xFF else 2

    def place(self, field: str, signal: int) -> slice:
        before = sum(list(_FIELDS.values())[: list(_FIELDS).index(field)])
        first = FIXED + before * self.n_signals + signal * _FIELDS[field]
        return slice(first, first + _FIELDS[field])

    def field(self, field: str, signal: int) -> bytes:
        return self.header[self.place(field, signal)].split(b"\0")[0].strip()

    @cached_property
    def sizes(self) -> Array:
        """Each signal's samples in a record."""
        return np.array([int(self.field("samples", i)) for i in range(self.n_signals)])

    @cached_property
    def channels(self) -> list[int]:
        """The signals that are not annotations, in the order of MNE's channels."""
        return [i for i in range(self.n_signals) if self.field("label", i) not in ANNOTATIONS]

    @cached_property
    def _bytes(self) -> Array:
        """Of the whole records, shape (records, bytes)."""
        width = int(self.sizes.sum()) * self.sample_bytes
        shape = ((self.file.stat().st_size - len(self.header)) // width, width)
        if not shape[0]:
            return np.empty(shape, np.uint8)
        return np.asarray(np.memmap(self.file, np.uint8, "r", len(self.header), shape))

    def __len__(self) -> int:
        return len(self._bytes)

    def _of(self, signal: int) -> Array:
        first = self.sizes[:signal].sum() * self.sample_bytes
        return self._bytes[:, first : first + self.sizes[signal] * self.sample_bytes]

    def _notes(self) -> list[Array]:
        return [self._of(i) for i in sorted(set(range(self.n_signals)) - set(self.channels))]

    def annotation_bytes(self) -> list[bytes]:
        """What each record holds in its signals of annotations."""
        notes = self._notes()
        return [row.tobytes() for row in np.hstack(notes)] if notes and len(self) > 1 else []

    def require_few_markers(self) -> None:
        """A list of annotations is a time and some texts, each ended by one byte, and a zero."""
        count = 0
        for notes in self._notes():
            step = _BLOCK_BYTES // max(notes.shape[1], 1) + 1
            for first in range(0, len(notes), step):
                block = notes[first : first + step].ravel()
                are_ends = block == _END_OF_TEXT
                begin_text = ~are_ends[1:] & (block[1:] != 0)
                count += int(np.count_nonzero(are_ends[:-1] & begin_text))
                if count > MARKERS:
                    raise past_limit(self.file, MARKERS, "markers")

    def digital(self, signal: int) -> Array:
        """A signal's stored integers."""
        samples = self._of(signal).reshape(-1, self.sample_bytes)
        padded = np.zeros((len(samples), 4), np.uint8)
        padded[:, 4 - self.sample_bytes :] = samples
        return padded.view("<i4")[:, 0] >> 8 * (4 - self.sample_bytes)

    def physical(self, signal: int) -> tuple[Array, float]:
        """A signal in its own unit, and the step between two values that it can have."""
        low, high, digital_low, digital_high = (
            float(self.field(name, signal).replace(b",", b"."))
            for name in ("low", "high", "digital_low", "digital_high")
        )
        step = ((high - low) or 1) / ((digital_high - digital_low) or 1)
        return (self.digital(signal) - digital_low) * step + low, abs(step)
