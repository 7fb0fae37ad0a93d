"""One file or argument given in place of another."""

from pathlib import Path

import pytest

import zonecli
from tests.support import write

PLAN = {"format": "zonecli-solution/1", "zones": [{"stations": ["S1"]}], "fees": [[1]]}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["evaluate", "city.json", "advice/plan.json"], "It is a plan, and an instance is needed"),
        (["solve", "advice/plan.json"], "It is a plan, and an instance is needed"),
        (["evaluate", "advice/advice.json", "city.json"], "The advised prices are in plan.json"),
        (["export", "advice", "city.json", "-o", "tariff"], "Did you mean advice/plan.json?"),
        (["advise", "city.json", "--today", "1.5", "-o", "again"], "give --current-fee 1.5"),
    ],
)
def test_the_wrong_file_on_the_command_line(cli, city, arguments, words):
    Path("advice").mkdir()
    write("advice/plan.json", PLAN)
    write("advice/advice.json", {"format": "zonecli-advice/1"})
    ran = cli(*arguments)
    assert (ran.code, words in ran.err) == (2, True), ran.err


@pytest.mark.parametrize(
    "use", [zonecli.evaluate, lambda plan, instance: zonecli.save_report(plan, instance, "report.html")]
)
def test_something_else_in_place_of_a_plan(city, use):
    instance = zonecli.load_instance(city)
    with pytest.raises(zonecli.InputError, match="The plan comes before the instance"):
        use(instance, instance)
    with pytest.raises(zonecli.InputError, match="load_plan reads one"):
        use("plan.json", instance)
