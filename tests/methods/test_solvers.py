"""The ways in which each solver can give a wrong answer in silence, and the messages when it cannot run."""

import sys
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

import zonecli
from tests.support import job_for, line_instance, need_solver, write
from zonecli.methods.mip import size
from zonecli.methods.mip.matrix import Matrix, Row
from zonecli.methods.mip.solvers import SOLVERS, cbc, highs
from zonecli.methods.mip.solvers.contract import Outcome, SolverCall

SMALL = line_instance([0, 1, 3], [("A", "B", 1, 0), ("A", "C", 4, 1), ("B", "A", 3, 1), ("C", "A", 2, 0)])


def solve(**settings):
    return zonecli.solve(zonecli.instance_from_dict(SMALL), 2, **{"method": "milp"} | settings)


def knapsack(items, rows, equality=False):
    """With equalities it is a market split, on which no solver finds any solution soon."""
    weights, model = np.random.default_rng(0).integers(1, 100, (rows + 1, items)).tolist(), pyo.ConcreteModel()
    model.x, model.rows = pyo.Var(range(items), domain=pyo.Binary), pyo.ConstraintList()
    for row in weights[1:]:
        load = sum(weight * model.x[item] for item, weight in enumerate(row))
        model.rows.add(load == sum(row) // 2 if equality else load <= sum(row) // 2)
    model.value = pyo.Objective(expr=sum(w * model.x[i] for i, w in enumerate(weights[0])), sense=pyo.maximize)
    return Matrix(model)


@pytest.fixture(params=SOLVERS)
def solver(request):
    need_solver(request.param)
    return SOLVERS[request.param]


def test_a_maximum_is_the_maximum(solver):
    matrix, points = knapsack(12, 2), (np.arange(4096)[:, None] >> np.arange(12)) & 1
    fits = np.all([points @ row.coefficients <= row.upper for row in matrix.rows()], axis=0)
    outcome = solver.solve(matrix, SolverCall(60))
    assert -matrix.cost @ outcome.values == pytest.approx((points[fits] @ -matrix.cost).max())
    assert outcome.bound == pytest.approx(-matrix.cost @ outcome.values)


def test_a_time_limit_gives_no_fractional_solution_and_a_bound_of_the_right_sign(solver):
    outcome = solver.solve(knapsack(60, 7, equality=True), SolverCall(1))
    assert (outcome.values, outcome.timed_out) == (None, True)
    assert outcome.bound > 1000


def test_stopping_on_the_gap_keeps_a_true_bound_within_our_gap(solver):
    matrix = knapsack(40, 5)
    best = SOLVERS["highs"].solve(matrix, SolverCall(600)).bound
    outcome = solver.solve(matrix, SolverCall(600, gap=0.05))
    value = -matrix.cost @ outcome.values
    assert value - 1e-6 <= best <= outcome.bound + 1e-6 <= 1.05 * value + 1e-3


def test_a_stop_request_ends_the_solve(solver):
    assert not solver.solve(knapsack(60, 7, equality=True), SolverCall(300, should_stop=lambda: True)).timed_out


def test_options_reach_the_solver_and_unknown_ones_are_refused(solver):
    name = {"highs": "time_limit", "gurobi": "TimeLimit", "cbc": "sec", "scip": "limits/time"}[solver.name]
    assert solver.solve(knapsack(60, 7, equality=True), SolverCall(3000, options={name: "0.2"})).timed_out
    with pytest.raises(zonecli.InputError, match="no_such_option"):
        solve(solver=solver.name, solver_options={"no_such_option": 1})


@pytest.mark.parametrize("name", ["highs", "gurobi", "scip"])
def test_an_exception_in_a_callback_is_raised(name):
    need_solver(name)
    with pytest.raises(ZeroDivisionError):
        solve(method="bd-paper", solver=name, measure=zonecli.Measure(lambda plan: 1 / 0, 1))


@pytest.mark.parametrize("name", ["gurobi", "scip"])
def test_a_single_tree_counts_each_cut_once(name):
    need_solver(name)
    solution = solve(method="bd-paper-novi", solver=name, paper={"relaxation_cuts": False, "single_tree": True})
    assert solution.statistics.rounds is None
    assert 0 < solution.statistics.cuts["integer"] <= 3 * 16  # generator sets times fee matrices


def test_highs_dropping_rows_is_noticed():
    matrix = knapsack(5, 2)
    matrix.add(Row([0], [1e16], 0, 1))
    with pytest.raises(zonecli.SolverError, match="rows"):
        highs.load(matrix)


def test_highs_takes_a_new_number_of_threads():
    assert [solve(threads=threads).status for threads in (1, 2, 1)] == ["optimal"] * 3
    assert all(SOLVERS["highs"].solve(knapsack(9, 2), SolverCall(60, threads=n)).values is not None for n in (1, 2))


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a script")
def test_cbcbox_is_not_taken_for_cbc(tmp_path, monkeypatch):
    write(tmp_path / "cbc", "#!/usr/bin/env python\nfrom cbcbox import main\n").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cbc.executable() is None
    with pytest.raises(zonecli.InputError, match="apt-get install coinor-cbc"):
        solve(solver="cbc")


def test_cbc_saying_optimal_at_the_gap_proves_nothing():
    solution = "Optimal - objective value -10.0\n 0 x0 1 0\n"
    assert (
        cbc.read_outcome(solution, "Optimal solution found (within gap tolerance)\nLower bound: -10.400", 1).bound
        > 10.4
    )
    assert cbc.read_outcome(solution, "Optimal solution found (within gap tolerance)", 1).bound == np.inf


def test_a_false_optimum_is_caught_by_the_evaluator(monkeypatch):
    real = highs.solve
    monkeypatch.setattr(highs, "solve", lambda *arguments: Outcome(real(*arguments).values, bound=1.0))
    with pytest.raises(zonecli.SolverError, match="cannot be trusted"):
        solve()


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "zonecli.methods.mip.solvers.scip", None)
    with pytest.raises(zonecli.InputError, match=r'pip install "\.\[scip\]"'):
        solve(solver="scip")


