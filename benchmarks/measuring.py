"""What the benchmarks share: their size, and the times and peak memory of calls and of whole processes."""

import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import psutil

import zonecli

ZONECLI = [sys.executable, "-m", "zonecli"]
SCRATCH = tempfile.TemporaryDirectory(prefix="zonecli-bench-")
FOLDER = Path(SCRATCH.name)
RUN = SimpleNamespace(tiny=False, release=None)  # what the command line asked for
TINY_RECIPE = {"stations": 8, "customers": 40, "vehicles": 12, "scenarios": 2}
_numbers = itertools.count()


def sized(full, tiny):
    """One or the other, by whether this run only shows that the benchmarks work."""
    return tiny if RUN.tiny else full


def city(**recipe):
    """A generated instance, cut down in a tiny run."""
    small = {key: min(most, recipe.get(key, most)) for key, most in TINY_RECIPE.items()}
    return zonecli.generate(**recipe | sized({}, small))


def reference_data():
    """The folder of data that is not part of the project."""
    return Path(os.environ.get("ZONECLI_REFERENCE_DATA") or sys.exit("ZONECLI_REFERENCE_DATA is not set."))


class Process(NamedTuple):
    """How long a finished command took, its peak memory, and what it printed."""

    seconds: float
    megabytes: float
    output: str


def saved(instance):
    """The path of a scratch file that holds the instance."""
    file = FOLDER / f"instance-{next(_numbers)}.json"
    zonecli.save_instance(instance, file)
    return file


def process(*command):
    """Peak memory is sampled every few milliseconds."""
    began, peak = time.perf_counter(), 0
    child = psutil.Popen([str(word) for word in command], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    while True:
        try:
            output, _ = child.communicate(timeout=0.005)
            break
        except subprocess.TimeoutExpired:
            peak = max(peak, child.memory_info().rss)
    assert child.returncode == 0, command
    return Process(time.perf_counter() - began, peak / 1e6, output)


def solve_in_process(file, zones, *flags):
    """The solution as a dict, and the peak megabytes of the whole command."""
    run = process(*ZONECLI, "solve", file, "--zones", zones, "--json", *flags)
    return json.loads(run.output), run.megabytes


def median_solve(instance, zones, repeats=3, **settings):
    """Of several solves, the one with the median time."""
    solutions = [zonecli.solve(instance, zones, **settings) for _ in range(repeats)]
    return sorted(solutions, key=lambda solution: solution.seconds)[repeats // 2]


def median_seconds(call, repeats=3):
    """The median wall time of a call."""

    def once():
        began = time.perf_counter()
        call()
        return time.perf_counter() - began

    return statistics.median(once() for _ in range(repeats))
