"""The methods and solvers by name, and what each method can do. It imports little, so that `--help` is quick."""

import importlib
import inspect
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any, Literal

from zonecli.errors import InputError, SolverError, ZonecliError, quoted, suggestion

SolverName = Literal["highs", "gurobi", "cbc", "scip"]
OWN_METHOD = re.compile(r"[\w.]+:[\w.<>]+")  # module:function


class Feature(Enum):
    """What a request may ask of a method. The value is what a refusal calls it."""

    ZONE_RULES = "rules on the zones' sizes or stations"
    TARIFFS = "a tariff by destination or origin"
    CONSTRAINTS = "constraints on the fees"
    MEASURE = "a measure of your own"
    WHOLE_DAY = "an instance with times, whose cars are used again"
    PERIODS = "fees by period"


@dataclass(frozen=True)
class Method:
    """What a method declares about itself.

    Attributes:
        module: Under `zonecli.methods`, imported on use. It has `run(job)`. It may have `refuse(job)`, which raises
            for what it cannot do, and `prepare(instance)`, which compiles before the clock starts. None for a user's
            own function.
        supports: Anything else is refused by name.
        switches: The groups of settings that it reads.
        uses_solver: It builds a Pyomo model, and its module has `build_model(job)`.
        uses_kernels: It has kernels to compile.
        gets_fallback: It starts with a fallback plan, so that it has one however soon it is stopped.
        from_the_paper: It is the paper's own, and starts with the paper's bound and not ours.
        whole_day_module: What takes the place of `module` on an instance with times.
    """

    module: str | None
    supports: frozenset[Feature] = frozenset()
    switches: tuple[str, ...] = ()
    uses_solver: bool = False
    uses_kernels: bool = False
    gets_fallback: bool = True
    from_the_paper: bool = False
    whole_day_module: str | None = None


_RULES = frozenset({Feature.ZONE_RULES, Feature.TARIFFS})
_ANY_DAY = _RULES | {Feature.WHOLE_DAY, Feature.PERIODS}
_SIDE_ROWS = _RULES | {Feature.CONSTRAINTS}
_PAPERS_BENDERS = Method(
    "mip.paper_benders",
    frozenset({Feature.MEASURE}),
    ("paper",),
    uses_solver=True,
    gets_fallback=False,
    from_the_paper=True,
)
METHODS = {
    "auto": Method("one_trip.auto", _ANY_DAY, ("search",), uses_kernels=True, whole_day_module="whole_day.search"),
    "exact": Method("one_trip.exact", _RULES, ("search",), uses_kernels=True),
    "search": Method("one_trip.search", _ANY_DAY, ("search",), uses_kernels=True, whole_day_module="whole_day.search"),
    "bd": Method("mip.benders", _SIDE_ROWS, ("bd",), uses_solver=True, uses_kernels=True),
    "bd-paper": _PAPERS_BENDERS,
    "bd-paper-novi": _PAPERS_BENDERS,
    "milp": Method("mip.extensive", _SIDE_ROWS, uses_solver=True),
    "milp-paper": Method("mip.extensive", uses_solver=True, gets_fallback=False, from_the_paper=True),
}
# A yardstick for the whole day, and no way to solve it: the paper's plan, fitted as if each car served one trip. It
# gets no fallback plan, which would hide that it can earn less than a flat fee.
ONE_TRIP = "one-trip"
_YARDSTICKS = {
    ONE_TRIP: Method(
        "one_trip.auto",
        _ANY_DAY,
        ("search",),
        uses_kernels=True,
        gets_fallback=False,
        whole_day_module="whole_day.yardstick",
    )
}
# A user's method sees the whole problem, and each of its plans is checked, so nothing can be ignored in silence.
# It gets no fallback plan: in a comparison it is credited only with what it found.
_USERS_OWN = Method(None, frozenset(Feature), gets_fallback=False)


def method_named(name: str) -> Method:
    """What the method declares. The name is a built-in one, or `module:function`."""
    return (METHODS | _YARDSTICKS).get(name, _USERS_OWN)


def checked_name(name: str) -> str:
    """The name, if it can be a method's. Raises ValueError, as a validator of settings should."""
    built_in = METHODS | _YARDSTICKS
    file, _, function = name.partition(":")
    if file.endswith(".py"):
        raise ValueError(
            f"{quoted(name)} names a file. Write module:function, as in {Path(file).stem}:{function or 'run'}, "
            "with the file in the working folder or beside the config."
        )
    if name not in built_in and not OWN_METHOD.fullmatch(name):
        raise ValueError(
            f"{quoted(name)} is not one of {', '.join(built_in)}, nor a module:function of your own."
            + suggestion(name, built_in)
        )
    return name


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
