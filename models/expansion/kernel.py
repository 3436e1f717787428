"""Numba's decorator for loops that vectorise, without losing the function's type."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compiled on first use and kept on disk. Its input must be finite."""
    return cast(Function, numba.njit(cache=True, fastmath=True, error_model="numpy")(function))
