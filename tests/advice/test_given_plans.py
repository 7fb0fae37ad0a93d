"""`export`, `evaluate`, `report` and the view of `solve`: plans that are given, and what is said of them."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import zonecli
from tests.advice.known_truth import Truth
from tests.support import line_instance, write
from zonecli.cli.views.solution import method_lines
from zonecli.evaluation.assessment import assess
from zonecli.evaluation.given_plans import given_plan
from zonecli.problem.solution import Statistics
from zonecli.reports.findings import rivals, verdict

LINE = line_instance([0, 1, 5], [("A", "B", 1, 0), ("C", "A", 4, 1)])
PLAN = {
    "format": "zonecli-solution/1",
    "zones": [{"generator": "A", "stations": ["A", "B"]}, {"generator": "C", "stations": ["C"]}],
    "fees": [[0, 1], [1, 0]],
}
COMMANDS = [["evaluate"], ["report", "-o", "page.html"], ["export", "-o", "out"]]
STATIONS = "station,name,zone\nA,,west\nB,,west\nC,,east\n"
FEES = "period,from,to,fee\n,west,west,0\n,west,east,1\n,east,west,2\n"


def rows(path):
    return list(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))


def test_export_writes_the_tables_and_reads_them_back():
    instance = zonecli.instance_from_dict(LINE)
    instance = replace(instance, stations=tuple(replace(station, name="=1+1, Ø") for station in instance.stations))
    plan = zonecli.solve(instance, fix_zones={"A": "=w", "B": "=w", "C": "e"}).model_copy(
        update={"fees": [[0, -1], [1, 0.5]]}
    )
    zonecli.export(plan, instance, "out")
    name = "'=1+1, Ø"
    assert rows("out/stations.csv") == [
        ["station", "name", "zone"],
        ["A", name, "'=w"],
        ["B", name, "'=w"],
        ["C", name, "e"],
    ]
    assert rows("out/fees.csv")[:3] == [
        ["period", "from", "to", "fee"],
        ["all day", "'=w", "'=w", "0.0"],
        ["all day", "'=w", "e", "-1.0"],
    ]
    features = json.loads(Path("out/zones.geojson").read_text("utf-8"))["features"]
    assert [feature["properties"]["fees"] for feature in features[:2]] == plan.fees
    back = given_plan("out", instance)
    assert (back.zones, back.fees, back.zone_names) == (plan.zones, plan.fees, ["=w", "e"])
    zonecli.export(zonecli.Plan.flat(3, 1), instance, "out")
    assert rows("out/fees.csv")[1:] == [["all day", "1", "1", "1.0"]]


def test_tables_that_a_spreadsheet_saved_are_read():
    fees = "From;To;Fee\nWest;west;0\nwest;east;1,5\neast;west;-0,5\n;;\neast;east;2\n"
    plan = given_plan([write("f.csv", fees), write("s.csv", STATIONS)], zonecli.instance_from_dict(LINE))
    assert (plan.zone_names, plan.fees) == (["west", "east"], [[0, 1.5], [-0.5, 2]])


@pytest.mark.parametrize(
    ("last_row", "words"),
    [
        ("", 'no fee from zone "east" to zone "east"'),
        (",east,north,1", 'line 5: "north" is not a zone of s.csv'),
        (",east,east,free", 'line 5: the fee should be an amount, but it is "free"'),
        (",east,west,3", "line 5: an earlier row gives these zones a fee of 2"),
        ("06:00,east,east,3", "some fees are for all day and some for a period"),
        ("noon,east,east,3", "line 5: a period starts at a time of day"),
    ],
)
def test_faults_in_the_table_of_fees(last_row, words):
    with pytest.raises(zonecli.InputError, match=words):
        given_plan([write("s.csv", STATIONS), write("f.csv", FEES + last_row)], zonecli.instance_from_dict(LINE))


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_a_plan_that_is_not_valid_gets_a_notice_and_one_that_cannot_be_replayed_an_error(cli, command):
    def run(**changes):
        return cli(command[0], write("plan.json", PLAN | changes), write("city.json", LINE), *command[1:])

    assert (run().code, run().err) == (0, "")
    far = [{"generator": "A", "stations": ["A"]}, {"generator": "C", "stations": ["B", "C"]}]
    for changes, words in (
        ({"fees": [[0, 7], [1, 0]]}, "fee of 7 is not on its menu"),
        ({"zones": far}, '"B" is in the zone of "C", but belongs to "A"'),
        ({"settings": {"rules": {"apart": [["A", "B"]]}}}, "must be apart"),
        ({"settings": {"rules": {"min_stations": 2}}}, "need 4 stations"),
        ({"settings": {"rules": "none"}}, "rules"),
    ):
        ran = run(**changes)
        assert (ran.code, words in ran.err) == (0, True), ran.err
    assert run(zones=[{"stations": ["A"]}, {"stations": ["C"]}]).code == 2
    assert run(currency="DKK").code == 2


def test_one_invented_draw_gets_no_verdict_and_the_imports_warnings_follow_it(cli):
    log = Truth(0, True, stations=6, trips_a_day=200).log(days=20)
    zonecli.save_instance(replace(log, source={**log.source, "warnings": ["Station 4 is at sea."]}), "log.json")
    solved = cli("solve", "log.json", "--holdout", 0.5, "-o", "plan.json")
    assert zonecli.load_solution("plan.json").holdout.over_flat_fee.shown
    fitted, held_out = solved.out.split("On the 10 held-out days, 2026-03-12 to 2026-03-21:")
    assert ("In-sample" in fitted, "In-sample" in held_out, "Held-out" in fitted) == (True, False, False)
    others = [cli(command[0], "plan.json", "log.json", *command[1:]) for command in COMMANDS]
    page = Path("page.html").read_text("utf-8")
    for text in (solved.out, others[0].out, page):
        assert "zonecli advise" in text
        assert "Zones pay" not in text
    assert all("Station 4 is at sea." in text for text in (solved.err, page, *(ran.err for ran in others)))
    assert cli("evaluate", "plan.json", "log.json", "--json").json["warnings"] == ["Station 4 is at sea."]


def test_a_plan_that_beats_its_own_flat_fee_but_not_todays_does_not_pay():
    log = Truth(0, True, stations=6).log(days=12, own_limits=True)
    plan = zonecli.solve(log.with_scenarios(0, 6), 2).model_copy(update={"fees": [[0, 3], [0, 3]]})
    plan = plan.model_copy(update={"best_flat_fee": plan.best_flat_fee.model_copy(update={"fee": 3})})
    later = log.with_scenarios(6, 12)
    later = replace(later, customers=replace(later.customers, max_fee=np.zeros(len(later.customers))))
    assessment = assess(plan, later)
    assert assessment.verdict.over_flat_fee.shown
    assert not assessment.pays
    todays_profit = later.customers.fare.sum() / 6
    assert rivals(assessment)[0].startswith(f"Today's fee of 0 beats the plan on these days: {todays_profit:.2f} EUR")
    assert "over a flat fee of 0 lies below zero" in verdict(assessment)
    assert rivals(assess(plan, replace(later, source={})))[0].startswith("A flat fee of 0 beats the plan")


def test_solve_says_when_nothing_beat_the_flat_fee(cli):
    alike = write("alike.json", line_instance([0, 1], [("A", "B", 1, 1), ("B", "A", 1, 1)]))
    assert (
        "Nothing beat the flat fee: no such plan earns more than the flat fee of 1"
        in cli("solve", alike, "--zones", 2).out
    )
    assert "Nothing beat" not in cli("solve", alike, "--flat-fee", "best").out
    assert "Nothing beat" not in cli("solve", write("line.json", LINE), "--zones", 2).out


def test_solve_credits_a_method_only_with_its_own_work():
    solution = zonecli.solve(zonecli.instance_from_dict(LINE), 2)
    assert len(method_lines(solution)) == 1
    work = Statistics(form="single tree", rounds=1, cuts={"queue": 2, "integer": 3}, own_objective=5, own_bound=12)
    stopped = {"method": "bd", "solver": "highs", "status": "time_limit", "bound": 9, "statistics": work}
    assert method_lines(solution.model_copy(update=stopped))[1:] == [
        "Form: single tree. 1 round, 5 cuts (2 queue, 3 integer).",
        "The plan is the one that bd started from: it found only 5.00 itself.",
        "The bound is the simple one that bd started from: it proved only 12.00 itself.",
    ]


CELLS = st.sampled_from(["", "west", "east", "06:00", "25:00", "all day", "1", "1,5", "1e99", "nan", '"', "A", "\0"])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.booleans(), st.integers(0, 4), st.integers(0, 4), CELLS)
def test_a_damaged_table_is_read_or_refused_with_a_message(in_fees, row, column, cell):
    tables = [[line.split(",") for line in text.splitlines()] for text in (STATIONS, FEES + ",east,east,3")]
    tables[in_fees][min(row, len(tables[in_fees]) - 1)][column : column + 1] = [cell]
    paths = [write(f"{number}.csv", "\n".join(map(",".join, table))) for number, table in enumerate(tables)]
    instance = zonecli.instance_from_dict(LINE)
    try:
        outcome = zonecli.evaluate(given_plan(paths, instance), instance).served
    except zonecli.InputError as error:
        outcome = str(error)
    assert outcome in (0, 1, 2) or ".csv" in outcome
