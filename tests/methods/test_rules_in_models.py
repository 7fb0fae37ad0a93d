"""Rules, tariffs and fee constraints in the methods that build a model, against the brute force."""

import math
import random

import pyomo.environ as pyo
import pytest

import zonecli
from tests import brute_force
from tests.support import line_instance, need_solver
from zonecli.methods.mip.benders import listing
from zonecli.methods.mip.solvers import SOLVERS

FORMS = {"milp": {"method": "milp"}, "bd": {"method": "bd"}, "one master": {"method": "bd", "bd": {"selectors": False}}}


def random_constraints(data, seed):
    draw, ids = random.Random(seed), [station["id"] for station in data["stations"]]
    constraints = []
    for _ in range(draw.randint(1, 2)):
        terms = {(draw.choice(ids), draw.choice(ids)): draw.choice([-1, 1, 2.5]) for _ in range(draw.randint(1, 3))}
        reachable = sum(weight * draw.choice(data["fees"]) for weight in terms.values())
        constraints.append((terms, *draw.choice([(-math.inf, reachable), (reachable, math.inf), (reachable,) * 2])))
    return constraints


def check(data, zones, rules, constraints=(), ties="free", **settings):
    """Returns whether a plan exists."""
    best = brute_force.optimum_under(data, zones, rules, ties, constraints=constraints)
    given = [
        zonecli.FeeConstraint(
            terms=terms, at_least=low if low > -math.inf else None, at_most=high if high < math.inf else None
        )
        for terms, low, high in constraints
    ]
    options = {"rules": rules, "constraints": given, "ties": ties, "threads": 1} | settings
    if best is None:
        with pytest.raises((zonecli.NoPlanError, zonecli.InputError)) as caught:
            zonecli.solve(zonecli.instance_from_dict(data), zones, **options)
        assert caught.type is zonecli.InputError or caught.value.infeasible
        return False
    solution = zonecli.solve(zonecli.instance_from_dict(data), zones, **options)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(best, abs=1e-7))
    assert min(point.bound for point in solution.trace) >= best - 1e-5
    brute_force.assert_true_plan(data, solution, ties)
    brute_force.assert_obeys(data, solution, rules, constraints)
    return True


def check_random_rules(seed, **settings):
    data, zones = brute_force.tiny_instance(seed, stations=5, fees=3, customers=18), 2 + seed % 2
    ties = "free" if seed % 3 else "first"
    return check(data, zones, brute_force.tiny_rules(data, zones, seed), ties=ties, **settings)


def check_random_constraints(seed, **settings):
    data = brute_force.tiny_instance(seed, stations=4, fees=3, customers=18)
    rules = brute_force.tiny_rules(data, 2, seed) if seed % 2 else {}
    return check(data, 2, rules, random_constraints(data, seed), **settings)


@pytest.mark.parametrize("form", FORMS)
def test_rules_alone_and_mixed(form):
    assert {check_random_rules(seed, **FORMS[form]) for seed in range(60 if form == "bd" else 10)} == {True, False}


@pytest.mark.parametrize("form", FORMS)
def test_fee_constraints_alone_and_with_rules(form):
    seeds = range(60 if form == "bd" else 16)
    assert {check_random_constraints(seed, **FORMS[form]) for seed in seeds} == {True, False}


@pytest.mark.parametrize("seed", range(30))
def test_bd_branches_on_ties_under_rules(seed):
    data = brute_force.tiny_instance(seed, stations=6, fees=2, customers=20)
    data["distance"] = [[min(away, 2) for away in row] for row in data["distance"]]
    check(data, 3, brute_force.tiny_rules(data, 3, seed), method="bd")


@pytest.mark.parametrize("solver", [name for name in SOLVERS if name != "highs"])
@pytest.mark.parametrize("method", ["bd", "milp"])
def test_on_the_other_solvers(method, solver):
    need_solver(solver)
    for seed in range(2):
        check_random_rules(seed, method=method, solver=solver)
        check_random_constraints(seed, method=method, solver=solver)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("form", FORMS)
