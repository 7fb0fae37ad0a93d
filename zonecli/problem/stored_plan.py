"""A plan as files hold it, with its stations by id: the part of a solution that can be replayed."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, ConfigDict, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from zonecli import limits
from zonecli.errors import InputError, InvalidPlanError, notices, quoted
from zonecli.files.json_file import free_form_fault
from zonecli.files.schema import Amount, Schema, validate
from zonecli.problem.evaluator import Evaluation, check_fit, replay
from zonecli.problem.instance import Instance
from zonecli.problem.periods import period_labels
from zonecli.problem.plan import Plan
from zonecli.problem.rules import ClockTime, checked_periods

if TYPE_CHECKING:
    import polars as pl

SOLUTION_FORMAT = "zonecli-solution/1"
SOLUTION_FORMAT_WITH_PERIODS = "zonecli-solution/2"


def _writable(value: dict[str, Any]) -> dict[str, Any]:
    if fault := free_form_fault(value):
        raise ValueError(fault)
    return value


class Zone(Schema):
    """The ids of a zone's stations, and of its generator: the one that it is drawn around, or None if it was given."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    generator: str | None = None
    stations: list[str] = Field(min_length=1, max_length=limits.STATIONS)


class PeriodFees(Schema):
    """The fees, by origin and destination zone, from the time of day `start` until the next period's."""

    start: ClockTime
    fees: list[list[Amount]]


class FlatFee(Schema):
    """One fee for all trips, and what it earns a scenario."""

    fee: Amount
    profit: float
    service_rate: float | None


