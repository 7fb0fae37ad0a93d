"""Runs of an instance's days: which they are, and instances that hold only those."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from zonecli.errors import InputError
from zonecli.files.schema import Schema
from zonecli.problem.instance import Instance


class Days(Schema):
    """A run of scenarios.

    Attributes:
        scenarios: How many.
        days_a_scenario: How long each lasts.
        first, last: The dates on which the run begins and ends, where the source gives dates.
    """

    scenarios: int
    days_a_scenario: int
    first: str | None
    last: str | None

    @classmethod
    def of(cls, instance: Instance) -> "Days":
        """All the days of an instance."""
        dates, length = instance.days, instance.days_a_scenario
        first, last = (dates[0], _later(dates[-1], length - 1)) if dates else (None, None)
        return cls(scenarios=instance.scenarios, days_a_scenario=length, first=first, last=last)

    @property
    def count(self) -> int:
        """The number of days."""
        return self.scenarios * self.days_a_scenario


def split(instance: Instance, share: float) -> tuple[Instance, Instance]:
    """The scenarios to fit on, and the last `share` of them to hold out. Each side gets at least one."""
    total = instance.scenarios
    if total < 2:
        raise InputError(f"{instance.label}: --holdout needs at least 2 scenarios, but it has only 1.")
    fitted = total - min(max(1, int(share * total + 0.5)), total - 1)
    return instance.with_scenarios(0, fitted), instance.with_scenarios(fitted, total)


def only_scenarios(instance: Instance, scenarios: np.ndarray) -> Instance:
    """The same stations and cars with these scenarios, given in ascending order. The dates are not kept."""
    kept = instance.customers.take(np.isin(instance.customers.scenario, scenarios))
    renumbered = np.searchsorted(scenarios, kept.scenario).astype(kept.scenario.dtype)
    source = {key: value for key, value in instance.source.items() if key != "days"}
    return replace(instance, customers=replace(kept, scenario=renumbered), scenarios=len(scenarios), source=source)


def _later(day: str, days: int) -> str:
    try:
        return (date.fromisoformat(day) + timedelta(days)).isoformat()
    except (ValueError, OverflowError):  # a source may call its days anything
        return day
