"""The inner loop of `exact`, against the bounds of one set at a time."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import zonecli
from zonecli.methods.one_trip import tours
from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.walker import Stretch, Walker
from zonecli.problem.models.one_trip import OneTrip


def engine_for(stations, zones, levels=5, tied=False, tariff="pair"):
    instance = zonecli.generate(stations=stations, customers=300, vehicles=100, seed=zones)
    instance = replace(instance, fees=tuple(np.linspace(-1, 3, levels).tolist()))
    if tied:
        instance = replace(instance, distance=np.round(instance.distances * 2))
    engine = Engine.of(zonecli.Problem(instance, zones, rules={"tariff": tariff}), np.zeros(1))
    engine.tune(np.random.default_rng(0), steps=10)
    return engine


def passing(engine, lane_type, floor):
    """The sets that a walk in uneven stretches would price, and how many it says that it visited."""
    walker, sets, visited = Walker(engine, lane_type), [], 0
    engine.price = lambda passed, _: sets.extend(map(tuple, passed.tolist()))
    for first in range(0, walker.scans, 37):
        visited += walker.walk(Stretch(first, min(37, walker.scans - first)), floor).visited
    return sets, visited


@pytest.mark.parametrize(("stations", "zones"), [(2, 2), (9, 9), (9, 2), (17, 3), (19, 5), (32, 3), (33, 2), (70, 3)])
def test_the_walk_meets_every_set_once(stations, zones):
    sets, visited = passing(engine_for(stations, zones), np.int16, -np.inf)
    assert sorted(sets) == list(combinations(range(stations), zones))
    assert visited == len(sets)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(
    ("stations", "zones", "levels", "tariff"),
    [(35, 3, 5, "pair"), (20, 4, 2, "pair"), (14, 5, 11, "pair"), (40, 2, 32, "pair"), (24, 3, 6, "destination")],
)
def test_the_screen_passes_every_set_whose_bound_beats_the_floor(stations, zones, levels, tariff, tied):
    engine = engine_for(stations, zones, levels, tied, tariff)
    bounds, every_set = engine.all_bounds(), np.array(list(combinations(range(stations), zones)))
    for floor in np.quantile(bounds, [0.3, 0.8, 0.99], method="lower") - engine.market.profit_step:
        wanted = set(map(tuple, every_set[bounds >= floor + engine.market.profit_step].tolist()))
        wide, narrow = (set(passing(engine, lane_type, floor)[0]) for lane_type in (np.int32, np.int16))
        assert wanted <= wide & narrow
        if not tied:
            assert wide == wanted
            assert len(narrow) < len(wanted) + 0.3 * len(bounds)


@pytest.mark.parametrize("stations", [2, 3, 25])
def test_the_walking_tour_visits_every_station_once(stations):
    problem = zonecli.Problem(zonecli.generate(stations=stations), 2)
    assert sorted(tours.walking_tour(problem.model.seen_as(OneTrip).market, problem.ranks, 2)) == list(range(stations))


def test_a_reversal_saves_what_it_is_said_to():
    random = np.random.default_rng(0)
    cost, weight = random.random((7, 7)), random.random(6)
    cost += cost.T
    savings = tours._reversal_savings(cost, weight)
    for first, last in combinations(range(7), 2):
        tour = [*range(first), *reversed(range(first, last + 1)), *range(last + 1, 7)]
        assert savings[first, last] == pytest.approx((np.diag(cost, 1) - cost[tour[:-1], tour[1:]]) @ weight)
