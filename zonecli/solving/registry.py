"""The methods and solvers by name, and what each method can do. It imports little, so that `--help` is quick."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from typing import Literal

from zonecli.errors import quoted, suggestion

SolverName = Literal["highs", "gurobi", "cbc", "scip"]
OWN_METHOD = re.compile(r"[\w.]+:[\w.<>]+")  # module:function


class Feature(Enum):
    """What a request may ask of a method. The value is what a refusal calls it."""

    ZONE_RULES = "rules on the zones' sizes or stations"
    TARIFFS = "a tariff by destination or origin"
    CONSTRAINTS = "constraints on the fees"
    OWN_ROWS = "on_master"
    MEASURE = "a measure of your own"
    PERIODS = "fees by period"


@dataclass(frozen=True)
class Method:
    """What a method declares about itself.

    Attributes:
        modules: For each `structure` of a model that it can solve, its module under `zonecli.methods`, imported on
            use. That has `run(job)`. It may have `refuse(job)`, which raises for what it cannot do, and
            `prepare(settings)`, which compiles before the clock starts. None for a user's own function.
        supports: Anything else is refused by name. For `OWN_ROWS`, its module has `meets_own_rows(job, plan)`.
        switches: The groups of settings that it reads.
        uses_solver: It builds a Pyomo model, and its module has `build_model(job)`.
        uses_kernels: It has kernels to compile.
        gets_fallback: It starts with a fallback plan, so that it has one however soon it is stopped.
        from_the_paper: It is the paper's own, and starts with the paper's bound and not ours.
        tries_every_plan: It has so few that it needs no clock, no first plan and no first bound.
    """

    modules: Mapping[str, str] | None
    supports: frozenset[Feature] = frozenset()
    switches: tuple[str, ...] = ()
    uses_solver: bool = False
    uses_kernels: bool = False
    gets_fallback: bool = True
    from_the_paper: bool = False
    tries_every_plan: bool = False

    def solves(self, structure: str) -> bool:
        """Whether it can work on a model of this structure. A user's own is given any."""
        return self.modules is None or structure in self.modules


_RULES = frozenset({Feature.ZONE_RULES, Feature.TARIFFS})
_SIDE_ROWS = _RULES | {Feature.CONSTRAINTS}
_SEARCH = Method(
    {"queues": "one_trip.search", "timeline": "whole_day.search"},
    _RULES | {Feature.PERIODS},
    ("search",),
    uses_kernels=True,
)
_PAPERS_MILP = Method({"queues": "mip.extensive"}, uses_solver=True, gets_fallback=False, from_the_paper=True)
_PAPERS_BENDERS = replace(
    _PAPERS_MILP, modules={"queues": "mip.paper_benders"}, supports=frozenset({Feature.MEASURE}), switches=("paper",)
)
METHODS = {
    "auto": replace(_SEARCH, modules={"queues": "one_trip.auto", "timeline": "whole_day.search"}),
    "exact": replace(_SEARCH, modules={"queues": "one_trip.exact"}, supports=_RULES),
    "search": _SEARCH,
    "bd": Method(
        {"queues": "mip.benders"}, _SIDE_ROWS | {Feature.OWN_ROWS}, ("bd",), uses_solver=True, uses_kernels=True
    ),
    "bd-paper": _PAPERS_BENDERS,
    "bd-paper-novi": _PAPERS_BENDERS,
    "milp": Method({"queues": "mip.extensive"}, _SIDE_ROWS, uses_solver=True),
    "milp-paper": _PAPERS_MILP,
}
# These choose fees only. `flat_fee` and `fix_zones` ask for them, in place of a name.
FLAT_FEE, FIXED_ZONES = "flat-fee", "fixed-zones"
BASELINES = {
    FLAT_FEE: replace(
        _SEARCH, modules={"queues": "flat_fee", "timeline": "flat_fee"}, uses_kernels=False, tries_every_plan=True
    ),
    FIXED_ZONES: replace(_SEARCH, modules={"queues": "one_trip.given_zones", "timeline": "whole_day.search"}),
}
# A yardstick for the whole day, and no way to solve it: the paper's plan, fitted as if each car served one trip. It
# gets no fallback plan, which would hide that it can earn less than a flat fee.
ONE_TRIP = "one-trip"
YARDSTICKS = {ONE_TRIP: replace(_SEARCH, modules={"timeline": "whole_day.yardstick"}, gets_fallback=False)}
# A user's method sees the whole problem, and each of its plans is checked, so nothing can be ignored in silence.
# It gets no fallback plan: in a comparison it is credited only with what it found.
_USERS_OWN = Method(None, frozenset(Feature) - {Feature.OWN_ROWS}, gets_fallback=False)


def method_named(name: str) -> Method:
    """What the method declares. The name is a built-in one, or `module:function`."""
    return (METHODS | BASELINES | YARDSTICKS).get(name, _USERS_OWN)


def surest_method(structure: str) -> str:
    """`exact` where it can prove the optimum of a model with this structure, and otherwise `search`."""
    return "exact" if METHODS["exact"].solves(structure) else "search"


def checked_name(name: str) -> str:
    """The name, if it can be a method's. Raises ValueError, as a validator of settings should."""
    built_in = METHODS | YARDSTICKS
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
