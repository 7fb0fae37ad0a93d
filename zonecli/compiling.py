"""How loops are compiled, and kept on disk. Importing this imports numba, which takes a third of a second.

The cache is made safe against damage: a file that cannot be trusted is compiled again.
"""

import contextlib
import hashlib
import inspect
import os
import pickle
import zlib
from collections.abc import Callable
from pathlib import Path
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
    with contextlib.suppress(RuntimeError):  # how numba says that the function has no file
        dispatcher._cache = _CheckedCache(function)
    return dispatcher


def cache_folder() -> str:
    """The folder under which the kernels imported so far are kept. Raises InputError if they cannot be kept."""
    if not _folders:
        raise InputError("The kernels cannot be kept: no folder can be written to. Name one in NUMBA_CACHE_DIR.")
    return os.path.commonpath(list(_folders))


class _CheckedFiles(caching.IndexDataCacheFile):
    """One kernel's index and data files in one folder. Wrong machine code could do anything, so each is checked.

    A data file holds a checksum, and the key that it was made for: two processes that share a folder can give two
    keys one file name, since numba picks the names without a lock.
    """

    def save(self, key: Any, data: Any) -> None:
        """Store the code for this signature and processor."""
        content = self._dump((self._source_stamp, key, data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        """The code that was stored for this very key, or None."""
        try:
            checksum, content = super().load(key)
            if zlib.crc32(content) != checksum:
                return None
            stamp, stored_key, data = pickle.loads(content)
            return data if (stamp, stored_key) == (self._source_stamp, key) else None
        except Exception:  # nothing is stored, or a file is damaged: unpickling one can raise anything
            return None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:
            return {}


class _Folders:
    """One kernel's files in several folders. All are read, and the first is written to."""

    def __init__(self, files: list[_CheckedFiles]) -> None:
        self.files, self.save, self.flush = files, files[0].save, files[0].flush

    def load(self, key: Any) -> Any:
        """From the first folder that has it."""
        return next(filter(None, (files.load(key) for files in self.files)), None)


# numba's folders, in its order: the one in NUMBA_CACHE_DIR, __pycache__, and the user's own.
_NAMED, _IN_TREE, _USERS = caching.CacheImpl._locator_classes[:3]


class _LastResort(_IN_TREE):  # type: ignore[misc, valid-type]
    """__pycache__, though it cannot be written to."""

    def ensure_cache_path(self) -> None:
        """numba's test of whether it can."""


class _Finder(caching.CompileResultCacheImpl):
    _locator_classes = (_NAMED, _IN_TREE, _USERS, _LastResort)


class _CheckedCache(caching.FunctionCache):
    """The cache of one kernel. numba passes over a read-only folder, such as an image's; this still reads it."""

    _impl_class = _Finder

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source = inspect.getfile(function)
        locators = [_NAMED, _IN_TREE, _USERS] if numba.config.CACHE_DIR else [_IN_TREE, _USERS]
        folders = (locator(function, source).get_cache_path() for locator in locators)
        read_only = [folder for folder in folders if not os.access(folder, os.W_OK)]
        # By content, since building an image can change a file's time.
        stamp, name = hashlib.sha256(Path(source).read_bytes()).hexdigest(), self._impl.filename_base
        self._cache_file = _Folders([_CheckedFiles(folder, name, stamp) for folder in (self.cache_path, *read_only)])
        if not isinstance(self._impl.locator, _LastResort):
            _folders.add(str(Path(self.cache_path).absolute()))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a compiled kernel. A full disk costs the next run some seconds, and this run nothing."""
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
