"""Every cell of every table, against values worked out on paper from made_up_runs.py."""

import pytest

from tests.experiments import made_up_runs
from tests.experiments.made_up_runs import PLANS, RACE, RACE_RECORDS, SWEEP, A, B, city, record
from zonecli.experiments.results.conditions import shown_runs
from zonecli.experiments.results.cross_check import contradictions
from zonecli.experiments.results.record import RunRecord
from zonecli.experiments.results.rows import frame_of, row_of
from zonecli.experiments.results.tables import all_tables
from zonecli.formats.upgrades import upgraded_run


def lines(runs, name):
    (table,) = (table for table in all_tables(runs) if table.name == name)
    return ["|".join(row) for row in (table.headers, *table.rows)]


def test_each_run_shows_only_what_the_method_found():
    assert lines(RACE, "each-run") == [
        "Instance|Method|Status|Zones|Objective|Bound|Gap|Seconds|Rounds|Cuts|Form",
        "a|milp|time_limit|3|8.00|12.00|50.00%|60.0|-|-|-",
        "a|bd|optimal|3|10.00|10.00|0.00%|2.0|3|5|generators first",
        "b|milp|gap_limit|3|20.00|20.10|0.50%|30.0|-|-|-",
        "b|bd|time_limit|3|20.00|22.00|10.00%|60.0|9|20|generators first",
        "c|milp|time_limit|3|-|-|-|61.0|-|-|-",
        "c|bd|time_limit|3|40.00|50.00|25.00%|64.0|12|35|generators first",
        "a|milp|failed|4|-|90.00|-|62.0|-|-|-",
        "a|bd|optimal|4|14.00|14.00|0.00%|6.0|4|0|generators first",
        "a|milp-paper|skipped|3|-|-|-|-|-|-|-",
    ]


def test_runs_csv_has_the_result_and_the_methods_own_part():
    frame = frame_of([row_of(record) for record in RACE_RECORDS[:7]])
    columns = ["objective", "bound", "own_objective", "own_bound", "own_gap", "rounds", "total_cuts", "cuts", "form"]
    assert [frame[columns].row(place) for place in (0, 1, 4, 6)] == [
        (8, 12, 8, 12, 0.5, None, None, None, None),
        (10, 10, 10, 10, 0, 3, 5, "queue=4; mixed=1; generator=120; farthest=10", "generators first"),
        (5, 500, None, None, None, None, None, None, None),
        (None, None, None, 90, None, None, None, None, None),
    ]


def test_the_seed_is_shown_apart():
    runs = shown_runs(
        [*RACE_RECORDS, record(B, "milp", "time_limit", 4, 6, zones=5), record(B, "search", "stalled", 10)]
    )
    assert lines(runs, "seeded") == [
        "Instance|Method|Zones|Own plan|Seed plan|Own bound|Seed bound|Gap with seed",
        "c|milp|3|-|5.00|-|500.00|9900.00%",
        "b|milp|5|4.00|5.00|6.00|500.00|20.00%",
        "b|search|3|10.00|5.00|-|500.00|4900.00%",
    ]
    assert lines(runs, "each-run")[-2].startswith("b|milp|time_limit|5|4.00|6.00|50.00%")


def test_a_run_of_the_first_release_is_credited_with_what_beats_its_seed():
    def record(*arguments, **more):
        stored = made_up_runs.record(*arguments, **more).model_dump(mode="json")
        del stored["settings"]["rules"]
        stored["solution"]["statistics"] = {}
        return RunRecord(**upgraded_run(stored))

    runs = [record(A, "milp", "time_limit", *own) for own in ((8, 12), (None, 12), (8, None))]
    assert [tuple(run.own) for run in shown_runs(runs)] == [(8, 12, 0.5), (None, 12, None), (8, None, None)]
    assert [tuple(run.own) for run in shown_runs([record(A, "milp", "optimal", 500)])] == [(500, 500, 0)]
    unseeded = {"trace": [{"seconds": 0, "incumbent": None, "bound": 500}]}
    (run,) = shown_runs([record(A, "milp-paper", "time_limit", 8, 12, result=unseeded)])
    assert tuple(run.own) == (8, 12, 0.5)


