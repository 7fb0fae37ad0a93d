"""How the whole-day model's loops are compiled. Importing this imports numba, which takes a third of a second."""

from collections.abc import Callable
from typing import TypeVar, cast

from zonecli.problem.kernel_cache import compiled_and_cached

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """A loop that runs as machine code, without the GIL, and is cached on disk where that is possible.

    It checks no index. It takes only arrays and numbers and calls no other compiled function, because numba's cache
    notices a change only in the function's own file.
    """
    return cast(Function, compiled_and_cached(function, nogil=True, error_model="numpy"))