def test_the_free_gurobi_licence_says_what_to_do():
    need_solver("gurobi")
    if SOLVERS["gurobi"].check().licence == "full":
        pytest.skip("this Gurobi has a full licence")
    with pytest.raises(zonecli.SolverError, match=r"free licence .* --solver highs"):
        zonecli.solve(zonecli.generate(stations=10, customers=50), method="milp", solver="gurobi")


@pytest.mark.parametrize("method", ["milp", "milp-paper", "bd-paper"])
def test_a_model_too_big_for_memory_is_refused(method):
    with pytest.raises(zonecli.InputError, match=r"GB .* --method auto"):
        zonecli.solve(zonecli.generate(stations=900, customers=9000), method=method, paper={"single_tree": False})


def test_the_size_estimate_is_near_the_truth():
    job, rows = job_for(SMALL, 2), solve(method="milp-paper").statistics.constraints
    assert 0.7 < size.paper_master_size(job, False).plus(size.paper_allocation_size(job)).rows / rows < 1.3


def test_an_lp_gives_its_value_and_duals(solver):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.Binary), pyo.Var(domain=pyo.Binary)
    model.room = pyo.Constraint(expr=2 * model.x + 2 * model.y <= 3)
    model.slack = pyo.Constraint(expr=model.x + 3 * model.y >= 0.5)
    model.value = pyo.Objective(expr=5 * model.x + 3 * model.y, sense=pyo.maximize)
    outcome = solver.solve(Matrix(model), SolverCall(60, relaxed=True, is_small=True))
    assert [*outcome.values, outcome.bound, *outcome.duals] == pytest.approx([1, 0.5, 6.5, 1.5, 0])


def test_a_cutoff_hides_no_better_solution_and_is_the_bound_if_there_is_none(solver):
    matrix = knapsack(12, 2)
    best = solver.solve(matrix, SolverCall(60)).bound
    assert -matrix.cost @ solver.solve(matrix, SolverCall(60, cutoff=best - 0.01)).values == pytest.approx(best)
    assert solver.solve(matrix, SolverCall(60, cutoff=best + 0.5)).bound == pytest.approx(best + 0.5)


