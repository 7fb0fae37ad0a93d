"""What a `Problem` lets through, and the ways into and out of it from Python."""

import random

import numpy as np
import polars as pl
import pytest

import zonecli
from tests import brute_force
from tests.support import line_instance
from zonecli.problem.distances import is_nearest

DATA = line_instance([0, 1, 2, 5], [("A", "B", 1, 0), ("B", "D", 4, 1), ("D", "A", 2, None)])
LINE = zonecli.instance_from_dict(DATA)
FEES = [[0, 1], [1, 1]]


@pytest.mark.parametrize("seed", range(25))
def test_it_allows_just_the_plans_that_the_brute_force_does(seed):
    data, draw = brute_force.tiny_instance(seed, stations=4, fees=2), random.Random(seed)
    rules, ties = brute_force.tiny_rules(data, 2, seed), draw.choice(["free", "first"])
    try:
        problem = zonecli.Problem(zonecli.instance_from_dict(data), 2, rules=rules, ties=ties)
    except zonecli.InputError:
        assert brute_force.optimum_under(data, 2, rules, ties) is None
        return
    tessellations = set(brute_force.tessellations(data, 2, ties))
    tables = [list(map(list, table)) for table in brute_force.fee_tables(data, 2, rules["tariff"])]
    for generators in brute_force.combinations(range(4), 2):
        for zone in brute_force.product(range(2), repeat=4):
            fees = [draw.choices(data["fees"], k=2) for _ in range(2)]
            plan = zonecli.Plan(zone, fees, generators)
            valid = (generators, zone) in tessellations and brute_force.zones_obey(data, zone, rules) and fees in tables
            assert problem.allows(plan) == valid
            if valid:
                assert problem.evaluate(plan).profit == pytest.approx(brute_force.earnings(data, zone, fees))


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (zonecli.Plan([0, 0, 1], FEES, [0, 3]), "each of the 4 stations"),
        (zonecli.Plan([0, 0, 0, 2], FEES, [0, 3]), "from 0 to 1"),
        (zonecli.Plan([0, 0, 0, -1], FEES, [0, 3]), "from 0 to 1"),
        (zonecli.Plan([0, 0, 0, 0.5], FEES, [0, 3]), "whole number"),
        (zonecli.Plan([0, 0, 0, 1], [0, 1], [0, 3]), "square table"),
        (zonecli.Plan([0, 0, 0, 1], [[0, np.nan], [0, 0]], [0, 3]), "finite"),
        (zonecli.Plan([0, 0, 0, 1], FEES, [0, 0]), "2 different places"),
        (zonecli.Plan([0, 0, 0, 1], FEES, ["A", "D"]), "2 different places"),
        (zonecli.Plan([0, 0, 0, 1], FEES, [3, 0]), "not in its own zone"),
        (zonecli.Plan([0, 0, 0, 1], FEES), "no generators"),
        (zonecli.Plan([0, 0, 1, 1], [[0, 2], [0, 0]], [0, 3]), '"C" is in the zone of "D".*\n.*2 is not on the'),
    ],
)
def test_a_fault_is_named(plan, words):
    with pytest.raises(zonecli.InvalidPlanError, match=words):
        zonecli.Problem(LINE, 2).evaluate(plan)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rules": {"min_stations": 3}}, "2 zones of at least 3 stations need 6 stations, but it has only 4"),
        ({"rules": {"max_stations": 1}}, "2 zones of at most 1 stations hold 2 stations, but it has 4"),
        ({"rules": {"min_stations": 3, "max_stations": 2}}, "max_stations is only 2"),
        ({"rules": {"together": [["A", "b"]]}}, 'rules.together: "b" is not a station. Did you mean "B"'),
        ({"rules": {"together": [["A", "B"], ["B", "C"]], "apart": [["A", "C"]]}}, "both together and apart"),
        ({"rules": {"together": [["A", "B", "C"]], "max_stations": 2}}, "3 stations must be together"),
        ({"rules": {"together": [["A", "B", "C", "D"]]}}, "too few for 2 zones"),
        ({"rules": {"apart": [["A", "B", "C"]]}}, "3 stations apart needs 3 zones"),
        ({"rules": {"apart": [["A", "A"]]}}, "twice"),
        ({"rules": {"together": ["A", "B"]}}, "should be a list"),
        ({"min_stations": 2}, 'It belongs under "rules"'),
        ({"rules": {"size": 2}}, "The keys are tariff, min_stations"),
        ({"rules": {"tariff": "flat"}}, "'pair', 'destination' or 'origin'"),
        ({"constraints": [{"terms": {("A", "Z"): 1}, "at_most": 1}]}, r'constraints\[0\]: "Z" is not a station'),
        ({"constraints": [{"terms": {("A", "B"): 2}, "at_least": 3}]}, "at least 3, but .* between 0 and 2"),
        ({"constraints": [{"terms": {("A", "B"): 2}}]}, "needs at_least, at_most or both"),
    ],
)
def test_a_plain_conflict_is_refused_before_solving(options, words):
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.solve(LINE, 2, method="bd", **options)


