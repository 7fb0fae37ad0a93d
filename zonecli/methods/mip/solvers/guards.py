"""The solvers' own options that would let them give a false bound, and the values of each that are safe.

Limits and gaps are not among them: a solver that stops early still reports a true bound. Nor is a cut-off, which
`Solver.solve` accounts for.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from zonecli.errors import InputError, quoted
from zonecli.methods.mip.solvers.contract import bad_option
from zonecli.solving.tolerances import SOLVER

SWITCHES = {"true": 1.0, "on": 1.0, "t": 1.0, "false": 0.0, "off": 0.0, "f": 0.0}
USUAL_INTEGRALITY = 1e-5  # Gurobi's default
HUGE = 1e15  # no number in a model comes near it

LOOSENS = "let it pass over better plans"
RESCALES = "rescale the bound that it reports"
CHANGES_MODEL = "have it solve another model"
DROPS_CUTS = "have it reason without the lazy cuts"
OPAQUE = "change its search in ways that zonecli cannot vouch for"


class Guard(NamedTuple):
    """The options whose `plain_name` starts with the pattern `names`. Only values from `low` to `high` are safe."""

    names: str
    harm: str
    low: float = math.inf
    high: float = -math.inf
    only_with_lazy_cuts: bool = False


def _tolerance(names: str, loosest: float = SOLVER) -> Guard:
    return Guard(names, LOOSENS, 0, loosest)


HIGHS = (
    _tolerance("mipfeasibilitytolerance", USUAL_INTEGRALITY),
    _tolerance(".*tolerance"),
    Guard("user(objective|cost|bound)scale", RESCALES, 0, 0),
    Guard("solverelaxation", CHANGES_MODEL, 0, 0),
    Guard("smallmatrixvalue", CHANGES_MODEL, 0, 1e-9),
    Guard("infinite(cost|bound)|largematrixvalue", CHANGES_MODEL, HUGE, math.inf),
)
GUROBI = (
    _tolerance("intfeastol", USUAL_INTEGRALITY),
    _tolerance("feasibilitytol|optimalitytol|barconvtol|pdhg.*tol"),
    Guard("poolsearchmode", "have it bound the worst plan of its pool, not the best", 0, 1),
    Guard("optimalitytarget", "have it look for a local optimum", -1, 0),
    Guard("lazyconstraints", DROPS_CUTS, 1, 1, only_with_lazy_cuts=True),
)
SCIP = (
    _tolerance("numerics/(feastol|dualfeastol|sumepsilon|barrierconvtol)"),
    _tolerance("numerics/epsilon", 1e-9),
    Guard("numerics/checkfeastolfac", LOOSENS, 0, 10),
    Guard("numerics/hugeval", CHANGES_MODEL, HUGE, math.inf),
    Guard("lp/check(primfeas|dualfeas|farkas|stability)", "have it trust an LP that it has not checked", 1, 1),
    Guard("constraints/countsols/active", "have it count solutions, and keep none", 0, 0),
    Guard("misc/usesymmetry|constraints/components/maxprerounds", DROPS_CUTS, 0, 0, only_with_lazy_cuts=True),
    Guard("constraints/components/propfreq", DROPS_CUTS, -1, -1, only_with_lazy_cuts=True),
    Guard("constraints/benderscuts/", DROPS_CUTS, only_with_lazy_cuts=True),
)
# CBC takes any start of a name that is long enough. These are the shortest.
CBC = (
    _tolerance("integert", USUAL_INTEGRALITY),
    _tolerance("inc|dualt|primalt|pret|zerot"),
    Guard("objective|reallyo|rhs", RESCALES, 1, 1),
    Guard("fix|tighten|maxit", LOOSENS),
    Guard("slp|dualize|artif", CHANGES_MODEL),
    Guard("d?extra|exper|mipo|more|special|hop|preo|po|tune|vub|testo", OPAQUE),
)


def plain_name(option: str) -> str:
    """Gurobi and CBC ignore letter case, and Gurobi ignores underscores too."""
    return option.lower().replace("_", "")


def as_number(solver: str, option: str, value: str) -> float:
    """An option's value. A spelling that a solver might read as another number is refused."""
    if value.lower() in SWITCHES:
        return SWITCHES[value.lower()]
    if not re.fullmatch(r"[-+]?(inf(inity)?|([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?)", value.strip().lower()):
        raise bad_option(solver, option, value)
    return float(value)


def check_option(solver: str, guards: Sequence[Guard], option: str, value: str, has_lazy_cuts: bool) -> None:
    """Raise InputError if a proof could not be trusted under this option. The first guard that names it decides."""
    guard = next((guard for guard in guards if re.match(guard.names, plain_name(option))), None)
    if guard is None or (guard.only_with_lazy_cuts and not has_lazy_cuts):
        return
    if guard.low <= guard.high and guard.low <= as_number(solver, option, value) <= guard.high:
        return
    other = f", or give it a value from {guard.low:g} to {guard.high:g}" if guard.low < guard.high else ""
    raise InputError(
        f"The {solver} option {quoted(option)} at {quoted(value)} would {guard.harm}, so its bound could be false. "
        f"Leave it out{other}. To stop sooner, use --gap or --time-limit."
    )
