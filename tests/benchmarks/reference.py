"""Benchmarks on the reference cases, which ZONECLI_REFERENCE_DATA points to."""

import csv
import json
import os
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import zonecli
from tests.benchmarks.measuring import median_solve, process, solve_in_process
from zonecli.reports.text_table import TextTable

MILP_SECONDS = 120


def cases(prefix=""):
    folder = os.environ.get("ZONECLI_REFERENCE_DATA") or sys.exit("Set ZONECLI_REFERENCE_DATA to the reference data.")
    with Path(folder, "cases/optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["case"].startswith(prefix)]
    return [(Path(folder, "cases", row["case"]), int(row["zones"]), float(row["optimum"]), row) for row in rows]


def baseline():
    rows, ratios = [], []
    for file, zones, optimum, row in cases("scale/"):
        if float(row["baseline_seconds"]) <= 1:
            continue
        theirs = json.loads(process(sys.executable, file.parents[2] / "baseline/baseline.py", file, zones).output)
        instance = zonecli.load_instance(file)
        one, two = (median_solve(instance, zones, method="exact", threads=threads) for threads in (1, 2))
        _, megabytes = solve_in_process(file, zones, "--method", "exact", "--threads", 2)
        assert (
            two.status == "optimal" and abs(two.objective - theirs["objective"]) + abs(two.objective - optimum) < 1e-4
        )
        assert (one.zones, one.fees) == (two.zones, two.fees)
        ratios.append(theirs["seconds"] / two.seconds)
        times = [
            f"{theirs['seconds']:.1f}",
            f"{two.seconds:.3f}",
            f"{ratios[-1]:.0f}",
            f"{one.seconds / two.seconds:.2f}",
        ]
        rows.append([file.stem, str(zones), f"{optimum:.2f}", *times, f"{megabytes:.0f}"])
    rows.append(["geometric mean", "", "", "", "", f"{statistics.geometric_mean(ratios):.0f}", "", ""])
    headers = ["Case", "Zones", "Optimum", "Baseline (s)", "exact (s)", "Times faster", "2 threads / 1", "Peak MB"]
    return TextTable("baseline", "exact on two threads against the C baseline", headers, rows)


def study():
    """The 27 cases of 20 stations. Each solver run has one thread, and two run at a time."""
    large = [case for case in cases("study/") if case[1] > 1 and len(zonecli.load_instance(case[0]).stations) == 20]
    third = [case for place, case in enumerate(large) if place % 3 == place // 3 % 3]
    rows = []
    for method, chosen, jobs in (("exact", large, 1), ("bd", large, 2), ("milp", third, 2)):
        flags = ["--method", method, "--time-limit", MILP_SECONDS, "--threads", 2 // jobs]
        with ThreadPoolExecutor(jobs) as pool:
            runs = [pool.submit(solve_in_process, file, zones, *flags) for file, zones, *_ in chosen]
        solutions, megabytes = zip(*(run.result() for run in runs), strict=True)
        for solution, (_, _, optimum, _) in zip(solutions, chosen, strict=True):
            assert solution["objective"] - 1e-4 <= optimum <= solution["bound"] + 1e-4
        seconds = [solution["seconds"] for solution in solutions]
        proven = f"{sum(solution['status'] == 'optimal' for solution in solutions)}/{len(chosen)}"
        gap = f"{statistics.mean(solution['gap'] for solution in solutions):.1%}"
        rows.append(
            [method, proven, gap, f"{statistics.mean(seconds):.3f}", f"{max(seconds):.3f}", f"{max(megabytes):.0f}"]
        )
    headers = ["Method", "Proven", "Mean gap", "Mean (s)", "Slowest (s)", "Peak MB"]
    return TextTable("study", f"The study's 20-station cases, with {MILP_SECONDS} s a run", headers, rows)


def search():
    solutions = [
        (zonecli.solve(zonecli.load_instance(file), zones, method="search", time_limit=10), optimum)
        for file, zones, optimum, _ in cases()
    ]
    hits = sum(abs(solution.objective - optimum) < 1e-4 for solution, optimum in solutions)
    found = max(next(p.seconds for p in s.trace if p.incumbent >= s.objective - 1e-6) for s, _ in solutions)
    row = [f"{hits}/{len(solutions)}", f"{found:.2f}", f"{max(solution.seconds for solution, _ in solutions):.2f}"]
    headers = ["Optima reached", "Slowest to reach it (s)", "Slowest to stop (s)"]
    return TextTable("search-optima", "search on every reference case, with 10 s", headers, [row], 0)


BENCHMARKS = {"baseline": baseline, "study": study, "search": search}
