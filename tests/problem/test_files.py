import json

import pytest

import zonecli
from tests import brute_force
from tests.support import line_instance, write


def sample():
    return line_instance([0, 1], [("A", "B", 1, 1), ("B", "B", 2, None)])


def refusal(content):
    with pytest.raises(zonecli.InputError) as caught:
        zonecli.load_instance(write("bad.json", content))
    assert str(caught.value).startswith("bad.json")
    return str(caught.value)


@pytest.mark.parametrize("seed", range(10))
def test_an_instance_survives_saving(seed):
    instance = zonecli.instance_from_dict(brute_force.tiny_instance(seed, cents=False))
    zonecli.save_instance(instance, "saved.json")
    again = zonecli.load_instance("saved.json")
    assert (again.hash, again.name, again.stations) == (instance.hash, instance.name, instance.stations)


def test_the_hash_follows_the_problem_and_not_its_name():
    original = zonecli.instance_from_dict(sample()).hash
    assert zonecli.instance_from_dict(sample() | {"name": "other", "fees": [1.0, -0.0]}).hash == original
    assert zonecli.instance_from_dict(sample() | {"customers": sample()["customers"][::-1]}).hash != original


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["customers", 0, "origin"], "AA", 'customers[0]: its origin "AA" is not a station'),
        (["customers", 1, "fare"], float("nan"), 'customers[1]: "fare" should be a number'),
        (["customers", 1, "max_fee"], float("nan"), '"max_fee" should be a number'),
        (["customers", 0, "max_fee"], float("inf"), '"max_fee" should be a number'),
        (["customers", 0, "cost"], -1, '"cost" should be a number from 0'),
        (["customers", 0, "fare"], 10**400, "to 1,000,000,000"),
        (["customers", 0, "fare"], True, "but it is true"),
        (["customers", 0, "fare"], "3", 'but it is "3"'),
        (["customers", 0, "scenario"], 1, "from 0 to 0"),
        (["customers", 0, "fair"], 1, 'unknown key "fair"'),
        (["customers", 0], 3, "expected an object"),
        (["stations", 1, "id"], "A", 'the id "A" is repeated'),
        (["stations", 1, "name"], "\ud800", '"name" should be text'),
        (["stations", 0, "lat"], 91, "from -90 to 90"),
        (["stations", 0, "vehicles"], 1.5, "a whole number"),
        (["stations"], [], "at least one station"),
        (["distance", 1], [1], "distance[1]: expected 2 numbers"),
        (["distance", 1, 0], -1, "distance[1][0]"),
        (["distance"], [[0, 1]], "1 rows, but there are 2 stations"),
        (["fees"], [1, 1.0], "the fee 1 is repeated"),
        (["fees"], [], "at least one number"),
        (["fees"], list(range(33)), "33 fees is more than the limit of 32"),
        (["scenarios"], 10**6, "from 1 to 100,000"),
        (["senarios"], 1, 'Did you mean "scenarios"?'),
        (["source"], {"x": float("inf")}, "not a finite number"),
        (["format"], "zonecli-instance/4", "Upgrade zonecli"),
        (["format"], "zonecli-solution/1", 'expected "format": "zonecli-instance/1"'),
    ],
)
def test_a_fault_is_named_with_its_place(path, value, words):
    data = inner = sample()
    for step in path[:-1]:
        inner = inner[step]
    inner[path[-1]] = value
    assert words in refusal(data)


def test_all_faults_come_together():
    text = json.dumps(sample()).replace('"lat": 55', '"lat": 555', 1).replace('"fare": 21', '"fare": 1, "fare": -2')
    assert [word in refusal(text) for word in ('"lat"', 'key "fare" is repeated', "but it is -2")] == [True] * 3


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (json.dumps(sample())[:-30], "cut off"),
        ("[1]", "expected a JSON object"),
        ('{"a": [1,\n]}', "Remove the comma"),
        ("// mine\n{}", "no comments"),
        (b"\x89PNG\0\0\xff\1", "not a text"),
    ],
)
def test_a_file_that_is_no_instance(content, words):
    assert words in refusal(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_usual_encoding(encoding):
    text = json.dumps(sample() | {"name": "Nørrebro"}, ensure_ascii=False)
    assert zonecli.load_instance(write("city.json", text.encode(encoding))).name == "Nørrebro"


def test_a_solution_survives_saving_and_replays_with_its_stations_in_another_order():
    data = brute_force.tiny_instance(3, stations=5, customers=30)
    solution = zonecli.solve(zonecli.instance_from_dict(data), 2)
    solution.save("plan.json")
    assert zonecli.load_solution("plan.json").to_dict() == solution.to_dict()
    shuffled = zonecli.instance_from_dict(data | {"stations": data["stations"][::-1]})
    assert zonecli.evaluate(solution, shuffled).objective == solution.objective


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fees": [[1]]}, "2 rows of 2 fees"),
        ({"zones": [{"generator": "A", "stations": ["A"]}] * 2}, "listed more than once"),
        ({"zones": [{"generator": "B", "stations": ["A"]}, {"stations": ["B"]}]}, "not in its own zone"),
        ({"objective": float("nan")}, "finite"),
        ({"format": "zonecli-solution/9"}, "Upgrade"),
    ],
)
def test_a_damaged_solution_is_refused(change, words):
    stored = zonecli.solve(zonecli.instance_from_dict(sample()), 2).to_dict()
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.load_solution(write("plan.json", stored | change))


def test_a_plan_for_other_stations_is_refused():
    solution = zonecli.solve(zonecli.instance_from_dict(sample()), 2)
    with pytest.raises(zonecli.InputError, match='no zone of the plan, such as "C"'):
        zonecli.evaluate(solution, zonecli.instance_from_dict(line_instance([0, 1, 2])))