def test_a_plan_that_is_worse_than_the_seed_is_still_the_methods_own():
    (run,) = shown_runs([record(A, "search", "stalled", 4, result={"objective": 6})])
    assert tuple(run.own) == (4, None, None)


def test_a_proof_that_the_seed_is_best_is_the_methods_own():
    (run,) = shown_runs([record(A, "exact", "optimal", None, 5)])
    assert tuple(run.own) == (5, 5, 0)
    (run,) = shown_runs([record(A, "search", "optimal", 500, statistics={"own_bound": None})])
    assert tuple(run.own) == (500, 500, 0)


def test_summary():
    assert lines(RACE, "summary") == [
        "Stations|Method|Solved|Mean gap|Mean seconds|Slowest|Mean rounds|Mean cuts",
        "10|milp|1/4|25.25% (2/4)|53.2*|62.0*|-|-",
        "10|bd|2/4|8.75%|33.0*|64.0*|7|15",
    ]


def test_times_mark_an_unsolved_run_and_do_not_average_it_in():
    assert lines(RACE, "times") == [
        "Instance|Zones|Objective|milp|bd",
        "a|3|10.00|60.0*|2.0",
        "b|3|20.00|30.0|60.0*",
        "average, 100 customers|3||30.0 (1/2)|2.0 (1/2)",
        "c|3|40.00*|61.0*|64.0*",
        "average, 10 stations|3||30.0 (1/3)|2.0 (1/3)",
        "a|4|14.00|62.0*|6.0",
    ]


def test_the_times_of_many_methods_go_on_in_a_second_table():
    runs = shown_runs([record(A, f"bd {number}", plan=9, seconds=number) for number in range(1, 9)])
    assert lines(runs, "times")[1:] + lines(runs, "times-2") == [
        "a|3|9.00|1.0|2.0|3.0|4.0|5.0|6.0",
        "Instance|Zones|Objective|bd 7|bd 8",
        "a|3|9.00|7.0|8.0",
    ]


def test_gaps_are_reduced_on_the_problems_where_both_have_one():
    # milp has 50% and 0.5% on a and b, where bd has 0% and 10%: 1 - 10 / 50.5 is 80.2%.
    assert lines(RACE, "gaps") == [
        "Stations|Zones|Customers|Method|Mean gap|Reduction|Solved|No plan",
        "10|3|100|milp|25.25%|-|1/2|0",
        "10|3|100|bd|5.00%|80.2%|1/2|0",
        "10|3|200|milp|-|-|0/1|1",
        "10|3|200|bd|25.00%|-|0/1|0",
        "10|3|all|milp|25.25% (2/3)|-|1/3|1",
        "10|3|all|bd|11.67%|80.2%|1/3|0",
        "10|4|100|milp|-|-|0/1|1",
        "10|4|100|bd|0.00%|-|1/1|0",
        "10|all|all|milp|25.25% (2/4)|-|1/4|2",
        "10|all|all|bd|8.75%|80.2%|2/4|0",
    ]


def test_baselines_have_the_best_plans_uplift_in_profit_over_them():
    assert lines(PLANS, "baselines") == [
        "Instance|Plan|Profit (EUR)|Service rate|Uplift over it",
        "a|3 zones|120.00|80.0%|",
        "|area|100.00|70.0%|+20.0%",
        "|flat|80.00|50.0%|+50.0%",
        "a|4 zones|150.00*|90.0%|",
        "|area|100.00|70.0%|+50.0%",
        "|flat|80.00|50.0%|+87.5%",
        "b|3 zones|60.00|60.0%|",
        "|flat|75.00|40.0%|-20.0%",
    ]


def test_a_plan_is_not_set_against_a_baseline_of_other_scenarios():
    runs = [record(A, "exact", plan=30, holdout=0.5)]
    runs += [record(A, "flat", plan=plan, flat_fee=1, holdout=share) for plan, share in ((10, None), (20, 0.5))]
    assert lines(shown_runs(runs), "baselines")[2:] == ["|flat|20.00|-|+50.0%"]


