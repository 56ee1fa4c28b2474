import numpy as np
from numba.core.caching import _CacheLocator

from gaitkit.transforms._compiled import cached_njit


def doubled(x):
    return 2 * x


def test_a_function_is_cached_where_it_can_be_and_runs_where_it_cannot(monkeypatch):
    assert cached_njit()(doubled).stats.cache_path

    def read_only(_):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", read_only)
    compiled = cached_njit(nogil=True)(doubled)
    assert compiled(np.ones(2)).tolist() == [2, 2] and compiled.stats.cache_path is None
