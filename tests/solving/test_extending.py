"""A method of one's own, a starting plan, and what is refused by name."""

import functools
import inspect
import math
from pathlib import Path

import numpy as np
import pytest

import zonecli
from tests import brute_force
from tests.support import line_instance, write
from zonecli.solving.identity import distinguishing_settings
from zonecli.solving.registry import METHODS, Feature
from zonecli.solving.settings import Settings

DATA = line_instance([0, 1, 3, 4], [("A", "B", 1, 0), ("A", "C", 4, 1), ("B", "A", 3, 1), ("C", "A", 2, 0)])
LINE = zonecli.instance_from_dict(DATA)
CAP = zonecli.FeeConstraint(terms={("A", "B"): 1}, at_most=0)
REQUESTS = {
    Feature.ZONE_RULES: {"rules": {"min_stations": 2}},
    Feature.TARIFFS: {"tariff": "origin"},
    Feature.CONSTRAINTS: {"constraints": [CAP]},
}


def free_rides(job):
    return job.problem.plan([0, 2], 0)


def test_an_own_method_is_credited_with_its_own_plan_and_no_better():
    solution = zonecli.solve(LINE, 2, method=free_rides)
    assert (solution.objective, solution.status, solution.solver) == (1 + 3 + 2, "stalled", None)
    assert solution.objective < solution.best_flat_fee.profit < solution.bound
    assert solution.method.endswith("test_extending:free_rides")


def test_an_own_method_can_prove_its_plan():
    def every_plan(job, fees):
        for generators, zone in brute_force.tessellations(DATA, 2):
            for table in brute_force.fee_tables({"fees": fees}, 2, "pair"):
                job.offer(zonecli.Plan(zone, table, generators))
        job.tighten(job.objective)

    solution = zonecli.solve(LINE, 2, method=functools.partial(every_plan, fees=[0, 1]))
    assert (solution.status, solution.objective) == ("optimal", brute_force.optimum(DATA, 2))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda job: job.problem.plan([0, 2], 0.9), "the fee 0.9 is not on the menu"),
        (lambda job: zonecli.Plan([0, 1, 0, 1], [[0, 0], [0, 0]], [0, 1]), '"C" is in the zone of "A"'),
        (lambda job: job.problem.plan([0, 1, 2], 0), "should be 2, but it is 3"),
        (lambda job: [0, 0, 1, 1], "expected a zonecli.Plan"),
        (lambda job: job.tighten(1) or job.problem.plan([0, 2], 0), "cannot be trusted"),
    ],
)
def test_a_faulty_method_is_caught(method, words):
    with pytest.raises(zonecli.SolverError, match=words):
        zonecli.solve(LINE, 2, method=method)


def test_an_own_method_cannot_ignore_a_rule():
    with pytest.raises(zonecli.SolverError, match='"A" and "B" must be apart'):
        zonecli.solve(LINE, 2, method=free_rides, rules={"apart": [["A", "B"]]})


def test_a_plan_that_its_method_changes_later_is_kept_as_offered():
    def careless(job):
        plan = zonecli.Plan([0, 0, 1, 1], [[1, 1], [0, 0]])
        job.offer(plan)
        plan.fees[:] = 7

    zones = {"A": "west", "B": "west", "C": "east", "D": "east"}
    assert zonecli.solve(LINE, fix_zones=zones, method=careless).objective == 5 + 4 + 2


def test_an_own_method_by_name_on_the_command_line(cli):
    zonecli.save_instance(LINE, "line.json")
    write("by_name.py", "def flat(job):\n    return job.problem.plan(range(job.zones), 1)\n")
    assert cli("solve", "line.json", "--method", "by_name:flat", "--json").json["objective"] == 5 + 4
    write("wrong_arguments.py", "def flat(instance, zones):\n    pass\n")
    for name, words in [
        ("by_name:flta", "by_name has no function 'flta'. Did you mean"),
        ("no_such:flat", "There is no no_such.py in"),
        ("exat", '"exact"'),
        ("by_name.py:flat", "as in by_name:flat"),
        ("methods/by_name.py", "as in by_name:run"),
        ("wrong_arguments:flat", "one argument, a zonecli.Job, but it takes (instance, zones)"),
    ]:
        ran = cli("solve", "line.json", "--method", name)
        assert (ran.code, words in ran.err) == (2, True), ran.err