def test_fee_shares_count_the_rides_of_all_seeds_together():
    assert lines(PLANS, "served-by-fee") == [
        "Stations|Customers|Vehicles|Plan|0|1|2",
        "10|100|20|3 zones|10.0%|70.0%|20.0%",
        "10|100|20|4 zones|80.0%|20.0%|0.0%",
        "10|100|20|area|50.0%|50.0%|0.0%",
        "10|100|20|flat|0.0%|25.0%|75.0%",
        "10|100|30|3 zones|0.0%|0.0%|100.0%",
        "10|200|40|3 zones|100.0%|0.0%|0.0%",
    ]


def test_profit_is_a_mean_over_seeds_and_says_how_many():
    assert lines(PLANS, "profit") == [
        "Stations|Customers|Vehicles|Seeds|3 zones|4 zones",
        "10|100|20|2|90.00|150.00* (1/2)",
        "10|100|30|1|200.00|-",
        "10|200|40|1|300.00|-",
    ]


def held_out(instance, label, in_sample, uplift, status="optimal", **settings):
    figures = {"objective": 1, "profit": 1, "requests": 1, "served": 1, "service_rate": 1, "served_by_fee": []}
    over = {"baseline_profit": 1, "gain": 0, "gain_interval": None, "uplift": uplift, "interval": None}
    holdout = {"share": 0.3, "fitted_scenarios": 7, "held_out_scenarios": 3, "over_flat_fee": over, **figures}
    result = {"in_sample_uplift": in_sample, "holdout": holdout}
    return record(instance, label, status, 10, 10, result=result, **{"holdout": 0.3} | settings)


def test_holdout_keeps_in_sample_and_held_out_apart_for_each_method():
    records = [held_out(A, "exact", 0.2, -0.05), held_out(B, "exact", 0.3, 0.01)]
    records += [held_out(A, "search", 0.1, 0.04, "stalled"), held_out(A, "flat", 0, 0, flat_fee="best")]
    assert lines(shown_runs(records), "holdout") == [
        "Method|Stations|Customers|Vehicles|Zones|Fitted scenarios|Seeds|In-sample|Held-out",
        "exact|10|100|20|3|7|2|+25.0%|-2.0%",
        "search|10|100|20|3|7|1|+10.0%*|+4.0%*",
    ]
    row = row_of(records[0])
    assert (row["in_sample_uplift"], row["held_out_uplift"], row["fitted_scenarios"]) == (0.2, -0.05, 7)


def test_each_swept_key_is_a_dimension_of_every_table():
    assert lines(SWEEP, "profit")[:4] == [
        "fare|ride_bonus|Stations|Customers|Vehicles|Seeds|3 zones",
        "0.5|0|10|100|20|2|55.00",
        "0.5|1|10|100|20|2|56.00",
        "0.2|0|10|100|20|2|25.00",
    ]
    for table in all_tables(SWEEP):
        fare, bonus = table.headers.index("fare"), table.headers.index("ride_bonus")
        assert len({(row[fare], row[bonus]) for row in table.rows}) == 6, table.name


@pytest.mark.parametrize(
    ("other", "settings", "column", "cells"),
    [
        (city("b", 1, recipe={"fare": 0.6}), {}, "fare", ["0.3", "0.6"]),
        (city("b", 1, currency="SEK"), {}, "currency", ["EUR", "SEK"]),
        (city("b", 1, scenarios=5), {}, "scenarios", ["1", "5"]),
        (city("b", 1, source="study", recipe=None), {}, "source", ["generated", "study"]),
        (city("b", 0), {}, "Instance", ["a", "b"]),  # an edited copy: the same recipe and seed, but other content
        (city("a", 0, hash="edited"), {}, "Instance", ["a", "a #2"]),
        (B, {"ride_bonus": 2}, "ride_bonus", ["0", "2"]),
        (B, {"ties": "first"}, "ties", ["free", "first"]),
        (B, {"periods": ["06:00", "15:00"]}, "periods", ["-", "[06:00, 15:00]"]),
        (B, {"rules": {"min_stations": 2}}, "rules.min_stations", ["1", "2"]),
        (B, {"constraints": [{"terms": [["S1", "S2", 1]], "at_most": 0}]}, "constraints", ["-", "no. 1"]),
    ],
)
def test_unlike_problems_are_never_averaged(other, settings, column, cells):
    runs = shown_runs([record(A, "exact", plan=10), record(other, "exact", plan=30, **settings)])
    header, *rows = (line.split("|") for line in lines(runs, "profit"))
    assert [(row[header.index(column)], row[-1]) for row in rows] == list(zip(cells, ["10.00", "30.00"], strict=True))
    if column != "Instance":
        assert [len(lines(runs, name)) for name in ("gaps", "summary", "times")] == [3, 3, 3]


