"""What saves `exact` pricing, the panel of weights and the memory of zonings, changes no result."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import zonecli
from tests import brute_force
from zonecli.methods.one_trip import exact, panel
from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.kernels import data
from zonecli.methods.one_trip.kernels.data import BEST_FEES, GREEDY, MEMBERS
from zonecli.methods.one_trip.panel import PanelTuning


def scarce_city(seed, stations=12, levels=5, tied=False):
    """Every customer minds the fee, and there is a car for one in three."""
    fees = np.linspace(-1, 3, levels).tolist()
    instance = zonecli.generate(stations=stations, customers=9 * stations, vehicles=3 * stations, seed=seed, fees=fees)
    highest = np.random.default_rng(seed).choice(fees, len(instance.customers.origin))
    instance = replace(instance, customers=replace(instance.customers, max_fee=highest))
    return replace(instance, distance=np.round(instance.distances * 2)) if tied else instance


def engine_for(instance, zones):
    engine = Engine.of(zonecli.Problem(instance, zones), np.zeros(1))
    engine.tune(np.random.default_rng(0), steps=20)
    return engine


def twin(engine):
    """With the same weights, and nothing remembered."""
    return Engine(engine.market, engine.network, engine.tariff, np.zeros(1), engine.weights)


def with_panel(engine, rounds=3):
    teacher, draw = twin(engine), np.random.default_rng(0)
    for _ in range(rounds):
        for places in teacher.random_sets(draw, 150):
            teacher.price(places[None], effort=GREEDY)
        PanelTuning(teacher).tune()
    assert teacher.panel.members == MEMBERS
    taught = twin(engine)
    taught.panel = teacher.panel
    return taught


def every_set(engine):
    return np.array(list(combinations(range(engine.stations), engine.zones)))


@pytest.mark.parametrize("seed", range(60))
def test_a_panel_gives_the_brute_force_optimum(seed):
    raw = brute_force.tiny_instance(seed, customers=30)
    instance = zonecli.instance_from_dict(raw)
    zones = random.Random(seed).randint(1, min(3, len(instance.stations)))
    engine = engine_for(instance, zones)
    if len(engine.market.margin):
        engine = with_panel(engine, rounds=2)
    found = engine.price(every_set(engine))
    assert found.value * engine.market.unit == pytest.approx(brute_force.optimum(raw, zones), abs=1e-7)
    assert found.value == engine.market.value(found.zone, found.levels)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("stations", "zones", "levels"), [(12, 3, 5), (9, 4, 2), (10, 3, 11), (32, 2, 6), (35, 2, 5)])
def test_a_panel_rules_out_no_set_that_beats_the_floor(stations, zones, levels, tied):
    plain = engine_for(scarce_city(zones, stations, levels, tied), zones)
    engine, step = with_panel(plain), plain.market.profit_step
    for places in every_set(plain)[::3]:
        value = plain.price(places[None]).value
        assert engine.price(places[None], value - step).value == value


def test_a_panel_saves_most_of_the_pricing():
    engine = engine_for(scarce_city(0, stations=20), 4)
    sets = every_set(engine)
    optimum = engine.price(sets).value
    plain, taught = twin(engine), with_panel(engine)
    assert plain.price(sets, optimum) is taught.price(sets, optimum) is None
    assert taught.priced < plain.priced / 2


def test_a_zoning_is_priced_again_only_for_a_lower_floor():
    engine, places = engine_for(scarce_city(1), 3), np.array([[0, 4, 8]])
    value = engine.price(places).value
    assert (engine.price(places, value), engine.priced) == (None, 1)
    assert (engine.price(places, value - engine.market.profit_step).value, engine.priced) == (value, 2)


def test_pricing_with_less_effort_neither_reads_nor_writes_the_memory():
    engine = engine_for(scarce_city(1), 3)
    for places in every_set(engine)[::5, None]:
        best, rough = twin(engine).price(places).value, engine.price(places, effort=GREEDY).value
        assert getattr(engine.price(places, rough), "value", rough) == best
        fresh, before = twin(engine), engine.priced
        assert engine.price(places, best, BEST_FEES) is fresh.price(places, best, BEST_FEES) is None
        assert engine.priced - before == fresh.priced


def test_zonings_that_share_a_place_in_the_memory_are_told_apart(monkeypatch):
    engine = engine_for(scarce_city(2), 3)
    sets = every_set(engine)[:, None]
    values = [engine.price(places).value for places in sets]
    monkeypatch.setattr(data, "MEMORY_BLOCKS", 1)
    forgetful, step = twin(engine), engine.market.profit_step
    for value, places in sorted(zip(values, sets, strict=True), key=lambda pair: pair[0]):
        assert forgetful.price(places, value - step).value == value


@pytest.mark.parametrize("tied", [False, True])
def test_the_plan_depends_on_neither_the_panel_nor_the_threads(tied, monkeypatch):
    instance = scarce_city(3, stations=18, tied=tied)
    monkeypatch.setattr(exact.LocalSearch, "run_for", lambda *_: None)  # so that the walk picks the plan
    monkeypatch.setattr(panel.workload, "panel_member_seconds", lambda *_: 1e9)
    plain = zonecli.solve(instance, 4, method="exact", threads=1)

    panels, panel_of = [], panel.panel_of
    monkeypatch.setattr(panel.workload, "panel_member_seconds", lambda *_: 1e-9)
    monkeypatch.setattr(panel, "panel_of", lambda *given: panels.append(1) or panel_of(*given))
    for threads in (1, 3):
        panels.clear()
        plan = zonecli.solve(instance, 4, method="exact", threads=threads)
        assert panels
        assert (plan.status, plan.zones, plan.fees) == ("optimal", plain.zones, plain.fees)
