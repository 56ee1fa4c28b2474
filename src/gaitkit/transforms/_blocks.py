"""Working through many signals a block at a time, so that each block stays in the cache."""

_SAMPLES_AT_ONCE = 16_000


def blocks(n_rows: int, n_times: int, samples: int = _SAMPLES_AT_ONCE) -> list[slice]:
    size = max(1, samples // n_times)
    return [slice(first, first + size) for first in range(0, n_rows, size)]
