"""What a release offered must keep working. Add to the lists here and to tests/formats; never change them.

The stored files of format version 2 are opened in tests/problem/models/test_whole_day_files.py.
"""

import functools
import inspect
import json
import shutil
from pathlib import Path

import polars as pl
import pytest

import zonecli
from tests import python_reference
from tests.options_reference import flags_of
from tests.support import ROOT, write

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

# Added in release 1.1.
NEW_FLAGS = {
    "generate": "--days --drift",
    "solve": "--rules --tariff --start --periods",
    "advise": "-o --output --today --current-fee --fee-sensitivity --max-zones --rules --tariff --periods --time-limit "
    "--threads --json",
    "export": "-o --output",
    "compare": "--holdout --rules --tariff",
    "tables": "--authors",
    "compile": "",
    "import study": "--customers --vehicles --stations --seed",
    "import trips": "--vehicle-types --reuse-cars --days-a-scenario --cell-metres --snap-metres --log-timezone "
    "--drop-repeats --max-fare --estimate-response --fees-offered-equally --time-format --distance-unit",
}
NEW_CALLS = {
    "advise": "instance",
    "save_advice": "advice instance folder",
    "export": "plan instance folder",
    "build_model": "instance zones method",
    "instance_from_frames": "stations customers fees",
    "load_plan": "path",
    "rides": "instance plan",
    "cars_through_day": "instance plan step_minutes",
    "Problem": "instance zones rules constraints ties ride_bonus",
    "Customers": "origin destination fare cost max_fee scenario start end",
    "Station": "id lat lon vehicles name area",
}
NEW_OTHER_NAMES = "Advice FeeConstraint InvalidPlanError Job Rules"
NEW_KEYWORDS = {
    "solve": "method solver time_limit gap rules tariff constraints periods start fix_zones flat_fee holdout",
    "advise": "today current_fee fee_sensitivity max_zones rules tariff periods time_limit threads on_progress",
    "generate": "days drift",
    "import_study": "customers vehicles stations seed",
    "compare": "sweep holdout rules tariff constraints periods",
    "Plan": "periods",
    "Rules": "tariff min_stations max_stations together apart",
    "FeeConstraint": "terms at_least at_most",
}
# Every member that the Python reference of release 1.1 lists, and every keyword of its functions.
MEMBERS = json.loads((FORMATS / "release-2/python-names.json").read_text())

# Added in release 1.2, a line for each command or name.
THIRD_FLAGS = {
    "trial": "--weeks --step --start --seed --advice --json --output -o",
    "advise": "--try --streets --keep-rides --zones-cost",
    "report": "--streets",
    "import study": "--cars --ride-records",
    "generate": "--move-cost --top-up --walk-metres",
    "import trips": "--keep --shortest-trip-seconds --skip-checks --follow-cars --move-cost --walk-metres --trial",
}
THIRD_CALLS = {
    "trial": "instance advice weeks step start seed",
    "save_trial": "trial folder",
    "Trial": "",
    "save_advice": "advice instance folder streets",
    "save_report": "solution instance path streets",
    "Master": "model zones generators menu",
    "judge": "plan instance flat_fee today",
    "Verdict": "days flat_fee over_flat_fee best_flat_fee over_best_flat_fee over_today freedom",
}
ALL_COMMANDS = {
    words: " ".join(flags.get(words, "") for flags in (COMMANDS, NEW_FLAGS, THIRD_FLAGS))
    for words in COMMANDS | NEW_FLAGS | THIRD_FLAGS
}


@pytest.mark.parametrize("words", ALL_COMMANDS)
def test_commands_keep_their_flags_and_show_an_example(cli, words):
    assert flags_of(words) == set(ALL_COMMANDS[words].split())
    assert f"Example:\n    zonecli {words}" in cli(*words.split(), "--help").out


def test_python_names_keep_their_arguments():
    assert set(zonecli.__all__) == {*CALLS, *NEW_CALLS, *THIRD_CALLS, *OTHER_NAMES.split(), *NEW_OTHER_NAMES.split()}
    assert all(hasattr(zonecli, name) for name in zonecli.__all__)
    for name, arguments in (CALLS | NEW_CALLS | THIRD_CALLS).items():
        assert list(inspect.signature(getattr(zonecli, name)).parameters)[: len(arguments.split())] == arguments.split()
    for name, keywords in NEW_KEYWORDS.items():
        assert set(inspect.signature(getattr(zonecli, name)).parameters) >= set(keywords.split())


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


