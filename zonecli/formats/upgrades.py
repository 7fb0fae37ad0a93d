"""What files of earlier releases leave unsaid, filled in as they are read. No other code knows of those releases."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from zonecli.problem.doubts import absurd_response, false_shortage
from zonecli.problem.evaluator import replay
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan

# The settings whose defaults have changed, and what they were at first. A stored run is known by how it differs from
# these, so a run that was made under an old default cannot pass for one under the new.
FIRST_DEFAULTS = {"ties": "free", "zoning_cuts": True, "generators_first": False}


def upgraded_instance(instance: Instance) -> Instance:
    """The first release's imports kept no `fee_response` and no `warnings`. Its `source` itself stays as it is."""
    source = instance.source
    if not instance.provenance.is_log or {"fee_response", "warnings"} <= source.keys():
        return instance
    options = instance.provenance.options
    response = {
        "assumed": not any("max_fee" in file.columns for file in instance.provenance.files),
        "current_fee": options.get("current_fee"),
        "sensitivity": options.get("fee_sensitivity"),
    }
    instance = replace(instance, implied_source={"fee_response": response})
    return replace(instance, implied_source={"fee_response": response, "warnings": _decisive_warnings(instance)})


def upgraded_run(run: dict[str, Any]) -> dict[str, Any]:
    """A stored run of the first release, which had no rules, as a later one would have stored it."""
    settings, solution = _mapping(run.get("settings")), _mapping(run.get("solution"))
    if not settings or "rules" in settings:
        return run
    paper = {"generators_first": FIRST_DEFAULTS["generators_first"], **_mapping(settings.get("paper"))}
    run = run | {"settings": {**settings, "paper": paper}}
    if solution:
        run["solution"] = {**solution, "statistics": _own_result(solution) | _mapping(solution.get("statistics"))}
    return run


def _decisive_warnings(instance: Instance) -> list[str]:
    """The two warnings of an import that can decide an answer, made anew."""
    fee, sensitivity = instance.provenance.current_fee, instance.provenance.assumed_sensitivity
    if fee is None or sensitivity is None or not len(instance.customers):
        return []
    typical_fare = float(np.median(instance.customers.fare))
    served = replay(instance, Plan.flat(len(instance.stations), fee)).served / len(instance.customers)
    absurd = absurd_response(instance.fees, fee, sensitivity, instance.currency, typical_fare)
    return list(filter(None, [absurd, false_shortage(served)]))


def _own_result(solution: Mapping[str, Any]) -> dict[str, Any]:
    """What is better than the first point of the trace is the method's own."""
    try:
        first = solution["trace"][0] if solution.get("trace") else {"incumbent": None, "bound": None}
        found_plan = first["incumbent"] is None or solution["objective"] > first["incumbent"]
        found_bound = first["bound"] is not None and solution["bound"] < first["bound"]
    except (KeyError, TypeError):  # the file is damaged, which its validation will explain
        return {}
    return {
        "own_objective": solution.get("objective") if found_plan else None,
        "own_bound": solution["bound"] if found_bound else None,
    }


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
