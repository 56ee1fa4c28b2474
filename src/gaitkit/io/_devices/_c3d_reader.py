"""The `c3d` library's reader, for files whose header miscounts their channels or frames."""

import os
from functools import cached_property

import c3d

_BLOCK_BYTES = 512
_MOST_COUNTED = 2**16 - 1


class Reader(c3d.Reader):
    """Where the header and the parameters disagree, the parameters hold if the file's size fits."""

    def _check_metadata(self) -> None:
        try:
            super()._check_metadata()
        except AssertionError:
            if not 0 <= self._data_bytes - self.frame_count * self._frame_bytes <= 2 * _BLOCK_BYTES:
                raise

    @cached_property
    def analog_used(self) -> int:
        """Some makers give the values in a frame, and have scales only for the real channels."""
        used, scales = int(super().analog_used), self.get("ANALOG:SCALE")
        is_per_frame = scales and used == scales.num_elements * self.analog_per_frame
        return int(scales.num_elements) if is_per_frame else used

    @cached_property
    def analog_per_frame(self) -> int:
        return round(self.analog_rate / self.point_rate)  # the library rounds 9.999 down

    @cached_property
    def is_uncounted(self) -> bool:
        """Whether the count of frames has stopped at the most that its 16 bits hold."""
        return super().last_frame == _MOST_COUNTED

    @cached_property
    def last_frame(self) -> int:
        counted, held = int(super().last_frame), self._data_bytes // max(self._frame_bytes, 1)
        return max(counted, int(self.first_frame) + held - 1) if self.is_uncounted else counted

    @property
    def most_padding(self) -> int:
        """The analog samples that the filling of the last block could pass for."""
        return (_BLOCK_BYTES - 1) // self._frame_bytes * self.analog_per_frame

    @property
    def _frame_bytes(self) -> int:
        n_values = 4 * int(self.point_used) + self.analog_used * self.analog_per_frame
        return n_values * (4 if self.point_scale < 0 else 2)

    @property
    def _data_bytes(self) -> int:
        size = os.fstat(self._handle.fileno()).st_size
        return size - (int(self.header.data_block) - 1) * _BLOCK_BYTES
