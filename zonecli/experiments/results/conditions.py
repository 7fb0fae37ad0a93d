"""Finds what sets a grid's runs apart, so that no table or figure pools unlike problems.

A *condition* is a swept key, or anything else about the instances or the problem that differs between the runs:
the currency, a key of the recipe, a rule. Sizes, seeds and the number of zones are not conditions.
"""

from collections.abc import Hashable
from typing import Any

from zonecli.experiments.nested import as_text
from zonecli.experiments.results.record import RunRecord, head_start_of, own_result
from zonecli.experiments.results.views import ShownRun, grouped
from zonecli.problem.solution import Statistics
from zonecli.sources.study.options import StudyVariant

LONGEST_VALUE = 30  # a longer one, such as a list of constraints, is numbered in the tables; runs.csv spells it out
NOT_APPLICABLE = "-"


def shown_runs(records: list[RunRecord]) -> list[ShownRun]:
    """The runs as the tables and figures take them."""
    conditions, families = _conditions(records), _families(records)
    return [
        _shown(record, {name: cells[place] for name, cells in conditions.items()}, families[place])
        for place, record in enumerate(records)
    ]


def _shown(record: RunRecord, conditions: dict[str, str], family: str) -> ShownRun:
    facts, solution = record.instance, record.solution
    return ShownRun(
        instance=facts.name,
        family=family,
        stations=facts.stations,
        customers=facts.customers,
        vehicles=facts.vehicles_drawn or facts.vehicles,
        currency=facts.currency,
        zones=len(solution.zones) if solution else record.settings.zones,
        conditions=conditions,
        swept=tuple(record.sweep or ()),
        problem=record.problem,
        demand=repr([facts.name, facts.hash, record.settings.holdout, record.sweep]),
        label=record.label,
        method=record.settings.entry,
        status=record.status,
        seconds=record.seconds,
        solution=solution,
        statistics=solution.statistics if solution else record.statistics or Statistics(),
        own=own_result(record),
        head_start=head_start_of(record),
    )


def _conditions(records: list[RunRecord]) -> dict[str, list[str]]:
    """For each condition, its cell in each run."""
    traits = [_traits(record) for record in records]
    # A trait that only follows a swept key needs no column, so it has to differ within one point of the sweep.
    at_each_point: dict[tuple[str, str], set[str]] = {}
    for record, own in zip(records, traits, strict=True):
        if record.settings.chooses_zones:
            for name, value in own.items():
                point = "" if name == "currency" else repr(record.sweep)
                at_each_point.setdefault((name, point), set()).add(value)
    varying = [name for (name, _), values in at_each_point.items() if len(values) > 1]
    swept = [key for record in records for key in record.sweep or ()]
    cells = [
        own | {key: _cell(value) for key, value in (record.sweep or {}).items()}
        for record, own in zip(records, traits, strict=True)
    ]
    return {
        name: _shortened([own.get(name, NOT_APPLICABLE) for own in cells]) for name in dict.fromkeys(swept + varying)
    }


def _traits(record: RunRecord) -> dict[str, str]:
    facts = record.instance
    traits = {"source": facts.source, "currency": facts.currency, "scenarios": facts.scenarios}
    traits |= (StudyVariant().model_dump() if facts.source == "study" else {}) | (facts.recipe or {})
    traits |= {name: value for name, value in record.problem_settings.items() if name != "zones"}
    return {name: _cell(value) for name, value in traits.items()}


def _cell(value: Any) -> str:
    return NOT_APPLICABLE if value in (None, [], "[]", "{}") else as_text(value)


def _shortened(cells: list[str]) -> list[str]:
    long_ones = dict.fromkeys(cell for cell in cells if len(cell) > LONGEST_VALUE)
    numbers = {cell: f"no. {number}" for number, cell in enumerate(long_ones, start=1)}
    return [numbers.get(cell, cell) for cell in cells]


def _families(records: list[RunRecord]) -> list[str]:
    """Empty for an instance that may be averaged with those of other seeds, and otherwise a name of its own.

    A file has no seed. And two instances that claim one recipe and one seed but differ were edited, so that their
    recipe no longer describes them.
    """

    def claim(record: RunRecord) -> Hashable:
        facts = record.instance
        if facts.seeds is None:
            return facts.name, repr(record.sweep)
        return facts.model_dump_json(exclude={"name", "hash", "has_twins"}), repr(record.sweep)

    versions = {
        claimed: list(dict.fromkeys((record.instance.name, record.instance.hash) for record in claimants))
        for claimed, claimants in grouped(records, claim).items()
    }
    families = []
    for record in records:
        facts, rivals = record.instance, versions[claim(record)]
        namesakes = [content for name, content in rivals if name == facts.name]
        if facts.seeds is not None and len(rivals) == 1:
            families.append("")
        elif number := namesakes.index(facts.hash):
            families.append(f"{facts.name} #{number + 1}")
        else:
            families.append(facts.name)
    return families
