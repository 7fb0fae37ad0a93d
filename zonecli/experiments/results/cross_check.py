"""Runs of one problem must agree: no plan may beat a bound, or exist where another run proved that none does."""

from collections.abc import Iterator

from zonecli.experiments.nested import as_text
from zonecli.experiments.results.record import RunRecord
from zonecli.experiments.results.views import grouped
from zonecli.solving import tolerances

# Solvers' bounds are off by a share of the objective. Each of the two runs may be, and small sums get a floor.
SHARE_OFF, MONEY_OFF = 2 * tolerances.SOLVER, 10 * tolerances.MONEY


def contradictions(records: list[RunRecord]) -> list[str]:
    """A sentence for each disagreement."""
    problems = grouped(records, lambda record: record.problem)
    return [f"{_name(runs[0])}: {fault}" for runs in problems.values() for fault in _faults(runs)]


def _faults(runs: list[RunRecord]) -> Iterator[str]:
    plans = [(run.solution.objective, run.label) for run in runs if run.solution]
    if not plans:
        return
    objective, finder = max(plans)
    bounds = [(run.bound, run.label) for run in runs if run.bound is not None]
    bounds += [(run.solution.bound, run.label) for run in runs if run.solution]
    bound, bounder = min(bounds)
    if objective > bound + max(MONEY_OFF, SHARE_OFF * abs(objective)):
        yield f"{finder} found a plan worth {objective}, above {bounder}'s bound of {bound}."
    for denier in dict.fromkeys(run.label for run in runs if run.status == "infeasible"):
        yield f"{finder} found a plan worth {objective}, but {denier} claims that no plan meets the rules."


def _name(run: RunRecord) -> str:
    swept = "".join(f", {key}={as_text(value)}" for key, value in (run.sweep or {}).items())
    return f"{run.instance.name} with {run.settings.zones or 'given'} zones{swept}"
