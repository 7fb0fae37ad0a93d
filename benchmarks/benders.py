"""Benders on the study's 27 large cases."""

import json
import statistics

import zonecli
from benchmarks.measuring import ZONECLI, process, sized
from benchmarks.reference import cases
from benchmarks.release import released_python
from zonecli.reports.text_table import TextTable


def solve(program, file, zones, *flags):
    run = process(*program, "solve", file, "--zones", zones, "--threads", 1, "--time-limit", 120, "--json", *flags)
    return json.loads(run.output) | {"megabytes": run.megabytes}


def study():
    """bd and bd-paper, beside a release."""
    large = [case for case in cases("study/") if case[1] > 1]
    large = sized([case for case in large if len(zonecli.load_instance(case[0]).stations) == 20], large)
    contenders = {
        "bd, release": ([*released_python(), "-m", "zonecli"], "--method", "bd"),
        "bd": (ZONECLI, "--method", "bd"),
        "bd-paper, to 0.5%": (ZONECLI, "--method", "bd-paper", "--gap", 0.005),
    }
    for program, *flags in contenders.values():  # so that compiling counts against nobody's memory
        solve(program, large[0][0], 1, *flags)
    runs = {name: [] for name in contenders}
    for file, zones, optimum, _ in large:
        for name, (program, *flags) in contenders.items():
            runs[name].append(solution := solve(program, file, zones, *flags))
            assert solution["objective"] - 1e-4 <= optimum <= solution["bound"] + 1e-4
    assert all(solution["statistics"]["priced"] == 0 for solution in runs["bd"])
    rows = []
    for name, solutions in runs.items():
        closed = sum(solution["status"] in ("optimal", "gap_limit") for solution in solutions)
        seconds, megabytes = ([solution[key] for solution in solutions] for key in ("seconds", "megabytes"))
        times = [f"{statistics.mean(seconds):.2f}", f"{max(seconds):.2f}"]
        rows.append([name, f"{closed}/{len(large)}", *times, f"{max(megabytes):.0f}"])
    return TextTable(
        "benders", "The study's large cases", ["Method", "Closed", "Mean (s)", "Slowest (s)", "Peak MB"], rows
    )


BENCHMARKS = (study,)
