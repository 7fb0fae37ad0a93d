import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import polars as pl
import psutil
import pytest

import zonecli
from tests.support import ZONECLI, line_instance, wait_until, write
from zonecli.experiments.execution.processes import Worker
from zonecli.experiments.grid.run import Run
from zonecli.experiments.results.store import Store
from zonecli.experiments.runner import GridRunner, Watcher

# A search that never stalls holds its worker for the whole of its time limit.
ENDLESS = {"method": "search", "label": "endless", "search": {"patience": 10**9}}
GRID = {
    "instances": {"generate": {"stations": 60, "customers": 200, "seeds": [0, 1]}},
    "methods": ["exact"],
    "figures": [],
}


def stored(folder="results"):
    return {path.name: path.read_bytes() for path in Path(folder, "runs").glob("*.json")}


def test_the_contract_of_runs_csv_with_baselines_and_skips(cli):
    write("plain.json", line_instance([0, 1, 3], [("A", "B", 1, 0), ("B", "C", 4, 1)]))
    write("zones.csv", "station,zone\nA,x\nB,y\nC,x\n")
    config = """
        name: tiny
        instances: {files: [../*.json], generate: {stations: 4, customers: 12}}
        zones: [2, 4]
        methods: [milp, bd, exact]
        baselines: {fix_zones: [area, ../zones.csv], flat_fee: [best, 1]}
        figures: [png, pdf]
    """
    Path("configs").mkdir()
    plan = cli("compare", write("configs/tiny.yaml", config), "--dry-run").out
    assert "15 of 20 runs to do. Worst case with --jobs 1: 900 s" in plan
    assert not Path("results").exists()
    ran = cli("compare", "configs/tiny.yaml", "--jobs", 2, "--time-limit", 50)
    runs = pl.read_csv("results/tiny/runs.csv")
    assert ran.code == 0
    assert runs.columns[:9] == [
        "instance",
        "zones",
        "method",
        "solver",
        "status",
        "objective",
        "bound",
        "gap",
        "seconds",
    ]
    assert dict(runs["status"].value_counts().rows()) == {"optimal": 15, "skipped": 5}
    assert set(runs["time_limit"]) == {50}
    assert ['no "area"' in reason for reason in runs.filter(instance="line")["reason"].drop_nulls()] == [False] * 3 + [
        True
    ]
    assert runs.filter(instance="line", zones=2, method="bd")["objective"].item() == 6
    assert len(list(Path("results/tiny/figures").iterdir())) == 8

    tables = {path: path.read_bytes() for path in Path("results/tiny/tables").iterdir()}
    for path in tables:
        path.unlink()
    assert cli("tables", "results/tiny").out == ran.out
    assert {path: path.read_bytes() for path in tables} == tables
    assert len(list(Path("results/tiny/figures").iterdir())) == 8
    cli("compare", "configs/tiny.yaml", "--time-limit", 50, "--method", "exact", "--no-figures")
    assert list(Path("results/tiny/figures").iterdir()) == []


def test_instance_files_and_lists_of_flags(cli, city):
    ran = cli("compare", "--zones", 2, 3, "--method", "exact,search", city, "--no-figures")
    assert ran.code == 0
    assert pl.read_csv("results/compare/runs.csv")["zones", "method"].rows() == [
        (z, m) for z in (2, 3) for m in ("exact", "search")
    ]


def test_only_what_is_new_or_damaged_runs_again():
    zonecli.compare(GRID, "results")
    first = stored()
    assert zonecli.compare(GRID | {"bd": {"selectors": False}}, "results", jobs=2).other_runs == 0
    assert stored() == first
    assert zonecli.compare(GRID, "results", ties="first").other_runs == 2
    assert len(stored()) == 4
    damaged, kept = first
    write(Path("results/runs", damaged), first[damaged][:99])
    assert zonecli.compare(GRID, "results").runs["status"].to_list() == ["optimal"] * 2
    assert stored()[kept] == first[kept]


