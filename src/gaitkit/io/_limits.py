"""Sizes well above real use. Past them, a file is refused before it can fill the memory."""

from pathlib import Path

from gaitkit._errors import InputError

MANIFEST_BYTES = 5 * 10**6
MANIFEST_VALUES = 10**6
TEXT_BYTES = 2 * 10**9
RECORDING_BYTES = 8 * 10**9
CHANNELS = 2048
SAMPLES = 2 * 10**9
MARKERS = 10**6

_MEND = "Check that it is the right file, or export it in parts."


def require_at_most(file: Path, count: float, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"{file}: {count:,.0f} {what} is past the limit of {most:,}. {_MEND}")


def past_limit(file: Path, most: int, what: str) -> InputError:
    """For a count that stopped at the limit."""
    return InputError(f"{file}: its number of {what} is past the limit of {most:,}. {_MEND}")


def require_bytes(file: Path, most: int) -> None:
    require_at_most(file, file.stat().st_size, most, "bytes")


def require_shape(file: Path, n_channels: int, n_times: float) -> None:
    require_at_most(file, n_channels, CHANNELS, "channels")
    require_at_most(file, n_channels * n_times, SAMPLES, "samples over all channels")