def test_a_crash_in_an_own_method_names_its_line(cli):
    zonecli.save_instance(LINE, "line.json")
    write("crashing.py", "import json\ndef run(job):\n    json.loads('')\n")
    ran = cli("solve", "line.json", "--method", "crashing:run")
    assert ran.code == 1
    assert "crashing:run crashed at line 3 of crashing.py (JSONDecodeError" in ran.err
    with pytest.raises(ZeroDivisionError):  # in Python, the caller gets their own exception
        zonecli.solve(LINE, 2, method=lambda job: 1 / 0)


def test_generators_may_be_given_by_id():
    plan = zonecli.Problem(LINE, 2).plan(np.array(["C", "A"]), 1)
    assert (plan.generators, plan.zone.tolist()) == ((2, 0), [1, 1, 0, 0])


@pytest.mark.parametrize(
    ("generators", "fees", "words"),
    [
        ([0, 4], 1, "the generator 4 is neither .* from 0 to 3"),
        ([0, -1], 1, "the generator -1 is neither"),
        (["A", "Z"], 1, 'the generator "Z" is neither'),
        ([0, 2], np.ones((3, 3)), r"a table of 2 by 2 fees.* shape \(3, 3\)"),
    ],
)
def test_a_plan_that_cannot_be_built_says_why(generators, fees, words):
    with pytest.raises(zonecli.InvalidPlanError, match=words):
        zonecli.Problem(LINE, 2).plan(generators, fees)


def test_one_constraint_needs_no_list():
    solution = zonecli.solve(LINE, 2, method=free_rides, constraints=CAP)
    assert solution.settings["constraints"] == [CAP.model_dump(mode="json")]


@pytest.mark.parametrize(("key", "words"), [("rules", "remove that heading"), ("constraints", "`zonecli compare`")])
def test_a_rules_file_with_an_experiments_key(key, words):
    with pytest.raises(zonecli.InputError, match=f'line 2: unknown key "{key}".*{words}'):
        zonecli.solve(LINE, 2, rules=write("rules.yaml", f"tariff: origin\n{key}:\n  min_stations: 2\n"))


@pytest.mark.parametrize("feature", REQUESTS)
@pytest.mark.parametrize("method", METHODS)
def test_a_method_obeys_what_it_declares_and_refuses_the_rest(method, feature):
    if feature in METHODS[method].supports:
        solution = zonecli.solve(LINE, 2, method=method, **REQUESTS[feature])
        options = {key: solution.settings[key] for key in ("rules", "constraints")}
        assert options != {key: Settings().model_dump(mode="json")[key] for key in options}
        zonecli.Problem(LINE, 2, **options).check(solution)
    else:
        with pytest.raises(zonecli.InputError, match=f"{method} does not support {feature.value}. Use .*milp"):
            zonecli.solve(LINE, 2, method=method, **REQUESTS[feature])


@pytest.mark.parametrize("method", METHODS)
def test_the_result_is_never_worse_than_the_start(method):
    city = zonecli.generate(stations=8, customers=100, vehicles=25)
    best = zonecli.solve(city, 3, method="exact")
    solution = zonecli.solve(city, 3, method=method, start=best, time_limit=1e-9)
    assert solution.objective == best.objective > best.best_flat_fee.profit
    assert solution.statistics.own_objective is None


def test_a_start_from_a_file_is_checked(cli):
    zonecli.save_instance(LINE, "line.json")
    cli("solve", "line.json", "--zones", 2, "-o", "plan.json")
    again = cli("solve", "line.json", "--zones", 2, "--start", "plan.json", "--time-limit", 1e-9, "--json")
    assert again.json["objective"] == brute_force.optimum(DATA, 2)
    ran = cli("solve", "line.json", "--zones", 3, "--start", "plan.json")
    assert ran.code == 2
    assert "plan.json: the start is not a valid plan here:\nthe number of zones should be 3" in ran.err