def test_a_stored_folder_redoes_only_the_runs_whose_method_has_changed(cli):
    """`bd` and `bd-paper` have new defaults. Their stored runs are kept, and serve whoever asks for the old ones."""
    shutil.copytree(FORMATS / "results-1-every-method", "results")
    shutil.copy(FORMATS / "instance-1.json", ".")
    config = (FORMATS / "experiment-1-every-method.yaml").read_text()
    write("as-it-was.yaml", config)
    listed = cli("compare", "as-it-was.yaml", "-o", "results", "--dry-run").out.splitlines()
    to_do = [line.split()[1] for line in listed if line.startswith("I4K4") and "stored" not in line]
    assert to_do == ["bd", "bd-paper"]
    config = config.replace("- bd\n", "- {method: bd, bd: {zoning_cuts: true}}\n")
    config = config.replace("- bd-paper\n", "- {method: bd-paper, paper: {generators_first: false}}\n")
    before = pl.read_csv("results/runs.csv")
    assert "8 already stored, 0 to do" in cli("compare", write("old-defaults.yaml", config), "-o", "results").err
    assert pl.read_csv("results/runs.csv").select(before.columns).equals(before)


@pytest.mark.parametrize("name", ["ablation", "baselines", "holdout", "paper-large", "paper-small", "quick"])
def test_the_first_releases_configs_still_list_their_runs(cli, name):
    runs = {"ablation": 30, "baselines": 54, "holdout": 80, "paper-large": 135, "paper-small": 162, "quick": 6}
    ran = cli("compare", FORMATS / f"configs-1/{name}.yaml", "--dry-run")
    assert (ran.code, f"{runs[name]} runs" in ran.out) == (0, True)


def test_the_first_releases_full_recipe_is_still_the_default():
    assert zonecli.generate(FORMATS / "configs-1/city.yaml").hash == zonecli.generate().hash


def test_a_stored_import_opens_whole_and_its_log_still_gives_it():
    stored = zonecli.load_instance(FORMATS / "imported-1.json")
    zonecli.save_instance(stored, "again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads((FORMATS / "imported-1.json").read_text())
    log = FORMATS / "log-1"
    assert zonecli.import_trips(log / "stations.csv", log / "trips.csv", window="07:00-09:00").hash == stored.hash


@pytest.mark.parametrize("name", MEMBERS)
def test_what_the_second_releases_reference_lists_is_still_there(name):
    thing = functools.reduce(getattr, name.split("."), zonecli)
    if MEMBERS[name]:
        assert set(python_reference.arguments(thing)) >= set(MEMBERS[name].split())


def header(path):
    return Path(path).read_text("utf-8-sig").splitlines()[0].split(",")


def test_the_second_releases_folder_resumes_with_the_same_columns_and_figures(cli):
    stored = FORMATS / "release-2/results"
    shutil.copytree(stored, "results")
    ran = cli("compare", FORMATS / "release-2/experiment.yaml", "-o", "results")
    assert "8 already stored, 0 to do" in ran.err
    before = pl.read_csv(stored / "runs.csv")
    assert pl.read_csv("results/runs.csv").select(before.columns).equals(before)
    assert header("results/runs.csv")[: before.width - 1] == before.columns[:-1]  # the last is a swept key
    tables = sorted(stored.glob("tables/*.csv"))
    assert len(tables) == 9
    for table in tables:
        assert Path("results/tables", table.name).read_text("utf-8-sig") == table.read_text("utf-8-sig"), table.name


def test_the_tables_beside_the_authors_keep_their_columns(cli, reference):
    Path("study").mkdir()
    shutil.copy(FORMATS / "release-2/study-runs.csv", "study/runs.csv")
    assert cli("tables", "study", "--authors", reference / "data/copenhagen-20").code == 0
    assert header("study/tables/authors.csv")[:6] == [
        "Cases",
        "Method",
        "Solved",
        "Mean gap",
        "Mean seconds",
        "Slowest",
    ]
    assert header("study/tables/authors-each-case.csv")[:4] == ["Instance", "Zones", "Their profit", "Our best profit"]


def test_the_second_releases_import_rules_and_advice_open_and_give_the_same(cli):
    folder = FORMATS / "release-2"
    log = zonecli.load_instance(folder / "imported.json")
    zonecli.save_instance(log, "again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads((folder / "imported.json").read_text())
    assert zonecli.import_trips(folder / "stations.csv", folder / "trips.csv", reuse_cars=True).hash == log.hash

    stored = json.loads((folder / "advice/advice.json").read_text())
    advice = zonecli.advise(log, rules=folder / "rules.yaml", today=folder / "advice").to_dict()
    assert advice.keys() >= stored.keys()
    for option in ("flat", "candidate"):
        assert advice[option]["plan"]["zones"] == stored[option]["plan"]["zones"]
        assert advice[option]["over_today"]["gain"] == pytest.approx(stored[option]["over_today"]["gain"])
    plan = zonecli.load_solution(folder / "advice/plan.json")
    assert zonecli.Advice(**stored, plan=plan).recommendation == advice["recommendation"] == "keep"
    zonecli.export(plan, log, "out")
    assert [header(f"out/{name}.csv") for name in ("stations", "fees")] == [
        header(folder / f"advice/{name}.csv") for name in ("stations", "fees")
    ]
