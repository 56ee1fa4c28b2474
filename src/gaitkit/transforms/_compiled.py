"""Numba's compiler, with its cache on disk wherever there is a folder for one."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `njit(cache=True)`, which raises if the installation and the home are both read-only."""

    def compiled(function: Callable[..., Any]) -> Any:
        dispatcher = njit(**options)(function)
        with suppress(RuntimeError, AttributeError):  # no folder; NUMBA_DISABLE_JIT
            dispatcher.enable_caching()
        return dispatcher

    return compiled