@pytest.mark.parametrize("method", ["exact", "search", "bd", "milp"])
def test_the_fallback_plan_obeys_the_rules(method):
    city = zonecli.generate(stations=20)
    rules = {"tariff": "origin", "min_stations": 4, "together": [["S1", "S2"]], "apart": [["S3", "S4"]]}
    solution = zonecli.solve(city, 3, method=method, rules=rules, time_limit=1e-9)
    zones = [set(zone.stations) for zone in solution.zones]
    assert min(map(len, zones)) >= 4
    assert any({"S1", "S2"} <= zone for zone in zones)
    assert not any({"S3", "S4"} <= zone for zone in zones)


def test_rules_from_a_file_and_no_plan_on_the_command_line(cli):
    zonecli.save_instance(LINE, "line.json")
    solve = ("solve", "line.json", "--zones", 2, "--method", "bd", "--json", "--rules")
    ran = cli(*solve, write("rules.yaml", "tariff: origin\napart: [[A, B]]\n"), "--tariff", "destination")
    rules = {"tariff": "destination", "apart": [["A", "B"]]}
    assert ran.json["objective"] == brute_force.optimum_under(DATA, 2, rules)
    ran = cli(*solve, write("rules.yaml", "together: [[A, D]]\n"))
    assert (ran.code, ran.json["status"], ran.json["bound"]) == (1, "failed", None)
    ran = cli(*solve, write("rules.yaml", "tariff: pair\nmin_station: 2\n"))
    assert (ran.code, ran.err) == (2, 'rules.yaml, line 2: unknown key "min_station". Did you mean "min_stations"?\n')


def test_solve_takes_a_problem_and_numpy_numbers():
    problem = zonecli.Problem(LINE, np.int64(2), constraints=[CAP], ride_bonus=np.float32(1))
    solution = zonecli.solve(problem, method="bd", time_limit=np.float64(30), seed=np.int32(1))
    expected = brute_force.optimum_under(DATA, 2, {}, bonus=1, constraints=[({("A", "B"): 1}, -math.inf, 0)])
    assert solution.objective == problem.evaluate(solution).objective == expected
    solution.save("plan.json")
    assert Settings(**zonecli.load_solution("plan.json").settings).constraints == (CAP,)


def test_every_setting_is_in_the_signature_of_solve():
    assert set(Settings.model_fields) <= set(inspect.signature(zonecli.solve).parameters)


def test_json_under_another_name_gets_a_notice(cli, city):
    assert "plan.csv will hold JSON" in cli("solve", city, "-o", "plan.csv").err
    assert Path("plan.csv").read_text().startswith("{")
    assert "will hold JSON" not in cli("solve", city, "-o", "plan.json").err


@pytest.mark.parametrize(
    ("settings", "stored"),
    [
        ({"method": "exact"}, {}),
        ({"method": "exact", "ties": "free"}, {}),
        ({"method": "bd", "bd": {"zoning_cuts": True}}, {}),
        ({"method": "bd"}, {"bd": {"zoning_cuts": False}}),
        ({"method": "bd-paper"}, {"paper": {"generators_first": True}}),
        ({"method": "bd-paper", "paper": {"single_tree": False}}, {"paper": {"single_tree": False}}),
    ],
)
def test_a_run_under_an_old_default_does_not_pass_for_one_under_the_new(settings, stored):
    assert distinguishing_settings(LINE, Settings(**settings)) == {"method": settings["method"]} | stored


def test_nor_does_a_run_with_free_ties_where_stations_share_a_spot():
    twins = zonecli.instance_from_dict(line_instance([0, 0, 1]))
    assert distinguishing_settings(twins, Settings()) == {"ties": "auto"}
