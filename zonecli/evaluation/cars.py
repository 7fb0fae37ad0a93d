"""Where the cars stand, under today's prices and under a plan."""

import numpy as np

from zonecli.evaluation.days import day_of
from zonecli.files.schema import Schema
from zonecli.problem.evaluator import cars_through_day, record_of
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.periods import MINUTES_A_DAY
from zonecli.problem.plan import Plan


class CarsByZone(Schema):
    """The mean number of cars parked in each zone of a plan, `[zone][time]`, at these minutes of the day."""

    minutes: list[float]
    today: list[list[float]]
    plan: list[list[float]]


class StationFigures(Schema):
    """For each station, a day.

    Attributes:
        piled_up: The cars that end a trip here, less those that start one: what staff must take away, or what stays.
        without_a_car: The customers who accept their fee but find no car. In a followed log these are estimates.
        parked: The mean number of cars.
    """

    piled_up: list[float]
    without_a_car: list[float]
    parked: list[float]


class CarsByStation(Schema):
    """Where cars pile up and where they run short."""

    today: StationFigures
    plan: StationFigures


def cars_by_zone(instance: Instance, today: Plan, plan: Plan) -> CarsByZone | None:
    """The cars parked in each of the plan's zones, under today's prices and under the plan. None without times."""
    if not model_of(instance).has_clock:
        return None
    in_zone = plan.zone == np.arange(plan.zones)[:, None]
    (minutes, parked_today), (_, parked) = cars_through_day(instance, today), cars_through_day(instance, plan)
    return CarsByZone(
        minutes=minutes.tolist(),
        today=(in_zone @ parked_today.T).round(3).tolist(),
        plan=(in_zone @ parked.T).round(3).tolist(),
    )


def station_figures(instance: Instance, plan: Plan) -> StationFigures:
    """What a plan does at each station of an instance with times, after any warm-up."""
    record, customers, stations = record_of(instance, plan), instance.customers, len(instance.stations)
    first_day, days = instance.provenance.warm_up_days or 0, instance.days_a_scenario
    counts = day_of(customers.times.start, days) >= first_day
    rode = record.served & counts[record.customer]

    def a_day(places: np.ndarray) -> np.ndarray:
        return np.bincount(places, minlength=stations) / (instance.scenarios * (days - first_day))

    hours = np.arange(first_day * MINUTES_A_DAY, days * MINUTES_A_DAY, 60)
    return StationFigures(
        piled_up=(a_day(customers.destination[record.customer[rode]]) - a_day(record.station[rode])).round(3).tolist(),
        without_a_car=a_day(customers.origin[record.lost_for_want_of_a_car & counts]).round(3).tolist(),
        parked=record.parked_cars(hours).mean(axis=0).round(3).tolist(),
    )
