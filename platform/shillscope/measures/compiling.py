"""Loops that Numba turns into machine code."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable) -> Any:
    """The code is kept on disk. Where no folder can be written, each process compiles it for itself."""
    try:
        return njit(cache=True, nogil=True)(function)
    except RuntimeError:
        return njit(nogil=True)(function)