def test_files_are_not_averaged_and_no_title_joins_currencies():
    files = [city("x", None), city("y", None), city("z", None, currency="SEK")]
    runs = shown_runs([record(file, "exact", plan=10 * number) for number, file in enumerate(files, start=1)])
    assert lines(runs, "profit")[1:] == [
        "x|EUR|10|100|20|1|10.00",
        "y|EUR|10|100|20|1|20.00",
        "z|SEK|10|100|20|1|30.00",
    ]
    assert [table.title for table in all_tables(runs) if "EUR" in table.title or "SEK" in table.title] == []


def test_a_proof_that_there_is_no_plan_counts_as_solved():
    runs = shown_runs([record(A, "exact", "infeasible", seconds=4)])
    assert lines(runs, "gaps")[1:] + lines(runs, "times")[1:] == ["10|3|100|exact|-|-|1/1|0", "a|3|-|4.0"]


def test_the_cross_check_compares_runs_of_one_problem_only():
    def found(instance=A, status="optimal", plan=9, **settings):
        return contradictions([record(A, "search", "stalled", 10), record(instance, "bd", status, plan, **settings)])

    assert found() == found(ties="free", gap=0.1, time_limit=5, seed=1) != []
    assert found() == ["a with 3 zones: search found a plan worth 10.0, above bd's bound of 9.0."]
    assert "but bd claims that no plan meets the rules" in found(status="infeasible")[0]
    assert (len(found(plan=9.9999)), found(plan=9.999999), found(plan=11), found(B)) == (1, [], [], [])
    for other in (
        {"zones": 4},
        {"ties": "first"},
        {"rules": {"tariff": "origin"}},
        {"ride_bonus": 1},
        {"holdout": 0.5},
    ):
        assert found(**other) == found(status="infeasible", **other) == []
    twins = city(has_twins=True)
    assert contradictions([record(twins, "exact", plan=10, ties="free"), record(twins, "exact", plan=9)]) == []
    unfinished = record(A, "milp", "failed").model_copy(update={"bound": 7})
    assert "above milp's bound of 7" in contradictions([record(A, "exact", plan=10), unfinished])[0]


def test_the_cross_check_takes_the_best_plan_and_the_lowest_bound():
    runs = [record(A, "search", "stalled", 6), record(A, "exact", plan=1000), record(A, "bd", "stalled", 7, 999.99)]
    assert contradictions(runs[1:]) == ["a with 3 zones: exact found a plan worth 1000.0, above bd's bound of 999.99."]
    assert contradictions([runs[1], record(A, "bd", "stalled", 7, 999.999)]) == []


def test_a_note_explains_each_mark_and_only_those_that_are_there():
    def notes(runs):
        return {table.name: table.note for table in all_tables(runs)}

    race, plans, sweep = notes(RACE), notes(PLANS), notes(SWEEP)
    assert ("method's own" in race["each-run"], sweep["each-run"]) == (True, "")
    assert [("*" in found["summary"], "(2/3)" in found["summary"]) for found in (race, sweep)] == [
        (True, True),
        (False, False),
    ]
    assert ("*" in plans["profit"], "*" in plans["baselines"], sweep["profit"]) == (True, True, "")


def test_one_unsolved_seed_stars_the_mean():
    runs = shown_runs([held_out(A, "exact", 0.1, 0.1), held_out(B, "exact", 0.3, 0.1, "time_limit")])
    assert lines(runs, "profit")[1].endswith("|2|10.00*")
    assert lines(runs, "holdout")[1].endswith("|2|+20.0%*|+10.0%*")


def test_held_out_uplifts_of_unlike_recipes_are_not_averaged():
    runs = shown_runs([held_out(A, "exact", 0.1, 0.1), held_out(city("b", 1, recipe={"fare": 1}), "exact", 0.3, 0.2)])
    assert lines(runs, "holdout")[1:] == [
        "0.3|exact|10|100|20|3|7|1|+10.0%|+10.0%",
        "1|exact|10|100|20|3|7|1|+30.0%|+20.0%",
    ]


