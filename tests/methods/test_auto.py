"""How `auto` shares the time between `exact` and `search`. The pace is dictated, so no test depends on a clock."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

import zonecli
from zonecli.methods.one_trip import auto, exact, walk
from zonecli.methods.one_trip.walker import Walked, Walker


@pytest.fixture(scope="module")
def city():
    instance = zonecli.generate(stations=30, customers=400, vehicles=150)
    return instance, zonecli.solve(instance, 4, method="exact")


@pytest.fixture
def stalling(monkeypatch):
    """The walk gets stuck in its third stretch until it is halted. Returns the stretches that it was given."""
    stretches, real_walk = [], Walker.walk

    def walk_or_stall(self, stretch, floor):
        stretches.append(stretch)
        while len(stretches) == 3:
            if self.engine.halt[0]:
                return Walked(None, None)
        return real_walk(self, stretch, floor)

    monkeypatch.setattr(Walker, "walk", walk_or_stall)
    monkeypatch.setattr(walk, "WATCH_SECONDS", 0.001)
    monkeypatch.setattr(exact.Proof, "_search_a_little", lambda self: None)
    return stretches


def solve_at_pace(city, monkeypatch, stretches, needed):
    monkeypatch.setattr(auto.Pace, "seconds_needed", lambda self: needed if len(stretches) >= 3 else 0)
    return zonecli.solve(city[0], 4, threads=1, time_limit=1000, search={"patience": 60})


def test_a_hopeless_proof_is_left_for_search(city, monkeypatch, stalling, caplog):
    caplog.set_level("INFO", "zonecli")
    solution = solve_at_pace(city, monkeypatch, stalling, math.inf)
    assert (solution.method, solution.status, solution.objective) == ("search", "stalled", city[1].objective)
    assert "auto turns to search" in caplog.text
    assert (
        solution.objective < solution.bound < zonecli.solve(city[0], 4, method="search", search={"patience": 1}).bound
    )


def test_a_proof_that_nearly_fits_is_taken_up_again(city, monkeypatch, stalling):
    solution = solve_at_pace(city, monkeypatch, stalling, 2000)
    assert (solution.method, solution.status, solution.objective) == ("exact", "optimal", city[1].objective)
    assert solution.statistics.generator_sets == math.comb(30, 4)
    assert stalling[3].first == stalling[2].first


def test_the_pace_is_the_latest_one():
    job = SimpleNamespace(seconds=0.0, share_done=None, settings=SimpleNamespace(time_limit=20))
    pace, answers = auto.Pace(job), []
    for job.seconds, job.share_done in [(0.5, 0.1), (1, 0.2), (2, 0.6), (3, 0.6)]:
        answers.append(pace.seconds_needed())
    assert answers == pytest.approx([0, 4, 1, math.inf])
    assert pace.seconds_needed_at_mean_pace == pytest.approx(2)


def test_a_gap_is_met_though_money_is_rounded():
    instance = zonecli.generate(stations=12, customers=300, seed=1)
    solution = zonecli.solve(instance, 3, gap=0.005, ride_bonus=0.333333333333)
    assert solution.status == "gap_limit"
    assert solution.gap <= 0.005


@pytest.mark.parametrize("tied", [False, True])
def test_a_proof_that_ties_hold_up_suggests_a_tie_rule(city, monkeypatch, caplog, tied):
    monkeypatch.setattr(walk.Walk, "run_on_threads", lambda self, *_: setattr(self, "pricing_seconds", math.inf))
    instance = replace(city[0], distance=city[0].distances.round()) if tied else city[0]
    assert zonecli.solve(instance, 4, method="exact").status == "stalled"
    assert ("--ties first is often far quicker" in caplog.text) == tied
