"""Stored runs as the rows of `runs.csv`, and the check that they agree with each other."""

from collections import defaultdict
from typing import Any

import polars as pl

from zonecli.experiments.record import RunRecord

CROSS_CHECK_TOLERANCE = 1e-5
_TEXT, _WHOLE, _REAL = pl.String, pl.Int64, pl.Float64
COLUMNS = {
    "instance": _TEXT, "zones": _WHOLE, "method": _TEXT, "solver": _TEXT, "status": _TEXT,
    "objective": _REAL, "bound": _REAL, "gap": _REAL, "seconds": _REAL, "label": _TEXT, "reason": _TEXT,
    "profit": _REAL, "requests": _WHOLE, "served": _WHOLE, "service_rate": _REAL,
    "in_sample_uplift": _REAL, "held_out_uplift": _REAL, "fitted_scenarios": _WHOLE,
    "stations": _WHOLE, "customers": _WHOLE, "vehicles": _WHOLE, "scenarios": _WHOLE, "currency": _TEXT,
    "time_limit": _REAL, "target_gap": _REAL, "threads": _WHOLE, "build_seconds": _REAL, "solve_seconds": _REAL,
    "rounds": _WHOLE, "nodes": _WHOLE, "cuts": _TEXT, "variables": _WHOLE, "constraints": _WHOLE,
    "versions": _TEXT, "machine": _TEXT, "finished": _TEXT, "key": _TEXT,
}  # fmt: skip


def row_of(record: RunRecord) -> dict[str, Any]:
    settings, solution = record.settings, record.solution
    baseline = "flat-fee" if settings.flat_fee is not None else "fixed-zones" if settings.fix_zones else None
    row = record.instance.model_dump() | record.model_dump(
        include={"status", "bound", "seconds", "label", "reason", "finished", "key"}
    )
    row |= {
        "instance": record.instance.name,
        "zones": len(solution.zones) if solution else settings.zones,
        "method": baseline or settings.method,
        "solver": settings.solver if settings.uses_solver else None,
        "time_limit": settings.time_limit,
        "target_gap": settings.gap,
        "versions": _listing(record.versions),
        "machine": _listing(record.machine),
    }
    if solution:
        figures = {"objective", "gap", "profit", "requests", "served", "service_rate", "in_sample_uplift"}
        row |= solution.model_dump(include=figures) | solution.statistics.model_dump()
        row |= {"cuts": _listing(solution.statistics.cuts), "threads": solution.settings.get("threads")}
        if held_out := solution.holdout:
            row |= {"held_out_uplift": held_out.over_flat_fee.uplift, "fitted_scenarios": held_out.fitted_scenarios}
    return {name: row.get(name) for name in COLUMNS}


def frame_of(rows: list[dict[str, Any]]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=COLUMNS)


def contradictions(records: list[RunRecord]) -> list[str]:
    """For each problem on which the best plan beats the lowest bound, a sentence that says so."""
    by_problem = defaultdict(list)
    for record in records:
        by_problem[record.problem].append(record)
    found = []
    for runs in by_problem.values():
        plans = [(run.solution.objective, run.label) for run in runs if run.solution]
        bounds = [(run.bound, run.label) for run in runs if run.bound is not None]
        bounds += [(run.solution.bound, run.label) for run in runs if run.solution]
        if plans:
            (objective, finder), (bound, bounder) = max(plans), min(bounds)
            if objective > bound + CROSS_CHECK_TOLERANCE * max(1, abs(objective) / 5):
                problem = f"{runs[0].instance.name} with {runs[0].settings.zones or 'given'} zones"
                found.append(f"{problem}: {finder} found a plan worth {objective}, above {bounder}'s bound of {bound}.")
    return found


def _listing(facts: dict[str, Any]) -> str | None:
    return "; ".join(f"{name}={value}" for name, value in facts.items()) or None
