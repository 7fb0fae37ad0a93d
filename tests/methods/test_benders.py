"""That the master does the work of `bd` and `bd-paper`, in the form that is asked for and reported."""

import random
from itertools import combinations

import numpy as np
import pytest

import zonecli
from tests import brute_force
from tests.support import job_for, line_instance, need_solver
from zonecli.methods.mip.benders import listing
from zonecli.methods.mip.paper_benders.bounds import GeneratorBounds
from zonecli.methods.mip.solvers import SOLVERS, highs
from zonecli.methods.mip.solvers.contract import Outcome
from zonecli.methods.mip.tree import tessellations
from zonecli.methods.mip.tree.bounds import WeightBounds
from zonecli.methods.one_trip.engine import Engine

SMALL = line_instance([0, 1, 3], [("A", "B", 1, 0), ("A", "C", 4, 1), ("B", "A", 3, 1), ("C", "A", 2, 0)])


@pytest.fixture(scope="module")
def scarce():
    city = zonecli.generate(stations=8, customers=120, vehicles=25)
    return city, zonecli.solve(city, 3, method="exact")


def test_bd_prices_nothing_outside_the_master(scarce, monkeypatch):
    city, best = scarce
    for kernel in ("price", "descend", "walk"):
        monkeypatch.setattr(Engine, kernel, None, raising=False)
    solution = zonecli.solve(city, 3, method="bd")
    assert (solution.status, solution.objective) == ("optimal", best.objective)
    statistics = solution.statistics
    assert (statistics.priced, statistics.cuts["zoning"], statistics.own_objective) == (0, 0, best.objective)
    assert statistics.rounds > statistics.tessellations > 0
    assert statistics.cuts["tight"] > 0


def test_with_the_master_stubbed_out_bd_finds_and_proves_nothing(scarce, monkeypatch):
    city, best = scarce
    monkeypatch.setattr(highs, "solve", lambda *_: Outcome(None))
    solution = zonecli.solve(city, 3, method="bd")
    assert (solution.status, solution.statistics.own_objective) == ("stalled", None)
    assert solution.objective == best.best_flat_fee.profit < best.objective < solution.bound
    with pytest.raises(zonecli.NoPlanError):
        zonecli.solve(city, 3, method="bd-paper")


def test_the_walk_lists_sets_but_finds_no_plan(scarce, monkeypatch):
    city, best = scarce
    monkeypatch.setattr(listing, "FEW_SETS", 0)
    solution = zonecli.solve(city, 3, method="bd")
    assert (solution.status, solution.objective, solution.statistics.generator_sets) == ("optimal", best.objective, 56)
    monkeypatch.setattr(highs, "solve", lambda *_: Outcome(None))
    stubbed = zonecli.solve(city, 3, method="bd")
    assert (stubbed.status, stubbed.statistics.own_objective) == ("stalled", None)
    assert stubbed.bound >= best.objective


@pytest.mark.parametrize("kind", ["caps", "symmetry", "one way back"])
def test_with_ample_cars_the_bounds_know_caps_and_equal_fees_exactly(kind):
    city = zonecli.generate(stations=10, customers=150, vehicles=1500)
    both_ways = [{"terms": {(i, j): 1, (j, i): -1}, "at_least": 0, "at_most": 0} for i, j in combinations(city.ids, 2)]
    caps = [{"terms": {(origin, "S1"): 1}, "at_most": 0} for origin in city.ids]
    constraints = {"caps": caps, "symmetry": both_ways, "one way back": both_ways[:9]}[kind]
    solution = zonecli.solve(city, 3, method="bd", constraints=constraints, ties="first")
    assert (solution.status, solution.statistics.tessellations) == ("optimal", 1)
    assert solution.objective < zonecli.solve(city, 3).objective


def test_the_papers_benders_uses_no_kernel_and_no_seed(monkeypatch):
    monkeypatch.setattr(Engine, "of", None)
    solution = zonecli.solve(zonecli.instance_from_dict(SMALL), 2, method="bd-paper")
    assert set(solution.statistics.cuts) == {"generator", "integer", "relaxation"}
    assert (solution.trace[0].incumbent, solution.trace[0].bound) == (None, 1 + 5 + 4 + 2)  # no plan, and U


def test_zoning_cuts_are_an_opt_in(scarce):
    city, best = scarce
    solution = zonecli.solve(city, 3, method="bd", bd={"zoning_cuts": True, "tuned_weights": False})
    assert (solution.status, solution.objective) == ("optimal", best.objective)
    assert solution.statistics.cuts["zoning"] > 0


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solvers_duals_lower_the_other_tessellations(scarce, solver):
    need_solver(solver)
    city, best = scarce
    runs = [
        zonecli.solve(city, 3, method="bd", solver=solver, gap=0.03, bd={"mixed_cuts": on, "tuned_weights": False})
        for on in (True, False)
    ]
    assert all(run.objective <= best.objective <= run.bound for run in runs)
    assert runs[0].statistics.tessellations < runs[1].statistics.tessellations


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11])  # those with a scarce queue
def test_mixed_weights_bound_every_tessellation(seed, monkeypatch):
    data, kept = brute_force.tiny_instance(seed, stations=5, fees=3, customers=30), []
    monkeypatch.setattr(WeightBounds, "add", lambda bounds, weights: kept.append((bounds.decomposition, weights)))
    zonecli.solve(zonecli.instance_from_dict(data), 2, method="bd", bd={"tuned_weights": False})
    monkeypatch.undo()
    bounds = WeightBounds(kept[0][0])
    for _, weights in kept:
        bounds.add(weights)
    for zone in {zone for _, zone in brute_force.tessellations(data, 2)}:
        assert bounds.of(np.array([zone])) >= brute_force.best_fees(data, zone) - 1e-7