class StoredPlan(Schema):
    """The part of a solution that can be replayed: zones by station id, and their fees.

    Attributes:
        zones: Each has its `stations` and its `generator`.
        fees: The fee for each origin zone (row) and destination zone (column). Empty where there are periods.
        periods: Each has its `start` and its `fees`; None where one table holds all day. `fee_tables` has either.
    """

    model_config = ConfigDict(extra="ignore")

    zones: list[Zone] = Field(min_length=1, max_length=limits.ZONES)
    fees: list[list[Amount]] = Field(default_factory=list)
    periods: Annotated[list[PeriodFees], Field(min_length=1, max_length=limits.PERIODS)] | None = None
    zone_names: list[str] | None = None  # of zones that were given
    best_flat_fee: FlatFee | None = None  # on the demand that the plan was fitted to
    instance_hash: str | None = None
    layout_hash: str | None = None
    currency: str | None = None
    fitted_days: list[str] | None = Field(None, repr=False)
    settings: Annotated[dict[str, Any], AfterValidator(_writable)] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _without_repeated_fees(cls, data: Any) -> Any:
        """A file may repeat one period's table as `fees`, for readers that know no periods."""
        periods = data.get("periods") if isinstance(data, dict) else None
        if isinstance(periods, list) and "fees" in data:
            tables = [period.get("fees") for period in periods if isinstance(period, dict)]
            if data["fees"] is None or data["fees"] in tables:
                return {key: value for key, value in data.items() if key != "fees"}
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        size = len(self.zones)
        if self.periods and self.fees:
            raise ValueError('give either "fees" or "periods", not both: each period has its own fees.')
        if not self.periods and "fees" not in self.model_fields_set:
            raise ValueError('"fees" is missing.')
        checked_periods(self.period_starts)
        for number, table in enumerate(self.fee_tables):
            if len(table) != size or any(len(row) != size for row in table):
                name = f"periods[{number}].fees" if self.periods else "fees"
                raise ValueError(f'"{name}" should be {size} rows of {size} fees, one for each pair of zones.')
        if self.zone_names is not None and len(self.zone_names) != size:
            raise ValueError(f'"zone_names" should have {size} names, one a zone.')
        [(station, count)] = Counter(station for zone in self.zones for station in zone.stations).most_common(1)
        if count > 1:
            raise ValueError(f"the station {quoted(station)} is listed more than once.")
        for zone in self.zones:
            if zone.generator is not None and zone.generator not in zone.stations:
                raise ValueError(f"the generator {quoted(zone.generator)} is not in its own zone.")
        if type(self.ride_bonus) not in (int, float) or not 0 <= self.ride_bonus <= limits.AMOUNT:
            raise ValueError(f'"settings.ride_bonus" should be an amount, not {quoted(self.ride_bonus)}.')
        return self

    @model_serializer(mode="wrap")
    def _only_what_is_used(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So that a file of version 1 reads and writes back as it was."""
        data = serialise(self)
        for added in ("warnings", "moves"):
            if data.get(added) in (None, []):
                data.pop(added, None)
        data.pop("fees" if self.periods else "periods", None)
        return data

    @property
    def fee_tables(self) -> list[list[list[float]]]:
        """The fees as `[period][origin zone][destination zone]`. A plan without periods has one table."""
        return [period.fees for period in self.periods] if self.periods else [self.fees]

    @property
    def period_starts(self) -> tuple[str, ...]:
        """The times of day at which the fees change. Empty where there are no periods."""
        return tuple(period.start for period in self.periods or ())

    @property
    def period_labels(self) -> list[str]:
        """What people call each of the `fee_tables`: "06:00-15:00" and "15:00-06:00", or "all day"."""
        return period_labels(self.period_starts)

    @property
    def file_format(self) -> str:
        """The oldest format that can hold the plan."""
        return SOLUTION_FORMAT_WITH_PERIODS if self.periods else SOLUTION_FORMAT

    @property
    def ride_bonus(self) -> float:
        """The reward for each ride that the plan was chosen with."""
        return self.settings.get("ride_bonus", 0.0)

    @property
    def zone_labels(self) -> list[str]:
        """What people call the zones: their given names, or 1, 2, 3."""
        return self.zone_names or [str(number + 1) for number in range(len(self.zones))]

    @classmethod
    def of(cls, plan: "Plan | StoredPlan", instance: Instance) -> "StoredPlan":
        """A bare `plan` with its stations by their ids in the `instance`. A stored one is returned as it is."""
        if isinstance(plan, StoredPlan):
            return plan
        if not isinstance(plan, Plan):
            raise _not_a_plan(plan)
        check_fit(instance, plan)
        if empty := sorted(set(range(plan.zones)) - set(plan.zone.tolist())):
            raise InvalidPlanError(f"{instance.label}: the plan's zone {empty[0] + 1} has no stations.")
        zones = [
            {
                "generator": instance.ids[plan.generators[number]] if plan.generators else None,
                "stations": [instance.ids[station] for station in np.flatnonzero(plan.zone == number)],
            }
            for number in range(plan.zones)
        ]
        fees: dict[str, Any] = {"fees": plan.fees.tolist()}
        if plan.periods:
            tables = zip(plan.periods, plan.fees.tolist(), strict=True)
            fees = {"periods": [{"start": start, "fees": table} for start, table in tables]}
        return validate(StoredPlan, {"zones": zones, "currency": instance.currency} | fees)

    def zones_frame(self) -> "pl.DataFrame":
        """A polars frame with a row for each station: `station`, `zone` and `is_generator`."""
        import polars as pl

        rows = [
            (station, label, station == zone.generator)
            for label, zone in zip(self.zone_labels, self.zones, strict=True)
            for station in zone.stations
        ]
        return pl.DataFrame(rows, schema=["station", "zone", "is_generator"], orient="row")

    def fees_frame(self) -> "pl.DataFrame":
        """A polars frame with a row for each pair of zones: `from`, `to` and `fee`.

        A plan with periods has those rows for each, under a first column `period` that holds its start.
        """
        import polars as pl

        rows = [
            (start, origin, destination, fee)
            for start, table in zip(self.period_starts or [None], self.fee_tables, strict=True)
            for origin, row in zip(self.zone_labels, table, strict=True)
            for destination, fee in zip(self.zone_labels, row, strict=True)
        ]
        frame = pl.DataFrame(rows, schema=["period", "from", "to", "fee"], orient="row")
        return frame if self.periods else frame.drop("period")

    def has_seen(self, instance: Instance) -> bool:
        """Whether it was fitted to any of the demand of this `instance`, as far as the files can tell."""
        return self.instance_hash == instance.hash or not set(self.fitted_days or ()).isdisjoint(instance.dates or ())

    def check_currency(self, instance: Instance) -> None:
        """Refuse an `instance` whose money is not that of the plan's fees."""
        if self.currency not in (None, instance.currency):
            raise InputError(
                f"{instance.label}: it is in {instance.currency}, but the plan's fees are in {self.currency}."
            )

    def check_against(self, instance: Instance) -> None:
        """Refuse, or warn of, an `instance` that has the plan's station ids but is not what the plan is for."""
        for misfit in misfits(self, instance):
            notices.warning("%s: %s", instance.label, misfit)

    def plan_for(self, instance: Instance) -> Plan:
        """The plan on an `instance` with the same stations, in whatever order it lists them."""
        zone_of = {station: k for k, zone in enumerate(self.zones) for station in zone.stations}
        place = {station: i for i, station in enumerate(instance.ids)}
        for ids, known, cause in (
            (place, zone_of, "of its stations are in no zone of the plan"),
            (zone_of, place, "stations of the plan are not in it"),
        ):
            if strays := [station for station in ids if station not in known]:
                raise InputError(f"{instance.label}: {len(strays)} {cause}, such as {quoted(strays[0])}.")
        generators = tuple(place[zone.generator] for zone in self.zones if zone.generator is not None)
        return Plan(
            np.array([zone_of[station] for station in instance.ids]),
            np.array(self.fee_tables if self.periods else self.fees, float),
            generators if len(generators) == len(self.zones) else None,
            self.period_starts,
        )


def evaluate(solution: StoredPlan | Plan, instance: Instance) -> Evaluation:
    """What a solution, or a bare plan, earns on any instance with the same stations.

    Args:
        solution: A solution finds its stations by id and brings its ride bonus. A bare plan goes by their order.
        instance: The demand to replay, such as days that the plan has not seen.

    Example:
        >>> solution = zonecli.solve(zonecli.generate(stations=6, customers=60), zones=2)
        >>> fresh = zonecli.generate(stations=6, customers=60, demand_seed=1, scenarios=20)
        >>> len(zonecli.evaluate(solution, fresh).profit_by_scenario)
        20
    """
    if isinstance(solution, Plan):
        return replay(instance, solution)
    if not isinstance(solution, StoredPlan):
        raise _not_a_plan(solution)
    return replay(instance, solution.plan_for(instance), solution.ride_bonus)


def _not_a_plan(given: object) -> InputError:
    cure = "The plan comes before the instance." if isinstance(given, Instance) else "zonecli.load_plan reads one."
    return InputError(f"Expected a plan or a solution, but got {type(given).__name__}. {cure}")


def misfits(stored: StoredPlan, instance: Instance) -> list[str]:
    """The signs that a plan was made for another instance. Raises InputError if its stations or currency differ."""
    stored.check_currency(instance)
    plan, signs = stored.plan_for(instance), []
    if stored.layout_hash not in (None, instance.layout_hash):
        signs.append("its stations are not where they were when the plan was made.")
    if strays := np.setdiff1d(plan.fees, instance.fees).tolist():
        signs.append(f"the plan's fee of {strays[0]:.15g} is not on its menu.")
    return signs
