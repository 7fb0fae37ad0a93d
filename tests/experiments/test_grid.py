"""Which runs an experiment makes: sweeps, rules, baselines, and flags over the config."""

import re
import sys
from unittest import mock

import pytest

import zonecli
from tests.support import line_instance, write
from zonecli.experiments import runner
from zonecli.experiments.execution import worker
from zonecli.experiments.results.outputs import redraw
from zonecli.experiments.results.rows import COLUMNS
from zonecli.experiments.runner import GridRunner

SMALL = {"stations": 5, "customers": 20}


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Starting a worker takes over a second, and test_compare.py covers that."""

    def run_here(runs, *_):
        yield from ((run, worker._attempt("solve", run)) for run in runs)

    monkeypatch.setattr(runner, "run_locally", run_here)


def planned(changes=(), **config):
    config = {"instances": {"generate": SMALL}, "methods": ["exact"]} | config
    return GridRunner(write("e.yaml", config), None, dict(changes)).runs


def test_a_sweep_solves_what_each_row_says(cli):
    config = """
        instances: {generate: {stations: 5, customers: 20, seeds: [0, 1]}}
        zones: 2
        methods: bd
        sweep: {tariffs.per_minute: [0.2, 0.6], ride_bonus: [0, 1.5], tariff: origin}
        figures: []
    """
    comparison = zonecli.compare(write("e.yaml", config), "results")
    expected, means = [], []
    for fare in (0.2, 0.6):
        for bonus in (0, 1.5):
            cities = [zonecli.generate(SMALL, seed=seed, tariffs={"per_minute": fare}) for seed in (0, 1)]
            first, second = (zonecli.solve(city, 2, method="bd", ride_bonus=bonus, tariff="origin") for city in cities)
            expected += [(fare, bonus, "origin", solution.objective) for solution in (first, second)]
            means.append([f"{fare:g}", f"{bonus:g}", "origin", f"{(first.profit + second.profit) / 2:.2f}"])
    assert comparison.runs["tariffs.per_minute", "ride_bonus", "tariff", "objective"].rows() == expected
    assert comparison.runs.columns == [*COLUMNS, "tariffs.per_minute", "ride_bonus", "tariff"]
    assert comparison.runs["problem_settings"][-1] == "ride_bonus=1.5; rules.tariff=origin"
    assert [row[:3] + row[-1:] for row in comparison.table("profit").rows] == means
    for redrawn in (cli("tables", "results"), cli("tables", "results", "--all")):
        assert redrawn.out == cli("compare", "e.yaml", "-o", "results").out


def test_a_swept_value_beats_the_recipes_sizes_and_seeds():
    generate = {"stations": 5, "sizes": [{"customers": 10, "vehicles": 2}, {"customers": 20}], "seeds": [0, 1]}
    runs = planned(instances={"generate": generate}, sweep={"vehicles": [3, "03"], "seed": [7], "settings.seed": [4]})
    assert [(run.instance.name, run.settings.seed) for run in runs] == [("I5K10V3seed7", 4), ("I5K20V3seed7", 4)]


def test_a_recipe_key_does_not_repeat_an_instance_that_has_no_recipe(city):
    runs = planned(instances={"files": city, "generate": SMALL}, sweep={"fees": [[0, 1], [2]], "gap": [0.1]})
    assert [(run.instance.fees, run.sweep, run.settings.gap) for run in runs] == [
        ((-1, 0, 1, 2, 3), {"fees": None, "target_gap": 0.1}, 0.1),
        ((0, 1), {"fees": "[0, 1]", "target_gap": 0.1}, 0.1),
        ((2,), {"fees": "[2]", "target_gap": 0.1}, 0.1),
    ]


def test_a_setting_that_a_method_ignores_is_one_run():
    runs = planned(methods=["exact", "bd"], sweep={"bd.queue_cuts": ["yes", "no"], "zones": [2]})
    assert [(run.sweep["bd.queue_cuts"], run.settings.zones) for run in runs] == [(True, 2)] * 2 + [(False, 2)] * 2
    assert len({run.key for run in runs}) == 3


def test_a_variant_can_give_a_setting_its_default_back():
    variant = {"method": "bd", "label": "mixed", "bd": {"mixed_cuts": True}}
    for changes in ({}, {"gap": 0.1}):
        runs = planned(changes, bd={"mixed_cuts": False}, methods=["bd", variant])
        assert [run.settings.bd.mixed_cuts for run in runs] == [False, True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sweep:\n  ride_bonsu: [1]", 'line 3: sweep: "ride_bonsu" is no key .* Did you mean "ride_bonus"'),
        (
            "sweep:\n  tariffs.per_minut: [1]",
            'line 3: sweep: unknown key "tariffs.per_minut". Did you mean "per_minute"',
        ),
        ("sweep:\n  gap: [0, 5]", 'line 3: sweep: "gap" should be at most'),
        ("sweep:\n  gap: []", "line 3.*too few items"),
        ("sweep:\n  gap.x: [1]", "line 3: sweep:.*should be a valid number"),
        ("sweep:\n  flat_fee: [1]", "under baselines.flat_fee"),
        ("sweep: {tariff: [pair], rules.tariff: [origin]}", "rules.tariff is swept twice"),
        ("sweep: {gap: [0.1]}\nmethods: [{method: bd, gap: 0}]", r"gap is also set by methods\[0\]"),
        ("sweep: {zones: [2]}\nzones: [3]", '"zones" and "sweep.zones" say the same thing'),
        (f"sweep: {{seed: {list(range(400))}, ride_bonus: {list(range(400))}}}", "runs is more than the limit"),
    ],
)
def test_a_faulty_sweep(cli, text, words):
    ran = cli("compare", write("e.yaml", "instances: {generate: {}}\n" + text), "--dry-run")
    assert ran.code == 2
    assert re.search("e.yaml.*" + words, ran.err), ran.err


def test_a_recipe_key_is_refused_where_nothing_is_generated(city):
    with pytest.raises(zonecli.InputError, match="no instance is made by"):
        planned(instances={"files": city}, sweep={"customers": [10]})


def test_flags_beat_the_variants_and_the_sweep():
    variant = {"method": "search", "rules": {"tariff": "origin", "min_stations": 2}}
    config = {"zones": 2, "methods": [variant], "sweep": {"time_limit": [1, 2], "ride_bonus": [3]}}
    (run,) = planned({"time_limit": 9, "tariff": "destination"}, **config)
    assert (run.settings.time_limit, run.sweep) == (9, {"ride_bonus": 3})
    assert run.settings.rules == zonecli.Rules(tariff="destination", min_stations=2)
    runs = planned({"rules": write("rules.yaml", "max_stations: 4")}, **config)
    assert [run.settings.rules for run in runs] == [zonecli.Rules(max_stations=4)] * 2


def test_baselines_are_fitted_like_the_plans_and_keep_only_the_tariff():
    runs = planned(
        instances={"generate": SMALL | {"stations": 9, "scenarios": 4}},
        methods=["bd", {"method": "bd", "label": "half", "holdout": 0.5}],
        rules={"tariff": "origin", "max_stations": 3},
        constraints=[{"terms": [["S1", "S2", 1]], "at_most": 0}],
        gap=0.1,
        baselines={"fix_zones": "area", "flat_fee": 1},
    )[2:]
    assert [(run.label, run.settings.holdout, run.settings.rules.tariff) for run in runs] == [
        ("zones by area", None, "origin"),
        ("flat fee of 1", None, "pair"),
        ("zones by area", 0.5, "origin"),
        ("flat fee of 1", 0.5, "pair"),
    ]
    assert {(run.cannot_run, run.settings.gap, run.settings.rules.restricts_zones) for run in runs} == {
        (None, 0, False)
    }


def test_rules_and_constraints_from_the_config_to_the_tables(cli):
    # A to B earns 1 and pays no fee. B to C earns 4 and pays a fee of 1, unless it has to cost the same as A to B.
    write("line.json", line_instance([0, 1, 3], [("A", "B", 1, 0), ("B", "C", 4, 1)]))
    same_fee = [{"terms": [["A", "B", 1], ["B", "C", -1]], "at_least": 0, "at_most": 0}]
    methods = ["exact", {"method": "bd", "constraints": same_fee}, {"method": "search", "constraints": same_fee}]
    methods.append({"method": "bd", "label": "no way", "rules": {"together": [["A", "C"]]}})
    config = {"instances": {"files": "line.json"}, "zones": 2, "methods": methods, "baselines": {"flat_fee": 0}}
    comparison = zonecli.compare(config, "results", figures=[])
    assert comparison.runs["status", "objective", "bound"].rows() == [
        ("optimal", 6, 6),
        ("optimal", 5, 5),
        ("skipped", None, None),
        ("infeasible", None, None),
        ("optimal", 5, 5),
    ]
    assert "search does not support constraints on the fees" in comparison.runs["reason"][2]
    assert [row[-1] for row in comparison.table("baselines").rows] == ["", "+20.0%", "", "+0.0%"]
    assert "4 already stored, 1 to do" in cli("compare", write("e.yaml", config), "-o", "results", "--no-figures").err


def test_holdout_rules_and_tariff_are_flags(cli):
    instance = zonecli.generate(SMALL, scenarios=4)
    zonecli.save_instance(instance, "city.json")
    flags = ["--holdout", 0.5, "--rules", write("rules.yaml", "min_stations: 2"), "--tariff", "origin"]
    ran = cli("compare", "city.json", "--zones", 2, "--method", "bd", *flags, "--no-figures")
    solution = zonecli.solve(instance, 2, method="bd", holdout=0.5, rules={"min_stations": 2}, tariff="origin")
    uplifts = [f"{uplift:+.1%}" for uplift in (solution.in_sample_uplift, solution.holdout.over_flat_fee.uplift)]
    assert ["2", "1", *uplifts] in [line.split()[-4:] for line in ran.out.splitlines()]


def test_the_same_demand_in_two_currencies_is_one_run_but_two_rows(cli):
    for currency in ("USD", "SEK"):
        write(f"{currency}.json", line_instance([0, 1, 3], [("A", "B", 1, 0)]) | {"currency": currency})
    comparison = zonecli.compare({"instances": {"files": "*.json"}, "methods": "exact", "figures": []}, "results")
    assert [row[:2] for row in comparison.table("profit").rows] == [["line", "SEK"], ["line (2)", "USD"]]
    assert comparison.runs["key"].n_unique() == 1


def test_each_setting_reaches_its_run_and_its_key():
    variant = {"method": "bd", "label": "own", "time_limit": 5, "threads": 2}
    config = {"methods": ["bd", variant], "solvers": ["highs", "cbc"], "time_limit": 9, "baselines": {"flat_fee": 1}}
    runs = planned(sweep={"ride_bonus": [2]}, **config)
    assert [(run.label, run.settings.solver, run.settings.time_limit, run.settings.ride_bonus) for run in runs] == [
        ("bd (highs)", "highs", 9, 2),
        ("bd (cbc)", "cbc", 9, 2),
        ("own (highs)", "highs", 5, 2),
        ("own (cbc)", "cbc", 5, 2),
        ("flat fee of 1", "highs", 9, 2),
    ]
    assert [run.with_default_threads(7).settings.threads for run in runs] == [7, 7, 2, 2, 7]
    assert len({run.key for run in planned(sweep={"time_limit": [1, 2], "tariffs.per_minute": [1, 2]})}) == 4


def test_on_the_whole_day_a_flat_fee_has_no_periods_and_exact_is_skipped():
    config = {"periods": ["06:00", "15:00"], "baselines": {"fix_zones": "area", "flat_fee": 1}}
    exact, areas, flat = planned(instances={"generate": SMALL | {"days": 1}}, **config)
    assert "exact does not support" in exact.cannot_run
    assert [(run.cannot_run, len(run.settings.periods)) for run in (areas, flat)] == [(None, 2), (None, 0)]


def test_recipes_that_differ_are_not_averaged_even_when_nothing_is_swept():
    recipes = [SMALL | {"scenarios": 2, "tariffs": {"per_minute": fare}, "seeds": [0, 1]} for fare in (0.2, 0.4)]
    config = {"instances": {"generate": recipes}, "methods": "exact", "figures": []}
    table = zonecli.compare(config, "results").table("profit")
    assert [row[:-1] for row in (table.headers, *table.rows)] == [
        ["tariffs.per_minute", "Stations", "Customers", "Vehicles", "Seeds"],
        ["0.2", "5", "20", "5", "2"],
        ["0.4", "5", "20", "5", "2"],
    ]


def test_one_stored_run_serves_each_label_and_point_and_later_grids_keep_them_apart(cli, city):
    config = {"instances": {"files": city}, "methods": ["exact", {"method": "exact", "label": "same"}], "figures": []}
    runs = zonecli.compare(config, "results", sweep={"bd.queue_cuts": [True, False], "time_limit": [7]}).runs
    assert runs["label", "bd.queue_cuts"].rows() == [("exact", True), ("same", True), ("exact", False), ("same", False)]
    assert runs["key"].n_unique() == 1
    zonecli.compare(config, "results", methods="exact", sweep={"time_limit": [8]}, gap=0.1)
    every = redraw("results", every_run=True, figure_formats=[]).runs
    assert (every["label"].n_unique(), set(every["bd.queue_cuts"])) == (2, {True, None})


def test_a_run_keeps_its_bound_and_its_work_whether_or_not_it_has_a_plan(city):
    write("loose.py", "def plan(job):\n    job.tighten(200)\n    return job.problem.plan([0, 1, 2], 1)\n")
    write("idle.py", "def run(job):\n    job.tighten(30)\n    job.count('rounds', 4)\n")
    config = {"instances": {"files": city}, "methods": ["loose:plan", "idle:run"], "figures": []}
    with mock.patch.object(sys, "meta_path", [*sys.meta_path]), mock.patch.object(sys, "path", [*sys.path]):
        first, second = GridRunner(config, "results", {}).run(1, None, runner.Watcher()).runs.rows(named=True)
    assert first["bound"] == zonecli.Problem(zonecli.load_instance(city)).bound() > first["objective"]
    assert (second["status"], second["bound"], second["own_bound"], second["rounds"]) == ("failed", 30, 30, 4)


def test_the_authors_draws_can_be_swept_and_are_averaged_by_the_fleet_that_was_drawn(reference):
    study = {"data": reference / "data/copenhagen-20", "stations": 10, "customers": 100, "vehicles": 1, "seeds": [0, 3]}
    config = {"instances": {"study": study}, "methods": "exact", "sweep": {"vehicles": [25, 40]}, "figures": []}
    rows = zonecli.compare(config, "results").table("profit").rows
    assert [row[:4] for row in rows] == [["10", "100", "25", "2"], ["10", "100", "40", "2"]]
