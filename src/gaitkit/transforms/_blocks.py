"""Working through many signals a block at a time, so that each block stays in the cache."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

_SAMPLES_AT_ONCE = 16_000


def blocks(n_rows: int, n_times: int, samples: int = _SAMPLES_AT_ONCE) -> list[slice]:
    size = max(1, samples // n_times)
    return [slice(first, first + size) for first in range(0, n_rows, size)]


def in_threads(work: Callable[[slice], None], parts: list[slice]) -> None:
    """Do the work for each part, on as many threads as numba is allowed.

    numba's own parallel loops take seconds longer to compile, and their idle threads spin.
    """
    from numba import get_num_threads

    threads = min(get_num_threads(), len(parts)) if len(parts) > 1 else 1
    if threads == 1:
        for part in parts:
            work(part)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, parts))
