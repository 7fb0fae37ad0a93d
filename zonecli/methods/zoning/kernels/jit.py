"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels allocate nothing, so they run without numba's reference counts, whose atomic updates would
# have the threads fighting over the arrays that they share.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# Casts. An unsigned index skips numba's check for negative ones, and `signed` also keeps a literal from
# compiling a helper twice. `index_of` is 32 bits wide, so sums with it stay whole numbers.
signed, unsigned, index_of = (cast(Callable[[Any], int], kind) for kind in (np.int64, np.uint64, np.uint32))

_FOLDER = Path(__file__).parent
_SOURCES = [*sorted(_FOLDER.glob("*.py")), _FOLDER.parents[2] / "problem" / "market.py"]
SOURCE_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:10]


def kernel(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and is cached on disk where that is possible."""
    # numba checks only the kernel's own file for changes; naming the cache after all of them covers its helpers.
    function.__qualname__ += f"_{SOURCE_DIGEST}"
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **OPTIONS)(function))
    except RuntimeError:  # no folder can be written to
        return cast(Function, numba.njit(nogil=True, **OPTIONS)(function))


def helper(function: Function) -> Function:
    """A function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=False, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper so small or so hot that the call would cost more than the work."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function))


def pasted(function: Function) -> Function:
    """A helper with one caller, compiled as part of it. Each level of calls above the pricing code
    has LLVM optimise all of that code again, so this saves seconds on the first run."""
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))
