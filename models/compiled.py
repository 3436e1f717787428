"""Numba's decorator, with Mudline's options and without losing the function's type."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from mudline.models.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """For entry points: compiled on first use and kept on disk."""
    return _entry_point(function, nogil=True)


def vectorised(function: Function, finite: bool = True) -> Function:
    """An entry point whose arithmetic may be regrouped. Its input must be finite."""
    fastmath = True if finite else {"reassoc", "contract"}
    return _entry_point(function, fastmath=fastmath)


def vectorised_with_nan(function: Function) -> Function:
    """The same for input in which NaN must come through."""
    return vectorised(function, finite=False)


def compiled_step(function: Function, reorder_sums: bool = False) -> Function:
    """For functions that only compiled code calls. They may not allocate."""
    options = {"fastmath": {"reassoc"} if reorder_sums else False, "error_model": "numpy"}
    # Without reference counts and wrappers a step is quicker both to call and to compile.
    lean = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **lean)(function))


def compiled_sum(function: Function) -> Function:
    """A step whose additions may be regrouped, in an order fixed at compile time."""
    return compiled_step(function, reorder_sums=True)


def _entry_point(function: Function, **options: object) -> Function:
    kernel = numba.njit(error_model="numpy", **options)(function)
    keep_on_disk(kernel, function)
    return cast(Function, kernel)
