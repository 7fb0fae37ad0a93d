"""What a release offered must keep working. Add to the lists here and to tests/formats; never change them."""

import inspect
import json
import shutil
from pathlib import Path

import polars as pl
import pytest
import typer

import zonecli
from tests.support import ROOT
from zonecli.cli.app import app

FORMATS = ROOT / "tests/formats"
COMMANDS = {
    "": "--version --debug --install-completion --show-completion",
    "generate": "-o --output --stations --customers --vehicles --scenarios --seed --demand-seed --city --fees --name "
    "--set --figures --figure-format",
    "solve": "--zones --method --solver --time-limit --gap --threads --ties --fix-zones --flat-fee --holdout "
    "--ride-bonus --seed --solver-option --set --write-model --scheduler --json -o --output --map",
    "evaluate": "--json",
    "report": "-o --output",
    "compare": "-o --output --zones --method --solver --time-limit --gap --threads --jobs --scheduler --no-figures "
    "--dry-run",
    "tables": "--all --figure-format",
    "solvers": "",
    "init": "",
    "import study": "--data -o --output",
    "import trips": "--stations --trips -o --output --status --vehicles --distances --window --weekdays --timezone "
    "--longest-trip-hours --fees --currency --per-minute --per-km --per-trip --cost-per-km --cost-per-minute "
    "--current-fee --fee-sensitivity --seed --name --column --encoding --decimal --date-order --duration-unit "
    "--match-on --repeated-ids",
}
CALLS = {
    "solve": "instance zones settings measure on_progress",
    "generate": "config",
    "evaluate": "solution instance",
    "replay": "instance plan ride_bonus",
    "compare": "config output jobs scheduler",
    "import_study": "file data",
    "import_trips": "stations trips",
    "instance_from_dict": "data",
    "load_instance": "path",
    "load_solution": "path",
    "save_instance": "instance path",
    "save_map": "solution instance path",
    "save_report": "solution instance path",
    "Measure": "function upper_bound",
    "Plan": "zone fees generators",
    "Progress": "seconds incumbent bound gap share_done seconds_left",
    "Evaluation": "objective profit requests served served_by_fee profit_by_scenario",
    "Instance": "name fees stations customers distance scenarios currency source",
    "Comparison": "folder runs tables contradictions other_runs",
}
OTHER_NAMES = "Settings Solution ZonecliError InputError NoPlanError SolverError CrossCheckError __version__"


def command(words):
    found = typer.main.get_command(app)
    for word in words.split():
        found = found.commands[word]
    return found


def flags_of(words):
    return {flag for parameter in command(words).params for flag in parameter.opts if flag.startswith("-")}


@pytest.mark.parametrize("words", COMMANDS)
def test_commands_keep_their_flags_and_show_an_example(cli, words):
    assert flags_of(words) >= set(COMMANDS[words].split())
    assert f"Example:\n    zonecli {words}" in cli(*words.split(), "--help").out


@pytest.mark.parametrize("words", COMMANDS)
def test_every_flag_is_in_the_manual(words):
    manual = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    assert [flag for flag in flags_of(words) if flag not in manual] == []


def test_python_names_keep_their_arguments():
    assert set(zonecli.__all__) >= {*CALLS, *OTHER_NAMES.split()}
    assert all(hasattr(zonecli, name) for name in zonecli.__all__)
    for name, arguments in CALLS.items():
        assert list(inspect.signature(getattr(zonecli, name)).parameters)[: len(arguments.split())] == arguments.split()


def test_a_stored_solution_opens_whole_and_replays_on_its_instance():
    solution, instance = (
        zonecli.load_solution(FORMATS / "solution-1.json"),
        zonecli.load_instance(FORMATS / "instance-1.json"),
    )
    assert json.loads((FORMATS / "solution-1.json").read_text()).items() <= solution.to_dict().items()
    assert instance.hash == solution.instance_hash
    assert zonecli.evaluate(solution, instance.with_scenarios(0, 2)).objective == solution.objective
    assert zonecli.Settings(**solution.settings).model_dump(mode="json").items() >= solution.settings.items()


def test_a_stored_recipe_gives_its_instance():
    stored, drawn = zonecli.load_instance(FORMATS / "instance-1.json"), zonecli.generate(FORMATS / "recipe-1.yaml")
    assert drawn.hash == stored.hash


def test_a_stored_experiment_finds_its_stored_runs(cli):
    shutil.copytree(FORMATS / "results-1", "results")
    before = pl.read_csv("results/runs.csv")
    assert "4 already stored, 0 to do" in cli("compare", FORMATS / "experiment-1.yaml", "-o", "results").err
    assert pl.read_csv("results/runs.csv").select(before.columns).equals(before)
    assert Path("results/tables/baselines.md").exists()
