"""Keeping compiled kernels on disk, and compiling them again when anything in them changes.

Numba watches only the file that defines a kernel, though it compiles in the functions and
constants of other files. Here the stamp covers those too.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba.core.caching import (
    CompileResultCacheImpl,
    FunctionCache,
    IndexDataCacheFile,
    UserProvidedCacheLocator,
)
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic


def keep_on_disk(kernel: Any, function: Callable[..., object]) -> None:
    """Give a Numba dispatcher a cache. With no writable folder, each process compiles anew."""
    # Numba raises this when none of its cache folders can be written.
    with suppress(RuntimeError):
        kernel._cache = _KernelCache(function)


class _NamedFolder(UserProvidedCacheLocator):  # type: ignore[misc]
    """NUMBA_CACHE_DIR, also if it can only be read, as in a read-only image."""

    def ensure_cache_path(self) -> None:
        if not Path(self.get_cache_path()).is_dir():
            super().ensure_cache_path()


class _KernelFiles(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_NamedFolder, *CompileResultCacheImpl._locator_classes)


class _KernelCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _KernelFiles

    def load_overload(self, signature: object, context: object) -> object:
        # Stamped at the first call, when the kernel's module has defined all its names.
        stamp = _digest(sys.modules[self._py_func.__module__])
        self._cache_file = IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)
        return super().load_overload(signature, context)

    def save_overload(self, signature: object, data: object) -> None:
        # A full disk only costs the next process its compile time.
        with suppress(OSError):
            super().save_overload(signature, data)


@cache
def _digest(module: ModuleType) -> str:
    return hashlib.sha256(b"\n".join(_ingredients(module, set()))).hexdigest()


def _ingredients(module: ModuleType, seen: set[ModuleType]) -> Iterator[bytes]:
    """A module's source and constants, and those of every module whose compiled code it names."""
    package = module.__name__.partition(".")[0]
    seen.add(module)
    yield inspect.getsource(module).encode()
    for name, value in sorted(vars(module).items()):
        if isinstance(value, Dispatcher | _Intrinsic):
            value = sys.modules[value.__module__]
        if not isinstance(value, ModuleType):
            yield from (name.encode() + each for each in _constants(value))
        elif value not in seen and value.__name__.partition(".")[0] == package:
            yield from _ingredients(value, seen)


def _constants(value: object) -> Iterator[bytes]:
    """The bytes of what Numba would freeze into a kernel: numbers, arrays and tuples of them."""
    if isinstance(value, tuple):
        for each in value:
            yield from _constants(each)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield value.tobytes()
    elif isinstance(value, Number):
        yield repr(value).encode()