def test_given_zones_must_obey_the_rules_too():
    with pytest.raises(zonecli.InputError, match='given zones: "A" and "B" must be apart'):
        zonecli.solve(LINE, fix_zones={"A": "x", "B": "x", "C": "y", "D": "y"}, rules={"apart": [["A", "B"]]})


@pytest.mark.parametrize("ties", ["auto", "free", "first"])
def test_a_few_columns_decide_the_zones_as_the_full_ranks_do(ties):
    problem = zonecli.Problem(zonecli.instance_from_dict(line_instance([0, 0, 1, 2, 2, 2, 4])), ties=ties)
    sets = np.array(list(brute_force.combinations(range(7), 3)))[:, ::-1]
    quick = [problem.may_join(generators) for generators in sets]
    assert np.array_equal(quick, [is_nearest(problem.ranks, generators) for generators in sets])


@pytest.mark.parametrize("method", ["exact", "search", "bd", "milp"])
def test_stations_at_one_spot_make_no_patchwork_unless_asked(method, caplog):
    # With the twins A and B as generators, free ties would put C and E in one zone, and D between them in the other.
    data = line_instance([0, 0, 1, 2, 3], [("C", "C", 1, 5), ("D", "D", 9, 0), ("E", "E", 1, 5)], fees=[0, 5])
    city = zonecli.instance_from_dict(data)
    assert zonecli.solve(city, 2, method=method).objective == brute_force.optimum(data, 2, "first") == 16
    assert 'share a spot ("A" and "B")' in caplog.text
    assert zonecli.solve(city, 2, method=method, ties="free").objective == brute_force.optimum(data, 2) == 21


def test_other_ties_stay_free_beside_twins():
    problem = zonecli.Problem(zonecli.instance_from_dict(line_instance([0, 0, 1, 2])), 2)
    assert problem.may_join(np.array([0, 3]))[2].tolist() == [True, True]
    assert problem.may_join(np.array([0, 1]))[2].tolist() == [True, False]


def test_placeholder_coordinates_make_no_twins():
    data = line_instance([0, 1, 2])
    data["stations"] = [station | {"lat": 0, "lon": 0} for station in data["stations"]]
    assert zonecli.Problem(zonecli.instance_from_dict(data)).twins == []


def test_evaluate_takes_a_bare_plan():
    assert zonecli.evaluate(zonecli.Plan([0, 0, 0, 1], FEES), LINE).profit == 1 + 5
    with pytest.raises(zonecli.InvalidPlanError, match="each of the 4 stations"):
        zonecli.evaluate(zonecli.Plan([0, 1], FEES), LINE)


def test_numpy_numbers_are_numbers():
    stations = [
        s | {"lat": np.float64(s["lat"]), "vehicles": np.int16(1), "id": np.str_(s["id"])} for s in DATA["stations"]
    ]
    data = DATA | {"stations": stations, "fees": np.arange(2), "distance": np.array(DATA["distance"], np.float32)}
    assert zonecli.instance_from_dict(data).hash == LINE.hash


@pytest.mark.parametrize("frame", [pl.DataFrame, dict])
def test_an_instance_from_frames(frame):
    def table(rows):
        return frame({key: [row[key] for row in rows] for key in rows[0]} | {"note": ["left out"] * len(rows)})

    customers = [
        row | {"max_fee": np.nan if row["max_fee"] is None else float(row["max_fee"])} for row in DATA["customers"]
    ]
    tables = table(DATA["stations"]), table(customers)
    assert zonecli.instance_from_frames(*tables, [0, 1], distance=np.array(DATA["distance"])).hash == LINE.hash
    with pytest.raises(zonecli.InputError, match=r'customers\[1\]: its destination "D" is not a station'):
        zonecli.instance_from_frames(table(DATA["stations"][:3]), tables[1], [0, 1])


def test_a_solution_as_frames():
    solution = zonecli.solve(LINE, 2, method=lambda job: job.problem.plan([0, 3], [[0, 1], [0, 0]]))
    assert solution.zones_frame().rows() == [("A", "1", True), ("B", "1", False), ("C", "1", False), ("D", "2", True)]
    # Nobody asks for a car in zone 2, so its fees are the best flat fee.
    assert solution.fees_frame().rows() == [("1", "1", 0), ("1", "2", 1), ("2", "1", 0), ("2", "2", 0)]
