"""`on_master`: a researcher's rows in the masters of `bd`, against the brute force."""

import re
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import zonecli
from tests import brute_force
from tests.support import ROOT, line_instance, need_solver
from zonecli.methods.mip.solvers import SOLVERS

# Nobody travels from or to C, and the best flat fee is 1.
LINE = line_instance([0, 1, 3], [("A", "B", 1, 1), ("B", "A", 2, 1), ("A", "A", 1, 0)], fees=(0, 1, 2), cars=2)


def solve_line(on_master, **options):
    return zonecli.solve(zonecli.instance_from_dict(LINE), 2, on_master=on_master, **{"method": "bd"} | options)


def the_manuals_example():
    manual = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/**/*.md"))
    source = re.search(r"def simple_prices.*?\n\n\n", manual, re.DOTALL)[0]
    names = {"pyo": pyo, "zonecli": zonecli}
    exec(source.replace("S1", "s1"), names)
    return names["simple_prices"]


def has_simple_prices(generators, zone, fees):
    inside_is_cheapest = all(row[a] == min(row) for a, row in enumerate(fees))
    return len({fee for row in fees for fee in row}) <= 2 and inside_is_cheapest and zone.count(zone[1]) >= 3


def by_number(master):
    """It tells apart sets with the same zones, and the zones' numbers. Its LP has solutions where it has none."""
    model = master.model
    model.half, model.spare = pyo.Var(domain=pyo.Integers), pyo.Var()
    model.even = pyo.Constraint(expr=2 * (master.fee(0, 1) + master.fee(1, 1)) == 2 * model.half)
    master.charges(1, 0, master.menu[0]).fix(int("s2" in master.generators))
    master.add(master.generators[0] != "s0")


def obeys_by_number(menu):
    return lambda generators, zone, fees: (
        (fees[0][1] + fees[1][1]) % 1 == 0 and (fees[1][0] == menu[0]) == (2 in generators) and generators[0] != 0
    )


def check(data, on_master, obeys, rules, constraints=(), **options):
    """Returns whether a plan exists."""
    values = [
        brute_force.earnings(data, zone, fees)
        for generators, zone in brute_force.tessellations(data, 2)
        for fees in brute_force.fee_tables(data, 2, rules.get("tariff", "pair"))
        if obeys(generators, zone, fees)
        and brute_force.zones_obey(data, zone, rules)
        and brute_force.fees_obey(data, zone, fees, constraints)
    ]
    given = [zonecli.FeeConstraint(terms=terms, at_least=low, at_most=high) for terms, low, high in constraints]
    city = zonecli.instance_from_dict(data)
    options |= {"method": "bd", "on_master": on_master, "rules": rules, "constraints": given, "ties": "free"}
    if not values:
        with pytest.raises((zonecli.NoPlanError, zonecli.InputError)) as caught:
            zonecli.solve(city, 2, **options)
        assert caught.type is zonecli.InputError or caught.value.infeasible
        return False
    solution = zonecli.solve(city, 2, **options)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(max(values), abs=1e-7))
    assert min(point.bound for point in solution.trace) >= max(values) - 1e-5
    assert all(point.incumbent is None or point.incumbent <= max(values) + 1e-7 for point in solution.trace)
    plan = solution.plan_for(city)
    assert obeys(plan.generators, tuple(plan.zone.tolist()), plan.fees.tolist())
    brute_force.assert_true_plan(data, solution)
    brute_force.assert_obeys(data, solution, rules, constraints)
    return True


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_manuals_example(solver):
    need_solver(solver)
    for seed in range(12 if solver == "highs" else 3):
        data = brute_force.tiny_instance(seed, stations=5, fees=3, customers=25)
        assert check(data, the_manuals_example(), has_simple_prices, {}, solver=solver)


@pytest.mark.parametrize("solver", SOLVERS)
def test_rows_on_generators_and_numbers_beside_rules_and_constraints(solver):
    need_solver(solver)
    found = set()
    for seed in range(30 if solver == "highs" else 4):
        data = brute_force.tiny_instance(seed, stations=5, fees=3, customers=4 if seed % 5 == 0 else 20)
        rules = brute_force.tiny_rules(data, 2, seed) if seed % 2 else {}
        terms = {("s0", "s1"): 1, ("s3", "s2"): 2, ("s4", "s4"): 1}
        constraints = [(terms, -99, 4 * data["fees"][1])] if seed % 3 else []
        found.add(check(data, by_number, obeys_by_number(data["fees"]), rules, constraints, solver=solver))
    assert found == {True, False} or (solver != "highs" and True in found)


def nothing_to_c_at_one(master):
    for origin in range(2):
        master.add(master.charges(origin, master.zone_of("C"), 1) == 0)


def test_a_fee_that_nobody_meets_keeps_to_the_rows():
    solution = solve_line(nothing_to_c_at_one)
    assert (solution.best_flat_fee.fee, solution.zones[1].stations[-1]) == (1, "C")
    assert 1 not in np.array(solution.fees)[:, 1]
    assert "on_master" in solution.warnings[0]