@contextmanager
def running(config):
    command = [*ZONECLI, "compare", write("grid.yaml", config), "-o", "results"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("how", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_killed_and_resumed_with_nothing_lost_or_repeated(cli, how):
    config = GRID | {"methods": ["exact", ENDLESS], "time_limit": 1.5}
    with running(config) as process:
        wait_until(lambda: Path("results/runs.csv").exists())
        second = cli("compare", "grid.yaml", "-o", "results")
        workers = psutil.Process(process.pid).children()
        process.send_signal(how)
        assert process.wait() == (130 if how == signal.SIGINT else -how)
    assert (second.code, "another zonecli command" in second.err) == (2, True)
    wait_until(lambda: not any(worker.is_running() and worker.status() != "zombie" for worker in workers))
    before = stored()
    assert 1 <= len(pl.read_csv("results/runs.csv")) <= len(before) < 4
    assert f"{len(before)} already stored, {4 - len(before)} to do" in cli("compare", "grid.yaml", "-o", "results").err
    assert before.items() < stored().items()
    assert pl.read_csv("results/runs.csv")["status"].to_list() == ["optimal", "time_limit"] * 2


def own_workers():
    return [child for child in psutil.Process().children() if "zonecli.experiments.execution.worker" in child.cmdline()]


def test_one_process_serves_many_runs():
    class Counting(Watcher):
        def finished(self, record):
            seen.update(worker.pid for worker in own_workers())

    seen = set()
    assert len(GridRunner(GRID | {"zones": [2, 3, 4]}, "results", {}).run(1, None, Counting()).runs) == 6
    assert len(seen) == 1


def test_a_crash_is_recorded_the_grid_goes_on_and_it_is_tried_again(monkeypatch):
    real = Worker._trouble
    with monkeypatch.context() as patch:

        def crash_the_search(self, process, gone, late, seconds):
            if seconds == pytest.approx(12.4):  # the deadline of a 2 s run
                process.terminate()
            return real(self, process, gone, late, seconds)

        patch.setattr(Worker, "_trouble", crash_the_search)
        config = GRID | {"instances": {"generate": {"stations": 60}}, "methods": [ENDLESS | {"time_limit": 2}, "exact"]}
        runs = zonecli.compare(config, "results").runs
    assert runs["status"].to_list() == ["failed", "optimal"]
    assert "crashed" in runs["reason"][0]
    assert zonecli.compare(config, "results").runs["status"].to_list() == ["time_limit", "optimal"]


def test_an_overrun_and_a_swollen_run_are_ended(monkeypatch):
    config = GRID | {"instances": {"generate": {"stations": 60}}, "methods": [ENDLESS], "time_limit": 3000}
    assert "out of memory" in zonecli.compare(config, "results", memory_limit_gb=0.01).runs["reason"].item()
    monkeypatch.setattr(Run, "deadline_seconds", 0.3)
    assert "overran" in zonecli.compare(config, "results").runs["reason"].item()
    assert own_workers() == []


def test_a_time_limit_with_no_plan_is_a_failed_run_with_its_bound(cli, city):
    assert cli("compare", city, "--method", "milp-paper", "--time-limit", 0.001, "-o", "results").code == 1
    status, reason, bound = pl.read_csv("results/runs.csv")["status", "reason", "bound"].row(0)
    assert (status, "time limit" in reason, bound > 0) == ("failed", True, True)


def test_the_cross_check_is_loud(cli, city):
    command = ["compare", city, "--method", "exact", "search", "-o", "results", "--no-figures"]
    assert cli(*command).code == 0
    path = Path("results/runs", Store("results").load_grid().runs[1].key + ".json")
    record = json.loads(path.read_text())
    record["solution"]["objective"] += 0.01
    write(path, record)
    for ran in (cli(*command), cli("tables", "results")):
        assert ran.code == 1
        assert "CROSS-CHECK FAILED" in ran.err
        assert "search found a plan" in ran.err
