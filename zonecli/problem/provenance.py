"""What an instance's `source` says about its demand: what was assumed, and what was warned of.

`source` is free-form, so anything in it that is not as `import trips` writes it is passed over. The first release
stored less: its facts are read from the import's options and columns.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from zonecli import limits
from zonecli.problem.evaluator import replay
from zonecli.problem.fee_response import absurd_response
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan

PLAUSIBLY_SERVED = 0.85  # every logged trip took place, so a replay that serves less has a shortage that never was


@dataclass(frozen=True)
class Estimate:
    """A sensitivity that was estimated from the fees paid, with its 95% interval and why it may be wrong."""

    low: float
    high: float
    caveat: str


def is_log(instance: Instance) -> bool:
    """Whether the demand is an operator's trip log."""
    return instance.source.get("kind") == "trips"


def current_fee(instance: Instance) -> float | None:
    """The flat fee that was charged while the log was kept. None where the demand is no log."""
    if not is_log(instance):
        return None
    return _number(instance, ("fee_response", "current_fee"), ("options", "current_fee"))


def assumed_sensitivity(instance: Instance) -> float | None:
    """The share of riders lost for each unit of fee, where the import invented each `max_fee` from it; else None."""
    assumed = _at(instance, "fee_response", "assumed")
    if not isinstance(assumed, bool):
        files = _at(instance, "files")
        columns = [file.get("columns") for file in files if isinstance(file, dict)] if isinstance(files, list) else []
        assumed = not any(isinstance(roles, dict) and "max_fee" in roles for roles in columns)
    sensitivity = _number(instance, ("fee_response", "sensitivity"), ("options", "fee_sensitivity"))
    return sensitivity if is_log(instance) and assumed and sensitivity is not None and 0 < sensitivity < 1 else None


def estimated_response(instance: Instance) -> Estimate | None:
    """The interval of the sensitivity, where the import estimated it and could use the estimate."""
    estimate, low, high = (
        _number(instance, ("fee_response", "estimate", key)) for key in ("sensitivity", "low", "high")
    )
    if low is None or high is None or estimate != assumed_sensitivity(instance):
        return None
    return Estimate(low, high, str(_at(instance, "fee_response", "estimate", "caveat") or ""))


def assumptions(instance: Instance) -> list[str]:
    """The sentences in which the source stated what it assumed."""
    return _sentences(_at(instance, "assumptions"))


def import_warnings(instance: Instance) -> list[str]:
    """What the import warned of. The first release kept no warnings, so the two that decide an answer are made anew."""
    if "warnings" in instance.source or not is_log(instance):
        return _sentences(_at(instance, "warnings"))
    fee, sensitivity, trips = current_fee(instance), assumed_sensitivity(instance), len(instance.customers)
    if fee is None or sensitivity is None or not trips:
        return []
    typical_fare = float(np.median(instance.customers.fare))
    warnings = [absurd_response(instance.fees, fee, sensitivity, instance.currency, typical_fare)]
    served = replay(instance, Plan.flat(len(instance.stations), fee)).served / trips
    if served < PLAUSIBLY_SERVED:
        warnings.append(
            f"With one trip a car, these cars could serve only {served:.0%} of the logged trips. That favours high "
            "fees: import with --reuse-cars, a shorter --window or more --vehicles."
        )
    return [warning for warning in warnings if warning]


def _at(instance: Instance, *keys: str) -> Any:
    value: Any = dict(instance.source)
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _number(instance: Instance, *places: tuple[str, ...]) -> float | None:
    """The number at the first of these places that holds one."""
    for keys in places:
        value = _at(instance, *keys)
        if type(value) in (int, float) and abs(value) <= limits.AMOUNT:
            return float(value)
    return None


def _sentences(listed: Any) -> list[str]:
    return [str(item) for item in listed] if isinstance(listed, list) else []