def test_with_no_time_only_a_plan_that_meets_the_rows_is_returned():
    assert solve_line(lambda master: None, time_limit=1e-9).objective == 5
    with pytest.raises(zonecli.NoPlanError, match="time limit before it found a plan") as caught:
        solve_line(nothing_to_c_at_one, time_limit=1e-9)
    assert not caught.value.infeasible


def test_a_start_is_checked_under_the_solutions_numbers():
    def rising(master):
        master.add(master.fee(0, 0) + 1 <= master.fee(1, 1))

    problem = zonecli.Problem(zonecli.instance_from_dict(LINE), 2)
    kept = solve_line(rising, start=problem.plan(["C", "A"], [[2, 0], [0, 0]]), time_limit=1e-9)
    assert (kept.objective, kept.fees) == (4, [[0, 0], [0, 2]])
    with pytest.raises(zonecli.InvalidPlanError, match="rows of on_master"):
        solve_line(rising, start=problem.plan(["C", "A"], [[0, 0], [0, 2]]))


def test_rows_that_no_plan_meets():
    with pytest.raises(zonecli.NoPlanError, match="rows of on_master") as caught:
        solve_line(lambda master: master.add(master.fee(0, 1) >= 3))
    assert caught.value.infeasible


def test_a_fixed_fee_cannot_lift_a_cap():
    cap = zonecli.FeeConstraint(terms={("A", "A"): 1}, at_most=0)
    with pytest.raises(zonecli.NoPlanError):
        solve_line(lambda master: master.charges(0, 0, 2).fix(1), constraints=[cap])


def test_the_written_master_has_the_rows():
    solve_line(nothing_to_c_at_one, write_model="master.lp")
    assert "own_rows(2)" in Path("master.lp").read_text()


def test_a_holdout_fits_under_the_rows():
    city = zonecli.generate(stations=5, customers=40, scenarios=6)
    solution = zonecli.solve(city, 2, method="bd", holdout=0.5, on_master=lambda m: m.add(m.fee(0, 1) <= -1))
    assert (solution.fees[0][1], solution.holdout.profit is not None) == (-1, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(
            ({"method": name}, f"{name} does not support on_master. Use bd.")
            for name in ("auto", "exact", "search", "milp", "milp-paper", "bd-paper")
        ),
        ({"method": lambda job: None}, "does not support on_master"),
        ({"measure": zonecli.Measure(lambda plan: 0, 1)}, "does not support on_master"),
        ({"flat_fee": 1}, "leave out fix_zones and flat_fee"),
        ({"fix_zones": {"A": "1", "B": "1", "C": "2"}}, "leave out fix_zones and flat_fee"),
        ({"bd": {"zoning_cuts": True}}, "zoning_cuts does not support on_master"),
        ({"bd": {"selectors": False}}, "selectors=false does not support on_master"),
    ],
)
def test_whatever_cannot_keep_to_the_rows_is_refused(options, words):
    with pytest.raises(zonecli.InputError, match=words):
        solve_line(nothing_to_c_at_one, **options)


def adding(name, make):
    return lambda master: setattr(master.model, name, make(master))


STRANGER = pyo.ConcreteModel()
STRANGER.x = pyo.Var()


@pytest.mark.parametrize(
    ("on_master", "words"),
    [
        (3, "should be a function"),
        (lambda m: m.fee(0, 1) <= 0, "Add each row with master.add"),
        (lambda m: m.add(m.fee(0, 1) * m.fee(1, 0) <= 1), r"own_rows\[1\], which a solver cannot take"),
        (lambda m: m.add(m.fee(0, 1) <= STRANGER.x), "not in this master"),
        (lambda m: m.add(m.model.profit.expr >= 1), "only an estimate"),
        (lambda m: m.model.part_profit[0].setub(0), "only an estimate"),
        (lambda m: m.model.part_profit[0].fix(0), "only an estimate"),
        (lambda m: m.model.one_fee[0, 0].deactivate(), "the master's one_fee"),
        (lambda m: m.model.del_component("cuts"), "the master's cuts"),
        (lambda m: m.model.profit.set_value(m.fee(0, 0)), "the master's profit"),
        (adding("other", lambda m: pyo.Objective(expr=m.fee(0, 0))), "changed the objective"),
        (adding("one", lambda m: pyo.SOSConstraint(var=m.model.zone_fee, sos=1)), "the SOSConstraint one"),
        (adding("odd", lambda m: pyo.Var(domain=pyo.RangeSet(1, 5, 2))), "odd, whose domain"),
        (lambda m: m.fee("A", 0), "zone_of gives"),
        (lambda m: m.fee(0, -1), "not a zone from 0 to 1"),
        (lambda m: m.charges(0, 0, 7), "not on the menu"),
        (lambda m: m.zone_of("Z"), "not a station"),
    ],
)
def test_nothing_that_the_function_does_is_ignored(on_master, words):
    scarce = zonecli.generate(stations=4, customers=60, vehicles=6, fees=[0, 1, 2])
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.solve(scarce, 2, method="bd", on_master=on_master)


def test_the_functions_own_error_reaches_its_author():
    with pytest.raises(ZeroDivisionError):
        solve_line(lambda master: 1 / 0)