@pytest.mark.parametrize(
    ("name", "option", "unsafe", "safe"),
    [
        ("cbc", "increment", 1, 1e-8),
        ("cbc", "INC", 0.5, 0),
        ("cbc", "dualT", 5, 1e-8),
        ("cbc", "reallyObjectiveScale", 0.4, None),
        ("cbc", "maxIterations", 5, None),
        ("cbc", "fixOnDj", 0.01, None),
        ("highs", "user_objective_scale", -1, 0),
        ("highs", "user_bound_scale", -2, 0),
        ("highs", "dual_feasibility_tolerance", 0.4, 1e-9),
        ("highs", "solve_relaxation", True, False),
        ("highs", "objective_bound", "-0x400", 0),
        ("gurobi", "Pool_Search_Mode", 2, 1),
        ("gurobi", "OptimalityTol", 0.01, 1e-8),
        ("scip", "constraints/countsols/active", True, False),
        ("scip", "numerics/epsilon", 1e-3, 1e-10),
    ],
)
def test_an_option_is_refused_only_where_it_could_falsify_the_bound(name, option, unsafe, safe):
    need_solver(name)
    with pytest.raises(zonecli.InputError, match=f'"{option}"'):
        solve(solver=name, solver_options={option: unsafe})
    if safe is not None:
        solution = solve(solver=name, solver_options={option: safe})
        assert (solution.status, solution.objective) == ("optimal", solve().objective)


@pytest.mark.parametrize(("name", "options"), [("gurobi", {"LazyConstraints": 0}), ("scip", {"misc/usesymmetry": 7})])
def test_a_single_tree_keeps_the_options_that_its_lazy_cuts_need(name, options):
    need_solver(name)
    assert solve(solver=name, solver_options=options).status == "optimal"
    with pytest.raises(zonecli.InputError, match="without the lazy cuts"):
        solve(method="bd-paper", solver=name, solver_options=options, paper={"single_tree": True})


@pytest.mark.parametrize(
    ("name", "option"), [("highs", "objective_bound"), ("gurobi", "Cutoff"), ("gurobi", "Cut_off"), ("cbc", "cutoff")]
)
def test_a_users_cutoff_proves_no_more_than_it_can(name, option):
    need_solver(name)
    solution = solve(solver=name, solver_options={option: -1000})
    assert solution.objective <= solve().objective <= solution.bound


@pytest.mark.parametrize("method", ["exact", "bd", "bd-paper", "milp"])
@pytest.mark.parametrize("factor", [1e-3 / 7, 1e-5 / 7])
def test_an_optimum_in_tiny_money_is_optimal(method, factor):
    usual = zonecli.generate(stations=4, customers=30, vehicles=15, seed=1)
    amounts = {name: getattr(usual.customers, name) * factor for name in ("fare", "cost", "max_fee")}
    tiny = replace(usual, fees=tuple(fee * factor for fee in usual.fees), customers=replace(usual.customers, **amounts))
    solution, optimum = zonecli.solve(tiny, 2, method=method), zonecli.solve(usual, 2).objective * factor
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum, abs=1e-9))


def test_highs_reaching_a_target_keeps_its_plan():
    matrix = knapsack(40, 5)
    outcome = SOLVERS["highs"].solve(matrix, SolverCall(60, options={"objective_target": "-100"}))
    assert 100 <= -matrix.cost @ outcome.values < outcome.bound


@pytest.mark.parametrize(
    ("option", "value"),
    [("cuts", "bogus"), ("pre", "off"), ("sec", "-5"), ("maxNodes", "1.5"), ("solve", "1"), ("printingOptions", "all")],
)
def test_cbc_ignores_no_option_in_silence(option, value):
    need_solver("cbc")
    with pytest.raises(zonecli.InputError, match=f'"{option}"'):
        solve(solver="cbc", solver_options={option: value})


def test_cbc_takes_its_options_by_any_name_that_it_knows():
    need_solver("cbc")
    assert solve(solver="cbc", solver_options={"cuts": "on", "preprocess": "off", "ratio": 0}).status == "optimal"
