"""Handing freed memory back to the system, which glibc does not do unasked."""

import ctypes
import gc
import platform

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8  # from malloc.h


def share() -> None:
    """Make new threads use the main heap, the only one that can be trimmed whole."""
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def trim() -> None:
    gc.collect()
    if _GLIBC:
        _GLIBC.malloc_trim(0)
