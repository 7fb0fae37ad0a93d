"""One question put to zonecli: which plans are valid, and what each earns."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from zonecli import limits
from zonecli.errors import Faults, InputError, InvalidPlanError, quoted
from zonecli.files.schema import Price, Schema, validate
from zonecli.problem.distances import is_nearest, nearness_ranks, twin_groups
from zonecli.problem.evaluator import Evaluation
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.models.model import NO_TIMES
from zonecli.problem.periods import period_of_each_minute, start_minutes
from zonecli.problem.placed_rules import fee_groups, place_fee_rows, place_zone_rules
from zonecli.problem.plan import Partition, Plan
from zonecli.problem.rules import DEFAULT_ZONES, FeeConstraint, Periods, Rules, Ties
from zonecli.problem.stored_plan import StoredPlan


class _Arguments(Schema):
    zones: int | None = Field(ge=1, le=limits.ZONES)
    rules: Rules
    constraints: tuple[FeeConstraint, ...]
    ties: Ties
    ride_bonus: Price
    periods: Periods


class Problem:
    """An instance, and what is asked of a plan for it. Every method's plans go through its `check`.

    Where there are periods, the tariff and any constraints hold within each. A plan may change its fees at only some
    of their starts, or at none.

    Args:
        instance: The stations, cars and customers.
        zones: How many zones. The default is three, or as many as are given.
        rules: A `Rules`, or a mapping of its fields.
        constraints: Linear constraints on the fees between stations.
        ties: Where a station with two nearest generators goes; see `zonecli.solve`.
        ride_bonus: A reward for each served ride, counted in the objective.
        given_zones: The zones, where only the fees are to be chosen.
        menu: The fees to choose from, where they are not the instance's own.
        periods: The times of day at which the fees may change, such as ["06:00", "15:00"]. They need times.

    Raises:
        InputError: It is plain without solving that no plan is valid.
    """

    def __init__(
        self,
        instance: Instance,
        zones: int | None = None,
        *,
        rules: Rules | Mapping[str, Any] | None = None,
        constraints: Sequence[FeeConstraint] = (),
        ties: Ties = "auto",
        ride_bonus: float = 0.0,
        given_zones: Partition | None = None,
        menu: Sequence[float] | None = None,
        periods: Sequence[str] | None = (),
    ) -> None:
        given = {"zones": zones, "rules": rules or {}, "constraints": constraints}
        arguments = validate(_Arguments, given | {"ties": ties, "ride_bonus": ride_bonus, "periods": periods})
        self.instance, self.given_zones = instance, given_zones
        self.zones = _zone_count(instance, arguments.zones, given_zones)
        self.rules, self.constraints = arguments.rules, arguments.constraints
        self.ties, self.ride_bonus = arguments.ties, arguments.ride_bonus
        self.menu = instance.fees if menu is None else tuple(menu)
        self.periods, self.model = arguments.periods, model_of(instance, self.ride_bonus)
        faults = Faults(instance.label)
        if self.periods and not self.model.has_clock:
            faults.add("", f"periods were asked for, but {NO_TIMES}")
        self.fee_rows = place_fee_rows(self.constraints, instance, faults)
        self.zone_rules = place_zone_rules(self.rules, instance, self.zones, faults)
        if given_zones and not faults.count:
            for fault in self.zone_rules.faults(given_zones.zone, self.zones, instance.ids):
                faults.add("the given zones", fault)
        faults.raise_any()

    def __repr__(self) -> str:
        asked = f"zones={self.zones}, rules={self.rules!r}, ties={self.ties!r}"
        if self.periods:
            asked += f", periods={self.periods!r}"
        return f"{type(self).__name__}({self.instance.name!r}, {asked})"

    def check(self, plan: Plan | StoredPlan) -> None:
        """Raise an `InvalidPlanError` that lists all that is wrong with a `plan` or a solution, if anything is."""
        faults = Faults("")
        for fault in self.faults(plan):
            faults.add("", fault)
        faults.raise_any(InvalidPlanError)

    def allows(self, plan: Plan | StoredPlan) -> bool:
        """Whether `check` would pass this `plan`."""
        return next(self.faults(plan), None) is None

    def faults(self, plan: Plan | StoredPlan) -> Iterator[str]:
        """What is wrong with a `plan`, a sentence for each fault."""
        plan = self._bare(plan)
        if malformed := list(plan.shape_faults(len(self.instance.stations))):
            yield from malformed
        elif plan.zones != self.zones:
            yield f"the number of zones should be {self.zones}, but it is {plan.zones}."
        elif len(plan.periods) > 1 and not set(plan.periods) <= set(self.periods):
            wanted = f"they should start at {', '.join(self.periods)}" if self.periods else "none were asked for"
            yield f"its periods start at {', '.join(plan.periods)}, but {wanted}."
        else:
            yield from self._zone_faults(plan)
            yield from self.zone_rules.faults(plan.zone, self.zones, self.instance.ids)
            yield from self._fee_faults(plan)

    def evaluate(self, plan: Plan | StoredPlan) -> Evaluation:
        """What a valid `plan` earns. An invalid one raises, as in `check`."""
        plan = self._bare(plan)
        self.check(plan)
        return Evaluation.of(self.model.replay(plan), self.ride_bonus)

    def plan(self, generators: Sequence[int | str] | np.ndarray, fees: ArrayLike) -> Plan:
        """The plan with these generators and fees. A tied station joins the first.

        Args:
            generators: Station ids, or places in the station list.
            fees: A table by origin and destination zone, a row with a fee for each destination zone, or one fee.
                Where there are periods, it may also be a table for each.
        """
        places = np.array([self._place_of(generator) for generator in generators], np.int64)
        zones, given = len(places), np.array(fees, float)
        try:
            tables = np.broadcast_to(given, (len(self.periods) or 1, zones, zones)).copy()
        except ValueError:
            raise InvalidPlanError(
                f"{zones} generators need a table of {zones} by {zones} fees, a row of {zones} or one fee, "
                f"but the fees have the shape {given.shape}."
            ) from None
        zoning = Plan(self.may_join(places).argmax(axis=1), tables[0], tuple(places.tolist()))
        return zoning.with_fee_tables(tables, self.periods)

    def _place_of(self, generator: object) -> int:
        ids = self.instance.ids
        if isinstance(generator, str) and generator in ids:
            return ids.index(generator)
        if isinstance(generator, int | np.integer) and 0 <= generator < len(ids):
            return int(generator)
        raise InvalidPlanError(
            f"{self.instance.label}: the generator {quoted(generator)} is neither a station's id "
            f"nor a place in the station list, from 0 to {len(ids) - 1}."
        )

    def with_periods(self, plan: Plan) -> Plan:
        """A valid plan's fees, with a table for each of the problem's periods: a longer period's table is repeated."""
        own_period = period_of_each_minute(plan.periods)[start_minutes(self.periods)]
        return plan.with_fee_tables(plan.fee_tables[own_period], self.periods)

    def bound(self) -> float:
        """A true but loose bound on the objective, at once."""
        return self.model.bound()

    def may_join(self, generators: np.ndarray) -> np.ndarray:
        """`[station, zone]`: whether that one of the `generators` is a nearest one to the station, by the tie rule."""
        if "ranks" in vars(self):
            return is_nearest(self.ranks, generators)
        # The full table of ranks takes seconds for thousands of stations, and a few columns decide the same.
        distance = self.instance.distances_to(generators).astype(float)
        distance[generators, np.arange(len(generators))] = -1
        precedence = np.where(distance == distance.min(axis=1, keepdims=True), self._tie_order[generators], np.inf)
        return precedence == precedence.min(axis=1, keepdims=True)

    @cached_property
    def ranks(self) -> np.ndarray:
        """`[station, generator]`: each station's order of preference. Generators of equal rank are a free tie."""
        return nearness_ranks(self.instance.distances, self._tie_order)

    @cached_property
    def twins(self) -> list[list[int]]:
        """The groups of stations that share a spot."""
        return twin_groups(self.instance.lat, self.instance.lon, self.instance.distance)

    @cached_property
    def _tie_order(self) -> np.ndarray:
        """Of two generators at the same distance, the one with the lower number here wins."""
        stations = len(self.instance.stations)
        if self.ties == "first":
            return np.arange(stations)
        order = np.zeros(stations, np.int64)
        if self.ties == "auto":
            for group in self.twins:
                order[group] = range(len(group))
        return order

    def _bare(self, plan: Plan | StoredPlan) -> Plan:
        if isinstance(plan, StoredPlan):
            return plan.plan_for(self.instance)
        if not isinstance(plan, Plan):
            raise InvalidPlanError(f"expected a zonecli.Plan or a solution, but got {type(plan).__name__}.")
        return plan

    def _zone_faults(self, plan: Plan) -> Iterator[str]:
        ids = self.instance.ids
        if self.given_zones:
            matches = np.unique(np.column_stack([plan.zone, self.given_zones.zone]), axis=0)
            if len(matches) != self.zones or len(set(matches[:, 0].tolist())) != self.zones:
                yield "its zones are not the given ones."
        elif plan.generators is None:
            if self.zones > 1:
                yield "it names no generators: each zone needs the station that it is drawn around."
        elif (plan.zone[list(plan.generators)] != np.arange(self.zones)).any():
            yield "a generator is not in its own zone."
        else:
            may_join = self.may_join(np.array(plan.generators))
            for station in np.flatnonzero(~may_join[np.arange(len(ids)), plan.zone]).tolist():
                own, nearest = (ids[plan.generators[zone]] for zone in (plan.zone[station], may_join[station].argmax()))
                yield f"{quoted(ids[station])} is in the zone of {quoted(own)}, but belongs to {quoted(nearest)}."

    def _fee_faults(self, plan: Plan) -> Iterator[str]:
        for fee in sorted(set(plan.fees.ravel().tolist()) - set(self.menu)):
            yield f"the fee {fee:.15g} is not on the menu ({', '.join(f'{offered:g}' for offered in self.menu)})."
        groups = fee_groups(self.rules.tariff, self.zones)
        one_fee_each = np.empty((len(plan.fee_tables), groups.size))
        one_fee_each[:, groups] = plan.fee_tables
        if (one_fee_each[:, groups] != plan.fee_tables).any():
            yield f"the tariff allows one fee for each {self.rules.tariff} zone, but a zone has several."
        for number, row in enumerate(self.fee_rows):
            if not all(row.is_met(plan.zone, table) for table in plan.fee_tables):
                yield f"its fees break constraints[{number}]."


def _zone_count(instance: Instance, asked: int | None, given_zones: Partition | None) -> int:
    given = len(given_zones.names) if given_zones else None
    if given and asked not in (None, given):
        raise InputError(f"{instance.label}: {asked} zones were asked for, but {given} are given.")
    zones, stations = given or asked or DEFAULT_ZONES, len(instance.stations)
    if zones > stations:
        has = "1 station" if stations == 1 else f"{stations} stations"
        raise InputError(f"{instance.label}: {zones} zones were asked for, but it has only {has}.")
    return zones
