"""What the tests share."""

import importlib.util
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pytest

from zonecli.formats.instance_reader import instance_from_dict
from zonecli.methods.mip.solvers import SOLVERS
from zonecli.solving.job import Job
from zonecli.solving.request import problem_of
from zonecli.solving.settings import Settings

ROOT = Path(__file__).parents[1]
ZONECLI = [sys.executable, "-m", "zonecli"]


def missing(what):
    """A skip on a user's machine, and a failure in CI."""
    (pytest.fail if os.environ.get("ZONECLI_NO_SKIPS") else pytest.skip)(f"{what} is not installed")


def need_module(name):
    if importlib.util.find_spec(name) is None:
        missing(name)


def need_solver(name):
    if SOLVERS[name].check().version is None:
        missing(f"the solver {name}")


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def in_process(*arguments, **options):
    """Run the real command in a process of its own."""
    done = subprocess.run([*ZONECLI, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
    return Ran(done.returncode, done.stdout, done.stderr)


def wait_until(condition, seconds=300):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def job_for(data, zones, **settings):
    chosen = Settings(zones=zones, **settings)
    return Job(problem_of(instance_from_dict(data), chosen), chosen)


def line_instance(positions, customers=(), fees=(0, 1), cars=1):
    """Stations A, B, ... on a line. A customer is (origin, destination, margin, max_fee)."""
    ids = [chr(ord("A") + place) for place in range(len(positions))]
    return {
        "format": "zonecli-instance/1",
        "name": "line",
        "fees": list(fees),
        "stations": [
            {"id": i, "lat": 55, "lon": 12 + x / 100, "vehicles": cars} for i, x in zip(ids, positions, strict=True)
        ],
        "distance": [[abs(x - y) for y in positions] for x in positions],
        "customers": [
            {"origin": origin, "destination": destination, "fare": 20 + margin, "cost": 20, "max_fee": top}
            for origin, destination, margin, top in customers
        ],
    }


def write(path, content):
    path = Path(path)
    path.write_bytes(
        content
        if isinstance(content, bytes)
        else (content if isinstance(content, str) else json.dumps(content)).encode()
    )
    return path
