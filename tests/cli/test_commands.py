import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import zonecli
from tests.support import ROOT, ZONECLI, in_process, line_instance, write
from zonecli.solving import solve as solving


def test_json_is_alone_on_standard_output(city):
    ran = in_process("solve", city, "--method", "bd", "--json", "-o", "plan.json")
    assert (ran.code, ran.json) == (0, json.loads(Path("plan.json").read_text()))
    assert "\x1b" not in ran.err


def test_the_result_for_people(cli):
    data = line_instance([0, 1, 3], [("A", "B", 1, 0), ("C", "A", 4, 1)]) | {"name": "[red]x[/bold]\x1b[2J :smile:"}
    out = cli("solve", write("city.json", data), "--zones", 2).out
    for words in (
        "[red]x[/bold] [2J :smile:",
        "from 1",
        "Profit: 6.00 EUR",
        "100.0% (2 of 2",
        "In-sample uplift",
        "+20.0%",
        "--holdout",
    ):
        assert words in out


def test_overlapping_hulls_get_a_notice(cli):
    data = line_instance([0, 1, 2])
    for station, area in zip(data["stations"], "xyx", strict=True):
        station |= {"area": area, "lat": 0}
    data["stations"] += [{"id": str(lat), "lat": lat, "lon": 12.01, "vehicles": 0, "area": "x"} for lat in (-0.1, 0.1)]
    assert (
        "convex hulls of some zones overlap (x and y)"
        in cli("solve", write("c.json", data | {"distance": None}), "--fix-zones", "area").err
    )


def test_evaluate_replays_on_fresh_demand(cli):
    cli("generate", "--stations", 8, "-o", "city.json")
    cli("generate", "--stations", 8, "--demand-seed", 1, "--scenarios", 5, "-o", "fresh.json")
    solved = cli("solve", "city.json", "--json", "-o", "plan.json").json
    same = cli("evaluate", "plan.json", "city.json", "--json").json
    assert all(same[key] == solved[key] for key in ("objective", "requests", "served", "service_rate"))
    assert "In-sample" in cli("evaluate", "plan.json", "city.json").out
    assert "Held-out uplift" in cli("evaluate", "plan.json", "fresh.json").out
    by_hand = write("hand.json", {key: solved[key] for key in ("format", "zones", "fees")})
    assert cli("evaluate", by_hand, "city.json", "--json").json["objective"] == solved["objective"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "none.json"], "none.json: there is no such file."),
        (["solve", "city.json", "--zones", 12], "city.json: 12 zones were asked for, but it has only 6 stations."),
        (["solve", "city.json", "--gap", "nan"], "finite"),
        (["solve", "city.json", "--set", "bd.selectors"], "NAME=VALUE"),
        (["solve", "city.json", "--method", "magic"], "magic"),
        (["generate", "--stations", 9999, "-o", "x.json"], "limit of 5000"),
        (["compare", "city.json", "--jobs", 0], "--jobs"),
        (["compare", "none*.json"], "no file matches"),
        (["tables", "."], "no grid.json"),
        (["evaluate", "city.json", "city.json"], "zonecli-solution/1"),
    ],
)
def test_bad_input_exits_2_with_a_message(cli, city, arguments, words):
    ran = cli(*arguments)
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err
    assert "Traceback" not in ran.err


def test_no_plan_exits_1_with_the_bound(cli, city):
    ran = cli("solve", city, "--method", "milp-paper", "--time-limit", 0.001, "--json")
    assert (ran.code, ran.json["objective"]) == (1, None)
    assert f"No plan earns more than {ran.json['bound']:.2f}" in ran.err


def test_a_traceback_needs_debug(cli, city, monkeypatch):
    monkeypatch.setattr(solving, "solve", lambda *_, **__: 1 / 0)
    plain, debugged = cli("solve", city), cli("solve", city, "--debug")
    assert (plain.code, "Traceback" in plain.err, "Traceback" in debugged.err) == (1, False, True)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a POSIX terminal")
def test_a_terminal_shows_live_progress_and_ctrl_c_writes_the_plan():
    import pty

    zonecli.save_instance(zonecli.generate(stations=100, vehicles=200), "big.json")
    ours, theirs = pty.openpty()
    command = [
        *ZONECLI,
        "solve",
        "big.json",
        "--zones",
        "7",
        "--method",
        "exact",
        "--time-limit",
        "300",
        "-o",
        "plan.json",
    ]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs, env=environment) as process:
        os.close(theirs)
        screen = b""
        while not re.search(rb"\d% \d\d:\d\d left.*gap", screen):
            screen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    assert all(word in screen for word in (b"left", b"incumbent", b"bound", b"gap"))
    assert zonecli.load_solution("plan.json").status == "interrupted"


def test_help_imports_nothing_heavy():
    code = "import sys; from zonecli.cli.app import run; run(['--help']); "
    code += "[run([*words.split(), '-h']) for words in ('solve', 'advise', 'generate', 'compare', 'import trips')]; "
    code += "print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in modules
    assert {"numpy", "numba", "polars", "pyomo"} & set(modules) == set()


def test_solvers_version_and_completion(cli):
    assert all(name in cli("solvers").out for name in ("highs", "gurobi", "cbc", "scip"))
    assert cli("--version").out == f"zonecli {zonecli.__version__}\n"
    asked = {"_ZONECLI_COMPLETE": "complete_bash", "COMP_WORDS": "zonecli solve --method bd-", "COMP_CWORD": "3"}
    assert in_process(env=os.environ | asked).out.split() == ["bd-paper", "bd-paper-novi"]


def test_init_copies_the_configs_and_overwrites_nothing(cli):
    cli("init", "mine")
    assert {path.name for path in Path("mine/configs").iterdir()} == {path.name for path in ROOT.glob("configs/*")}
    write("mine/configs/quick.yaml", "mine")
    assert "Kept" in cli("init", "mine").out
    assert Path("mine/configs/quick.yaml").read_text() == "mine"


def test_days_that_a_plan_was_fitted_to_never_count_as_held_out(cli):
    files = ["import", "trips", *(f"--{name}={ROOT}/instances/operator/{name}.csv" for name in ("stations", "trips"))]
    cli(*files, "-o", "log.json")
    cli(*files, "--per-minute", 0.31, "-o", "again.json")
    cli(*files, "--currency", "DKK", "-o", "crowns.json")
    assert "highest fee on the menu" in cli("solve", "log.json", "--holdout", 0.3, "-o", "plan.json").err
    assert "Held-out" not in cli("evaluate", "plan.json", "again.json").out
    cli("report", "plan.json", "again.json", "-o", "report.html")
    assert "The uplift is in-sample" in Path("report.html").read_text("utf-8")
    zonecli.save_instance(zonecli.load_instance("again.json").with_scenarios(30, 40), "later.json")
    assert "Held-out" in cli("evaluate", "plan.json", "later.json").out
    assert cli("evaluate", "plan.json", "crowns.json").code == 2


def test_a_plan_for_another_city_or_an_idle_flag_gets_a_notice(cli, city):
    assert "no use for: solver" in cli("solve", city, "--solver", "cbc", "-o", "plan.json").err
    cli("generate", "--stations", 6, "--seed", 7, "--fees", "9", "-o", "other.json")
    notices = cli("evaluate", "plan.json", "other.json").err
    assert "not where they were" in notices
    assert "not on its menu" in notices
