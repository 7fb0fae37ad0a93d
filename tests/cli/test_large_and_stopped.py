"""A command that has much to read or print says so, and one that is stopped shows no traceback."""

import subprocess
import sys

import pytest

import zonecli
from tests.support import write
from zonecli.cli import console
from zonecli.cli.views import solution
from zonecli.experiments.grid import listing
from zonecli.formats import rules_file

SWEEP = {
    "instances": {"generate": {"stations": 4, "customers": 10}},
    "methods": "exact",
    "sweep": {"ride_bonus": [0, 1, 2], "tariffs.per_minute": [0.1, 0.25]},
}
STOPPED_IN_AN_IMPORT = """
import os, select, signal, sys, time

def press():
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(60)

def press_and_mask():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None

def press_in_a_finaliser():
    type("Litter", (), {{"__del__": lambda self: press()}})()
    select.select([], [], [])  # for ever, unless the Ctrl-C comes again

class Finder:
    def find_spec(self, name, *_):
        if name == "{module}":
            {how}()

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from zonecli.cli.app import main
main()
"""


@pytest.mark.parametrize(
    ("module", "how"), [("typer", "press"), ("rich", "press_and_mask"), ("typer", "press_in_a_finaliser")]
)
def test_an_early_ctrl_c_ends_quietly(module, how):
    command = [sys.executable, "-c", STOPPED_IN_AN_IMPORT.format(module=module, how=how), "solvers"]
    ran = subprocess.run(command, capture_output=True, text=True, check=False, timeout=300)
    assert (ran.returncode, ran.stdout, ran.stderr) == (130, "", "")


def test_fee_tables_past_the_limit_are_left_to_the_file(monkeypatch, capsys):
    plan = zonecli.solve(zonecli.generate(stations=3, customers=10), 2)
    periods = [{"start": f"0{hour}:00", "fees": [[hour] * 2] * 2} for hour in range(5)]
    monkeypatch.setattr(solution, "MOST_FEES_PRINTED", 9)
    solution.print_plan(solution.StoredPlan(zones=plan.zones, periods=periods), "EUR")
    printed = capsys.readouterr().out
    assert (printed.count("Fee (EUR)"), "3 more periods are too many" in printed) == (2, True)


def test_a_long_dry_run_shows_its_count_its_progress_and_the_same_rows(cli, monkeypatch):
    usual = cli("compare", write("e.yaml", SWEEP), "--dry-run")
    monkeypatch.setattr(listing, "MANY_RUNS", 6)
    monkeypatch.setattr(listing, "PROGRESS_SECONDS", 0)
    monkeypatch.setattr(console, "MOST_CELLS_WRAPPED", 0)
    long = cli("compare", "e.yaml", "--dry-run")
    assert long.err.splitlines()[:2] == ["Listing up to 6 runs.", "1 of up to 6 runs are listed."]
    words = [[line.split() for line in ran.out.splitlines() if line.strip("-─ ")] for ran in (usual, long)]
    assert words[0] == words[1]
    assert "6 of 6 runs to do. Worst case with --jobs 1: 360 s" in long.out


def test_a_large_rules_file_is_announced_and_its_lists_are_merged(cli, monkeypatch):
    instance = zonecli.generate(stations=7, customers=10)
    zonecli.save_instance(instance, "c.json")
    pairs = [[instance.ids[one], instance.ids[other]] for one, other in [(0, 1), (2, 3), (4, 5), (1, 3), (0, 2)]]
    groups = zonecli.Problem(instance, 2, rules={"together": pairs}).zone_rules.together
    assert [group.tolist() for group in groups] == [[0, 1, 2, 3], [4, 5]]
    monkeypatch.setattr(rules_file, "SLOW_ABOVE_BYTES", 10)
    rules = write("r.yaml", {"together": pairs, "apart": [[instance.ids[3], instance.ids[6], instance.ids[0]]]})
    ran = cli("solve", "c.json", "--rules", rules)
    assert "r.yaml is large" in ran.err
    assert f'"{instance.ids[0]}" and "{instance.ids[3]}" must be both together and apart' in ran.err