def test_gaps_join_fleets_but_not_stations_and_keep_the_grids_order_of_conditions():
    sizes = [city("big", stations=20, customers=50), city("c", customers=200), A, city("d", vehicles=30)]
    records = [record(size, "bd", "time_limit", 10, 11 + k, ride_bonus=1) for k, size in enumerate(sizes)]
    runs = shown_runs([*records, record(A, "bd", "time_limit", 10, 20)])
    assert [line.rsplit("|", 3)[0] for line in lines(runs, "gaps")[1:]] == [
        "1|10|3|100|bd|35.00%",
        "1|10|3|200|bd|20.00%",
        "1|10|3|all|bd|30.00%",
        "1|20|3|50|bd|10.00%",
        "1|all|3|all|bd|25.00%",
        "0|10|3|100|bd|100.00%",
    ]
    assert [line[:4] for line in lines(runs, "profit")[1:]] == ["1|10", "1|10", "1|10", "1|20", "0|10"]
    assert [line.split("|")[0] for line in lines(runs, "times")[1:]] == [
        *("a", "d", "average, 100 customers", "c", "average, 10 stations", "big", "a")
    ]


def test_a_file_among_generated_instances_is_named():
    runs = shown_runs([record(A, "exact", plan=10), record(city("x", None), "exact", plan=30)])
    assert [line.split("|")[:2] for line in lines(runs, "profit")[1:]] == [["-", "generated"], ["x", "file"]]


def test_a_currency_that_follows_a_swept_key_is_still_named():
    runs = [record(city(name, currency=name), "exact", plan=9, sweep={"city": name}) for name in ("USD", "SEK")]
    assert lines(shown_runs(runs), "profit")[0].startswith("city|currency|Stations")


def test_the_work_of_a_run_with_no_plan_or_no_form_is_shown():
    for statistics in ({"rounds": 2}, {"rounds": 2, "form": "single tree"}):
        failed = record(A, "bd-paper", "failed", statistics=statistics)
        assert lines(shown_runs([failed]), "each-run")[1].endswith("|2|0|" + statistics.get("form", "-"))
        assert lines(shown_runs([failed]), "summary")[1].endswith("|2|0")
        assert row_of(failed)["total_cuts"] == 0
    assert lines(SWEEP, "each-run")[0].endswith("|Seconds")


def test_swept_columns_keep_their_types_in_runs_csv():
    points = [
        {"whole": 1, "mixed": 1, "switch": True, "fees": "[0, 1]", "odd": "best", "customers": None, "threads": 4},
        {"whole": None, "mixed": 0.5, "switch": False, "fees": None, "odd": 2.0, "customers": 7, "threads": 1},
    ]
    records = [record(A, "exact", plan=9, sweep=points[0]), record(A, "bd", plan=9, sweep=points[1], ride_bonus=2)]
    assert frame_of(list(map(row_of, records)))[[*points[0], "problem_settings"]].write_csv().splitlines()[1:] == [
        '1,1.0,true,"[0, 1]",best,100,4,',
        ",0.5,false,,2,7,1,ride_bonus=2",
    ]


def test_each_point_of_a_sweep_over_how_to_solve_has_its_own_best_plan():
    points = [(1, 8, 3), (9, 10, 3), (9, 12, 4)]
    records = [
        record(fleet, "search", "stalled", plan, zones=zones, sweep={"time_limit": limit})
        for limit, plan, zones in points
        for fleet in (A, city("d", vehicles=30))
    ]
    assert lines(shown_runs(records), "profit")[1::2] == ["1|10|100|20|1|8.00*|-", "9|10|100|20|1|10.00*|12.00*"]
    assert lines(shown_runs(records), "gaps")[-1].startswith("9|10|all|100|")


def test_the_share_held_out_has_a_column_only_where_it_is_swept():
    for swept, first_column in ((False, "Method"), (True, "holdout")):
        records = [held_out(A, "exact", 0, 0, holdout=h, sweep={"holdout": h} if swept else None) for h in (0.3, 0.5)]
        header, *rows = lines(shown_runs(records), "holdout")
        assert (header.split("|")[0], len(rows)) == (first_column, 2)
