"""Late compilation: numba loads when a kernel is first called, and is optional."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def compiled(kernel: Callable[P, R]) -> Callable[P, R]:
    """Run `kernel` through numba where it is installed, and as plain Python elsewhere."""

    @functools.cache
    def load() -> Callable[P, R]:
        try:
            from numba import njit
        except ImportError:
            return kernel
        fast: Callable[P, R]
        try:
            fast = njit(cache=True, nogil=True)(kernel)
        except RuntimeError:  # nowhere to write the cache
            fast = njit(nogil=True)(kernel)
        return fast

    @functools.wraps(kernel)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return load()(*args, **kwargs)

    return call
