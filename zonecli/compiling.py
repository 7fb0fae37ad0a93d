"""How loops are compiled, and kept on disk. Importing this imports numba, which takes a third of a second.

The cache is made safe against damage: a file that cannot be trusted is compiled again.
"""

import contextlib
import os
import pickle
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from zonecli.errors import InputError

Function = TypeVar("Function", bound=Callable[..., object])
_folders: set[str] = set()


def compiled(function: Function) -> Function:
    """A loop that runs as machine code, without the GIL, and is cached on disk where that is possible.

    It checks no index. It takes only arrays and numbers and calls no other compiled function, because numba's cache
    notices a change only in the function's own file.
    """
    return cast(Function, compiled_and_cached(function, nogil=True, error_model="numpy"))


def compiled_and_cached(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit(**options)`, cached on disk if any folder can be written to."""
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but zonecli's kernels only run compiled. Unset it for this command."
        )
    dispatcher = numba.njit(**options)(function)
    with contextlib.suppress(RuntimeError):  # how numba says that it found no such folder
        dispatcher._cache = _CheckedCache(function)
        _folders.add(dispatcher._cache.cache_path)
    return dispatcher


def cache_folder() -> str:
    """The folder under which the kernels imported so far are kept. Raises InputError if they cannot be kept."""
    if not _folders:
        raise InputError("The kernels cannot be kept: no folder can be written to. Name one in NUMBA_CACHE_DIR.")
    return os.path.commonpath(list(_folders))


class _CheckedFiles(caching.IndexDataCacheFile):
    """One kernel's index and data files. A changed byte of machine code could do anything, so each has a checksum."""

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # unpickling a damaged file can raise anything
            return {}

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        super()._save_data(name, (zlib.crc32(content), content))

    def _load_data(self, name: str) -> Any:
        try:
            checksum, content = super()._load_data(name)
            return pickle.loads(content) if zlib.crc32(content) == checksum else None
        except Exception:
            return None


class _CheckedCache(caching.FunctionCache):
    """The cache of one kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a compiled kernel. A full disk costs the next run some seconds, and this run nothing."""
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
