"""Benders on the study's 27 large cases, under constraints on the fees, and at 100 stations."""

import json
import statistics
import sys
from itertools import combinations, product

import zonecli
from benchmarks.measuring import FOLDER, ZONECLI, city, process, saved, sized
from benchmarks.reference import cases
from benchmarks.release import released_python
from zonecli.reports.text_table import TextTable

SEEDS, SECONDS = range(11, 16), 20
# Constraints have no flag. This runs under a release too, and its first solve loads the kernels.
SOLVE_IN_PYTHON = """
import json, pathlib, sys, time, zonecli
zonecli.solve(zonecli.generate(stations=5), 2, method="bd")
instance, options = zonecli.load_instance(sys.argv[1]), json.loads(pathlib.Path(sys.argv[2]).read_text())
began = time.process_time()
solution = zonecli.solve(instance, method="bd", threads=1, **options)
print(json.dumps(solution.to_dict() | {"cpu": time.process_time() - began}))
"""


def solve(program, file, zones, *flags):
    """The solution as a dict, with the peak memory of the command."""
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


def constrained(name, title, constraints_for, gap=0.0):
    """A table of 20 stations and 4 zones, a row for each seed. A run that is stopped makes its ratio a lower limit."""
    rows, options = [], FOLDER / "options.json"
    for seed in sized(SEEDS, SEEDS[:1]):
        instance = city(stations=20, customers=400, vehicles=100, seed=seed)
        asked = {"zones": sized(4, 2), "gap": gap, "time_limit": SECONDS, "constraints": constraints_for(instance.ids)}
        options.write_text(json.dumps(asked))
        old, new = (
            json.loads(process(*python, "-c", SOLVE_IN_PYTHON, saved(instance), options).output)
            for python in (released_python(), [sys.executable])
        )
        assert max(old["objective"], new["objective"]) <= min(old["bound"], new["bound"]) + 1e-4
        figures = [text for run in (old, new) for text in (f"{run['cpu']:.2f}", f"{run['gap']:.2%}")]
        over = "over " if old["status"] == "time_limit" else ""
        rows.append([str(seed), *figures, f"{over}{old['cpu'] / new['cpu']:.0f}"])
    headers = ["Seed", "Release (CPU s)", "Release's gap", "Checkout (CPU s)", "Checkout's gap", "Times as fast"]
    return TextTable(name, title, headers, rows)


def caps():
    """bd beside a release, where no fee to one station is above 1."""
    return constrained("benders-caps", "Caps", lambda ids: [{"terms": [[i, ids[0], 1]], "at_most": 1} for i in ids])


def symmetry():
    """bd beside a release, where each fee equals that of the way back."""

    def both_ways(ids):
        return [{"terms": [[i, j, 1], [j, i, -1]], "at_least": 0, "at_most": 0} for i, j in combinations(ids, 2)]

    return constrained("benders-symmetry", "Symmetric fees", both_ways)


def mean_fee():
    """bd beside a release, to 0.5%, where the mean of all fees is at most 1."""

    def mean(ids):
        return [{"terms": [[i, j, 1] for i, j in product(ids, ids)], "at_most": len(ids) ** 2}]

    return constrained("benders-mean-fee", "A cap on the mean fee", mean, gap=0.005)


def reach():
    """bd on 100 stations and 5 zones, checked against exact."""
    rows, zones = [], sized(5, 2)
    solve(ZONECLI, saved(city(stations=100)), sized(3, 1), "--method", "exact")  # compiles the walk
    for (customers, vehicles), seed in product(sized([(400, 100), (2000, 500)], [(40, 12)]), SEEDS[: sized(3, 1)]):
        file = saved(city(stations=100, customers=customers, vehicles=vehicles, seed=seed))
        bd, exact = (solve(ZONECLI, file, zones, "--method", method) for method in ("bd", "exact"))
        assert bd["statistics"]["priced"] == 0 and bd["objective"] - 1e-4 <= exact["bound"]
        assert exact["objective"] - 1e-4 <= bd["bound"]
        figures = [f"{bd['seconds']:.1f}", str(bd["statistics"]["tessellations"]), f"{bd['megabytes']:.0f}"]
        rows.append([f"{customers:,}", str(vehicles), str(seed), bd["status"], *figures, f"{exact['seconds']:.1f}"])
    headers = ["Customers", "Cars", "Seed", "Status", "Seconds", "Masters", "Peak MB", "exact (s)"]
    return TextTable("benders-reach", "100 stations and 5 zones", headers, rows)


BENCHMARKS = (study, caps, symmetry, mean_fee, reach)
