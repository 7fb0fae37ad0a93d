"""Stored runs as the rows of `runs.csv`."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from zonecli.experiments.nested import Scalar, as_text, flattened
from zonecli.experiments.results.record import RunRecord, own_result
from zonecli.experiments.results.views import total_cuts
from zonecli.solving.settings import Settings
from zonecli.wording import without_controls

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
    "own_objective": _REAL, "own_bound": _REAL, "own_gap": _REAL,
    "form": _TEXT, "tessellations": _WHOLE, "total_cuts": _WHOLE, "source": _TEXT, "problem_settings": _TEXT,
}  # fmt: skip
PLAIN_PROBLEM = flattened(Settings(ties="free").model_dump(mode="json"))


def row_of(record: RunRecord) -> dict[str, Any]:
    """A value for each of `COLUMNS`, and then for each swept key."""
    settings, solution, own = record.settings, record.solution, own_result(record)
    row = record.instance.model_dump() | record.model_dump(
        include={"status", "bound", "seconds", "label", "reason", "finished", "key"}
    )
    if statistics := solution.statistics if solution else record.statistics:
        row |= statistics.model_dump() | {"cuts": _listing(statistics.cuts), "total_cuts": total_cuts(statistics)}
    row |= {
        "instance": record.instance.name,
        "source": record.instance.source,
        "zones": len(solution.zones) if solution else settings.zones,
        "method": settings.entry,
        "solver": settings.solver if settings.uses_solver else None,
        "time_limit": settings.time_limit,
        "target_gap": settings.gap,
        "own_objective": own.objective,
        "own_bound": own.bound,
        "own_gap": own.gap,
        "problem_settings": _listing(_unusual_settings(record)),
        "versions": _listing(record.versions),
        "machine": _listing(record.machine),
    }
    if solution:
        figures = {"objective", "gap", "profit", "requests", "served", "service_rate", "in_sample_uplift"}
        row |= solution.model_dump(include=figures) | {"threads": solution.settings.get("threads")}
        if held_out := solution.holdout:
            row |= {"held_out_uplift": held_out.over_flat_fee.uplift, "fitted_scenarios": held_out.fitted_scenarios}
    swept = {key: value for key, value in (record.sweep or {}).items() if key not in COLUMNS or value is not None}
    cells = {name: row.get(name) for name in COLUMNS} | swept
    return {name: without_controls(cell) if isinstance(cell, str) else cell for name, cell in cells.items()}


def frame_of(rows: list[dict[str, Any]]) -> pl.DataFrame:
    """The rows as a frame. A swept column holds numbers, or true and false, if all of its values are such."""
    swept = dict.fromkeys(name for row in rows for name in row if name not in COLUMNS)
    frame = pl.DataFrame({name: [row[name] for row in rows] for name in COLUMNS}, schema=COLUMNS)
    return frame.with_columns(_column(name, [row.get(name) for row in rows]) for name in swept)


def _column(name: str, values: list[Scalar]) -> pl.Series:
    kinds = {type(value) for value in values if value is not None}
    if kinds in ({bool}, {int}, {float}):
        return pl.Series(name, values)
    if kinds == {int, float}:
        return pl.Series(name, values, dtype=_REAL)
    return pl.Series(name, [None if value is None else as_text(value) for value in values], dtype=_TEXT)


def _unusual_settings(record: RunRecord) -> dict[str, str]:
    """How the problem differs from the paper's. The zones and the baselines have columns of their own."""
    return {
        name: as_text(value)
        for name, value in record.problem_settings.items()
        if name.partition(".")[0] not in ("zones", "fix_zones", "flat_fee") and value != PLAIN_PROBLEM[name]
    }


def _listing(facts: Mapping[str, Any]) -> str | None:
    return "; ".join(f"{name}={value}" for name, value in facts.items()) or None
