"""Compiling with Numba. Import this module late, since Numba is slow to load."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first use. The result is kept on disk, or only in memory if no folder can be written to."""
    # Without the interpreter's lock, the thread that watches the time limit can run meanwhile.
    try:
        return cast(F, njit(cache=True, nogil=True)(function))
    except RuntimeError:
        return cast(F, njit(nogil=True)(function))
