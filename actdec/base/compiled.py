"""How numba compiles our loops."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compiled when first called, and kept on the disk. Other threads run meanwhile."""
    return _compiled(function, nogil=True)


def inexact_kernel(function: F) -> F:
    """Its sums may be taken in any order, so that they fill the vector lanes. A divisor is not checked."""
    return _compiled(function, nogil=True, fastmath=True, error_model="numpy")


def brief_kernel(function: F) -> F:
    """For work of microseconds, which is less than it takes to hand the interpreter lock to another thread."""
    return _compiled(function)


def _compiled(function: F, **how: Any) -> Any:
    try:
        return numba.njit(cache=True, **how)(function)
    except RuntimeError:  # no folder can be written, as in a container, so each run compiles afresh
        return numba.njit(**how)(function)