@pytest.mark.parametrize("method", ["bd-paper", "bd-paper-novi"])
@pytest.mark.parametrize("seed", range(15))
def test_the_papers_cuts_in_the_tree(method, seed):
    data, zones = brute_force.tiny_instance(seed, stations=5, fees=2, customers=12), 2 + seed % 2
    solution = zonecli.solve(zonecli.instance_from_dict(data), zones, method=method)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(brute_force.optimum(data, zones)))
    brute_force.assert_true_plan(data, solution)


@pytest.mark.parametrize("seed", range(10))
def test_the_bounds_of_all_sets_cover_each_sets_own(seed):
    job = job_for(brute_force.tiny_instance(seed, stations=6), 3, ties="free" if seed % 2 else "first")
    bounds = GeneratorBounds(job.instance, job.problem.ranks, 0)
    each, together = [bounds(chosen) for chosen in combinations(range(6), 3)], bounds.of_all_sets(3, lambda: None)
    assert (together >= np.array(each) - 1e-9).all() if seed % 2 else together == pytest.approx(each)


@pytest.mark.parametrize("seed", range(5))
def test_diving_through_ties_loses_no_plan(seed, monkeypatch):
    monkeypatch.setattr(tessellations, "STEPS_BEFORE_A_DIVE", 0)
    data = brute_force.tiny_instance(seed, stations=6, fees=3, customers=25) | {"distance": [[1] * 6] * 6}
    solution = zonecli.solve(zonecli.instance_from_dict(data), 2, method="bd")
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(brute_force.optimum(data, 2)))


def test_a_queue_too_long_for_the_dynamic_programme_is_still_cut():
    draw = random.Random(0)
    customers = [("A", draw.choice("AB"), draw.randint(-2, 6), draw.choice([0, 0, 1])) for _ in range(2500)]
    data = line_instance([0, 1], customers, cars=1000)
    solution = zonecli.solve(zonecli.instance_from_dict(data), 2, method="bd")
    assert (solution.status, solution.objective) == ("optimal", brute_force.optimum(data, 2))


@pytest.mark.parametrize(
    ("settings", "form"),
    [
        ({"method": "bd"}, "generators first"),
        ({"method": "bd", "bd": {"selectors": False}}, "re-solved master"),
        ({"method": "bd-paper"}, "generators first"),
        ({"method": "bd-paper-novi", "solver": "scip"}, "generators first"),
        ({"method": "bd-paper", "paper": {"generators_first": False}}, "re-solved master"),
        ({"method": "bd-paper", "paper": {"generators_first": False}, "solver": "scip"}, "single tree"),
        ({"method": "bd-paper", "paper": {"single_tree": True}, "solver": "gurobi"}, "single tree"),
        ({"method": "bd-paper", "paper": {"single_tree": False}, "solver": "gurobi"}, "re-solved master"),
        ({"method": "bd-paper", "paper": {"generators_first": False}, "solver": "cbc"}, "re-solved master"),
        ({"method": "bd-paper", "paper": {"farthest_inequalities": False}}, "re-solved master"),
    ],
)
def test_the_solution_says_which_form_ran(settings, form):
    need_solver(settings.get("solver", "highs"))
    solution = zonecli.solve(zonecli.instance_from_dict(SMALL), 2, **settings)
    assert (solution.statistics.form, solution.objective) == (form, brute_force.optimum(SMALL, 2))


def test_a_switch_of_the_one_master_is_never_ignored():
    with pytest.raises(zonecli.InputError, match="generators_first has no use for cut_frequency"):
        zonecli.solve(
            zonecli.instance_from_dict(SMALL), method="bd-paper", paper={"generators_first": True, "cut_frequency": 1}
        )


@pytest.mark.parametrize(
    ("stations", "settings", "words"),
    [
        (100, {"zones": 8}, "lists every generator set"),
        (4, {"bd": {"zoning_cuts": True}, "constraints": [{"terms": {("S1", "S2"): 1}, "at_most": 1}]}, "zoning_cuts"),
    ],
)
def test_bd_refuses_before_it_compiles(stations, settings, words, monkeypatch):
    monkeypatch.setattr("zonecli.methods.mip.benders.prepare", None)
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.solve(zonecli.generate(stations=stations), method="bd", **settings)
