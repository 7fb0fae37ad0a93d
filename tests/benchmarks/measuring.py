"""Times and peak memory of calls and of whole processes."""

import json
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

import psutil

import zonecli

ZONECLI = [sys.executable, "-m", "zonecli"]


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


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
    solutions = [zonecli.solve(instance, zones, **settings) for _ in range(repeats)]
    return sorted(solutions, key=lambda solution: solution.seconds)[repeats // 2]


def median_seconds(call, repeats=3):
    def once():
        began = time.perf_counter()
        call()
        return time.perf_counter() - began

    return statistics.median(once() for _ in range(repeats))
