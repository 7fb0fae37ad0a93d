"""Runs of an instance's days: which they are, and instances that hold only those.

An instance is split by *blocks*: its scenarios, or its days where those follow on.
"""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from zonecli.errors import InputError
from zonecli.files.schema import Schema
from zonecli.problem.instance import EmptySpells, Instance
from zonecli.problem.models import model_of
from zonecli.problem.periods import MINUTES_A_DAY, SATURDAY

WARM_UP_DAYS = 14  # a new plan takes days to move the cars; whole weeks keep the weekdays in step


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
        """All the days of an instance, without any that only warm it up."""
        dates, skipped = instance.dates, instance.provenance.warm_up_days or 0
        length, first, last = instance.days_a_scenario - skipped, None, None
        if dates and instance.provenance.dates:
            first, last = dates[min(skipped, len(dates) - 1)], dates[-1]
        elif dates:
            first, last = dates[0], _later(dates[-1], length - 1)
        return cls(scenarios=instance.scenarios, days_a_scenario=length, first=first, last=last)

    @property
    def count(self) -> int:
        """The number of days."""
        return self.scenarios * self.days_a_scenario


def count_blocks(instance: Instance) -> int:
    """How many blocks an instance can be split into."""
    return instance.days_a_scenario if model_of(instance).days_follow_on else instance.scenarios


def split_point(instance: Instance, share: float) -> int:
    """How many blocks are left to fit on, if the last `share` of them is held out. Each side gets at least one."""
    total = count_blocks(instance)
    if total < 2:
        raise InputError(f"{instance.label}: --holdout needs at least 2 scenarios, but it has only 1.")
    return total - min(max(1, int(share * total + 0.5)), total - 1)


def split_at(instance: Instance, fitted: int) -> tuple[Instance, Instance]:
    """The first so many blocks, and the rest."""
    return only_blocks(instance, np.arange(fitted)), only_blocks(instance, np.arange(fitted, count_blocks(instance)))


def only_blocks(instance: Instance, blocks: np.ndarray, warmed_up: bool = False) -> Instance:
    """The same stations and cars with these blocks, given in ascending order.

    Days that follow on are joined up. With `warmed_up`, the days before them come first, and are marked as such.
    """
    if model_of(instance).days_follow_on:
        warm_up = (blocks[0] + np.arange(-WARM_UP_DAYS if warmed_up else 0, 0)) % instance.days_a_scenario
        return _joined_days(instance, np.concatenate([warm_up, blocks]), len(warm_up))
    kept = instance.customers.take(np.isin(instance.customers.scenario, blocks))
    renumbered = np.searchsorted(blocks, kept.scenario).astype(kept.scenario.dtype)
    days = instance.days
    source = {**instance.source, "days": [days[block] for block in blocks]} if days else instance.source
    return replace(instance, customers=replace(kept, scenario=renumbered), scenarios=len(blocks), source=source)


def is_weekend(instance: Instance) -> np.ndarray:
    """For each day of a run, whether it is a Saturday or a Sunday. Without dates, all days are alike."""
    dates = instance.provenance.dates or ()
    if len(dates) != instance.days_a_scenario:
        return np.zeros(instance.days_a_scenario, bool)
    return np.array([day.weekday() >= SATURDAY for day in dates])


def day_of(minutes: np.ndarray, days: int) -> np.ndarray:
    """The day, counted from 0, of each of these minutes of a run of so many days."""
    return np.minimum(minutes // MINUTES_A_DAY, days - 1).astype(np.int64)


def _joined_days(instance: Instance, days: np.ndarray, warm_up_days: int) -> Instance:
    def picked(start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places of those that start on the days, in the days' order, and the minutes by which each is moved."""
        order = np.argsort(start, kind="stable")
        first = np.searchsorted(day_of(start[order], instance.days_a_scenario), np.arange(instance.days_a_scenario + 1))
        places = np.concatenate([order[first[day] : first[day + 1]] for day in days])
        return places, np.repeat(np.arange(len(days)) - days, np.diff(first)[days]) * MINUTES_A_DAY

    places, shift = picked(instance.customers.times.start)
    customers = instance.customers.take(places)
    customers = replace(customers, start=customers.times.start + shift, end=customers.times.end + shift)
    if spells := instance.empty_spells:
        places, shift = picked(spells.start)
        station, start, end, expected = (column[places] for column in spells)
        spells = EmptySpells(station, start + shift, end + shift, expected)
    source = {**instance.source, "days_a_scenario": len(days), "warm_up_days": warm_up_days}
    if instance.provenance.dates and (dates := instance.dates):
        source["dates"] = [dates[day % len(dates)] for day in days]
    return replace(instance, customers=customers, empty_spells=spells, source=source)


def _later(day: str, days: int) -> str:
    try:
        return (date.fromisoformat(day) + timedelta(days)).isoformat()
    except (ValueError, OverflowError):  # a source may call its days anything
        return day
