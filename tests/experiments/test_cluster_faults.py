"""Workers that join late or have another version, a lost scheduler, and memory. All on loopback."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import zonecli
from tests.experiments.test_cluster import free_port
from tests.support import ZONECLI, need_module, wait_until, write
from zonecli.experiments.execution import executors
from zonecli.experiments.results.record import RunResult
from zonecli.solving import cluster
from zonecli.solving.cluster import Tasks, connect


@pytest.fixture
def local():
    """A scheduler and one worker of two threads, inside this process."""
    need_module("distributed")
    import distributed

    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", host="127.0.0.1", **quiet
    ) as started:
        yield started


def worker_name():
    import distributed

    return distributed.get_worker().name


def test_no_clock_counts_the_preparing_and_a_late_worker_gets_no_task_before_it(local):
    def prepare():
        wait_until(Path(f"compiled-{worker_name()}").exists)

    @contextmanager
    def untimed():
        waits.append(write("compiled-0", ""))
        yield

    def names_of_workers():
        for _ in range(12):
            tasks.submit(None, worker_name)
        names = []
        wait_until(lambda: names.extend(future.result() for _, future in tasks.finished()) or not len(tasks))
        return set(names)

    waits = []
    with connect(local.scheduler_address) as client:
        tasks = Tasks(client, prepare, untimed)
        assert (tasks.threads(), len(waits)) == (2, 1)
        local.scale(2)
        client.wait_for_workers(2)
        assert (tasks.threads(), tasks.threads_by_host(), names_of_workers()) == (2, {"127.0.0.1": 4}, {0})
        write("compiled-1", "")
        wait_until(lambda: tasks.threads() == 4)
        assert (len(waits), names_of_workers()) == (1, {0, 1})


def test_a_task_goes_to_a_worker_that_joined_after_its_own_was_lost(local):
    with connect(local.scheduler_address) as client:
        tasks = Tasks(client)
        tasks.threads()
        local.scale(0)
        wait_until(lambda: not client.nthreads())
        tasks.submit("tag", abs, -3)
        local.scale(1)
        done = []
        wait_until(lambda: tasks.threads() and (done.extend(tasks.finished()) or done))
        assert [(tag, future.result()) for tag, future in done] == [("tag", 3)]


def test_a_worker_that_joins_late_with_another_version_is_refused(local, monkeypatch):
    with connect(local.scheduler_address) as client:
        tasks = Tasks(client)
        assert tasks.threads() == 2
        monkeypatch.setattr(cluster, "_installed_version", lambda: "0.0.1")
        assert tasks.threads() == 2
        local.scale(2)
        client.wait_for_workers(2)
        with pytest.raises(zonecli.InputError, match=r"needs zonecli .* answered: 0\.0\.1"):
            tasks.threads()


def test_the_threads_of_a_machine_share_its_memory(local, city, monkeypatch):
    from distributed.system import MEMORY_LIMIT

    def report_the_limit(worker, run):
        return RunResult(status="failed", reason=str(worker.memory_limit_bytes))

    def limit(**changes):
        config = {"instances": {"files": city}, "methods": "milp", "figures": []}
        return float(zonecli.compare(config, "results", scheduler=local.scheduler_address, **changes).runs["reason"][0])

    monkeypatch.setattr(executors.Worker, "solve", report_the_limit)
    local.scale(3)
    local.wait_for_workers(3)
    assert (limit(), limit(memory_limit_gb=2)) == (pytest.approx(0.9 * MEMORY_LIMIT / 6), 2e9)


def test_a_lost_scheduler_is_one_line_and_no_traceback(city):
    need_module("distributed")
    address = f"tcp://127.0.0.1:{free_port()}"
    scheduler = [sys.executable, "-m", "dask", "scheduler", "--host", address, "--no-dashboard"]
    with subprocess.Popen([*scheduler, "--dashboard-address", "127.0.0.1:0"], stderr=subprocess.PIPE) as process:
        try:
            assert any(b"Scheduler at" in line for line in process.stderr)
            command = [*ZONECLI, "compare", city, "--method", "milp", "--scheduler", address]
            with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as compare:
                assert any("has no workers" in line for line in compare.stderr)
                process.kill()
                said = compare.stderr.read()
        finally:
            process.kill()
    assert (compare.returncode, len(said.strip().splitlines())) == (1, 1), said
    assert "scheduler has stopped answering" in said