def test_a_solver_proves_that_no_plan_exists(form, solver):
    need_solver(solver)
    city = zonecli.instance_from_dict(line_instance([0, 1, 3], [("A", "B", 1, 1)]))
    dearer = [{("A", "B"): 1, ("B", "A"): -1}, {("B", "A"): 1, ("A", "B"): -1}]
    # B lies between A and C, and of two trips only one can be the dearer.
    for request in (
        {"rules": {"together": [["A", "C"]]}},
        {"constraints": [zonecli.FeeConstraint(terms=terms, at_least=1) for terms in dearer]},
    ):
        with pytest.raises(zonecli.NoPlanError, match="no plan with 2 zones meets the rules") as caught:
            zonecli.solve(city, 2, solver=solver, **FORMS[form], **request)
        assert caught.value.infeasible


def test_the_built_model_has_the_constraint_and_the_optimum():
    data = line_instance([0, 1, 3], [("A", "B", 1000, 1000), ("B", "A", 2000, 1000)], fees=[0, 1000])
    cap = zonecli.FeeConstraint(terms={("A", "B"): 1, ("B", "A"): 1}, at_most=1000)
    model = zonecli.build_model(zonecli.instance_from_dict(data), 2, constraints=[cap])
    assert len(model.fee_constraint) == 1
    pyo.SolverFactory("appsi_highs").solve(model)
    assert pyo.value(model.profit) == pytest.approx(4000)


@pytest.mark.parametrize("method", ["bd", "bd-paper", "milp-paper"])
def test_every_model_can_be_looked_at(method):
    model = zonecli.build_model(zonecli.generate(stations=4, customers=10), 2, method=method)
    assert (len(model.joins), len(model.zone_fee), model.profit.sense) == (16, 80, pyo.maximize)


def caps_and_links(data, seed):
    """Caps, fees that must be equal, said in one row or in two, and a row on the mean: alone and mixed."""
    draw, ids, menu = random.Random(seed), [station["id"] for station in data["stations"]], data["fees"]
    pairs, constraints = [(origin, end) for origin in ids for end in ids], []
    for pair in draw.sample(pairs, draw.choice([0, 2, 5])):
        constraints.append(({pair: draw.choice([1, 2])}, *draw.choice([(-math.inf, menu[1]), (menu[1], math.inf)])))
    for origin, end in draw.sample(pairs, draw.choice([0, 1, len(pairs)])):
        other = (end, origin) if origin != end else draw.choice([pair for pair in pairs if pair != (origin, end)])
        sides = draw.choice([[(0, 0)], [(-math.inf, 0), (0, math.inf)], [(-0.1, 0.1)], [(-math.inf, 0)]])
        constraints += [({(origin, end): 1, other: -1}, *side) for side in sides]
    if draw.random() < 0.5:
        constraints.append((dict.fromkeys(pairs, 1), -math.inf, len(pairs) * (menu[0] + menu[1]) / 2))
    return constraints


@pytest.mark.parametrize("solver", SOLVERS)
def test_bd_under_caps_equal_fees_and_a_mean(solver):
    need_solver(solver)
    found = set()
    for seed in range(50 if solver == "highs" else 5):
        data = brute_force.tiny_instance(seed, stations=5, fees=3, customers=22)
        rules = brute_force.tiny_rules(data, 2, seed) if seed % 3 == 2 else {}
        found.add(check(data, 2, rules, caps_and_links(data, seed), method="bd", solver=solver))
    assert True in found


@pytest.mark.parametrize("longest", [1, 1000])
def test_bd_loses_no_set_where_it_walks_in_place_of_listing_all(longest, monkeypatch):
    for name, value in {"FEW_SETS": 0, "LONGEST_LIST": longest, "SCANS_A_STRETCH": 1, "STRETCHES_AT_ONCE": 2}.items():
        monkeypatch.setattr(listing, name, value)
    monkeypatch.setattr(listing, "CLIMBS", 1)
    monkeypatch.setattr(listing, "TRIES_A_CLIMB", 1)  # so that the first plan is a poor one
    for seed in range(20):
        data, zones = brute_force.tiny_instance(seed, stations=6, fees=3, customers=25), 2 + seed % 2
        rules = brute_force.tiny_rules(data, zones, seed) if seed % 4 > 1 else {}
        constraints = caps_and_links(data, seed) if zones == 2 else ()
        check(data, zones, rules, constraints, method="bd", threads=2, bd={"zoning_cuts": seed % 8 == 1})
