"""A user's own method, `module:function`: naming it, importing it, and placing the blame when it crashes."""

import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from zonecli.errors import InputError, SolverError, ZonecliError, suggestion


def name_of(function: Callable[..., Any]) -> str:
    """The `module:function` under which a user's callable is reported."""
    named = function if hasattr(function, "__qualname__") else getattr(function, "func", type(function))
    return f"{named.__module__}:{named.__qualname__}"


def import_own_method(name: str, folder: Path | None = None) -> Callable[..., Any]:
    """Import `module:function`, looking first in `folder`, by default the working folder. This runs its code."""
    module_name, _, function_name = name.partition(":")
    place = str((folder or Path()).resolve())
    sys.path.insert(0, place)
    importlib.invalidate_caches()
    try:
        found: Any = importlib.import_module(module_name)
    except Exception as error:  # the module is the user's, and may raise anything
        is_missing = isinstance(error, ModuleNotFoundError) and error.name == module_name
        cure = f" There is no {module_name.replace('.', '/')}.py in {place}." if is_missing else ""
        raise InputError(f"The method {name} cannot be imported ({type(error).__name__}: {error}).{cure}") from error
    finally:
        sys.path.remove(place)
    for part in function_name.split("."):
        if not hasattr(found, part):
            raise InputError(
                f"The method {name} cannot be imported: {module_name} has no function {function_name!r}."
                + suggestion(part, dir(found))
            )
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"The method {name} should be a function, but its type is {type(found).__name__}.")
    _check_takes_a_job(name, found)
    return found


def _check_takes_a_job(name: str, function: Callable[..., Any]) -> None:
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled code need not have one
        return
    try:
        signature.bind("job")
    except TypeError:
        raise InputError(
            f"The method {name} should take one argument, a zonecli.Job, but it takes "
            f"({', '.join(signature.parameters)}). The instance and the number of zones are in job.problem."
        ) from None


@contextmanager
def blaming_own_method(name: str) -> Iterator[None]:
    """Inside, a crash in a user's method becomes a SolverError that names its line, and not a fault of zonecli's."""
    try:
        yield
    except (ZonecliError, MemoryError):
        raise
    except Exception as error:
        module, colon, _ = name.partition(":")
        places = [
            f"line {line} of {Path(frame.f_code.co_filename).name}"
            for frame, line in traceback.walk_tb(error.__traceback__)
            if colon and frame.f_globals.get("__name__") == module
        ]
        if not places:
            raise
        raise SolverError(
            f"The method {name} crashed at {places[-1]} ({type(error).__name__}: {error}). --debug shows the traceback."
        ) from error
