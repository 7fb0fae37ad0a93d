"""A real Dask scheduler and two workers on loopback, each in a folder of its own. One worker is lost on the way."""

import socket
import subprocess
import sys
import threading
from contextlib import ExitStack

import pytest

import zonecli
from tests.support import need_module, wait_until, write
from zonecli.methods.one_trip import cluster_walk


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def cluster(tmp_path_factory):
    """The address of the scheduler. The first worker is killed as soon as it has a task."""
    need_module("distributed")
    import distributed

    port = free_port()
    address, quiet = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    with ExitStack() as stack:

        def dask(*arguments):
            command = [sys.executable, "-m", "dask", *map(str, arguments), *quiet]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path_factory.mktemp("dask"), stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        dask("scheduler", "--port", port)
        workers = {name: dask("worker", address, "--nthreads", 1, "--no-nanny", "--name", name) for name in "ab"}
        client = stack.enter_context(distributed.Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        doomed = next(at for at, facts in client.scheduler_info()["workers"].items() if facts["name"] == "a")

        def kill_when_busy():
            wait_until(lambda: any(not key.startswith("_aligned") for key in map(str, client.processing()[doomed])))
            workers["a"].kill()

        killer = threading.Thread(target=kill_when_busy, daemon=True)
        killer.start()
        yield address
        assert workers["a"].wait(60) != 0
        assert workers["b"].poll() is None


def test_a_grid_gives_the_local_results(cluster):
    write("zones.csv", "station,zone\n" + "".join(f"S{k + 1},{k % 2}\n" for k in range(12)))
    config = {
        "instances": {"generate": {"stations": 12, "customers": 100, "seeds": [0, 1]}},
        "zones": [3, 4],
        "methods": ["exact"],
        "baselines": {"fix_zones": "zones.csv"},
        "figures": [],
    }
    remote, local = zonecli.compare(config, "remote", scheduler=cluster).runs, zonecli.compare(config, "local").runs
    columns = ["instance", "label", "zones", "status", "objective", "bound", "served", "key"]
    assert remote[columns].equals(local[columns])
    assert set(remote["status"]) == {"optimal"}


def test_a_cluster_walk_gives_the_local_plan(cluster, monkeypatch):
    monkeypatch.setattr(cluster_walk, "REMOTE_SLICE_SECONDS", 0.05)
    instance = zonecli.generate(stations=60, customers=400, vehicles=200)
    remote, local = (zonecli.solve(instance, 4, method="exact", time_limit=600, scheduler=at) for at in (cluster, None))
    assert (remote.status, remote.objective, remote.zones, remote.fees) == (
        "optimal",
        local.objective,
        local.zones,
        local.fees,
    )
    assert remote.statistics.generator_sets == local.statistics.generator_sets


def test_a_missing_extra_names_its_install_command(cli, city, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = cli("solve", city, "--scheduler", "tcp://127.0.0.1:1")
    assert (ran.code, 'pip install ".[cluster]"' in ran.err) == (2, True)
