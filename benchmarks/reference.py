"""Benchmarks on the reference cases, which ZONECLI_REFERENCE_DATA points to."""

import csv
import json
import statistics
import sys
from functools import partial
from pathlib import Path

import zonecli
from benchmarks.against_release import fastest_in_turns, proofs, solver
from benchmarks.measuring import FOLDER, median_solve, process, reference_data, sized
from benchmarks.release import released_python
from zonecli.reports.text_table import TextTable


def cases(prefix=""):
    """Each case's file, zones, optimum and row. A tiny run gets one small case, whatever it asks for."""
    folder, prefix = reference_data(), sized(prefix, "study/")
    with Path(folder, "cases/optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["case"].startswith(prefix)]
    rows = sized(rows, [row for row in rows if row["zones"] == "3"][:1])
    return [(Path(folder, "cases", row["case"]), int(row["zones"]), float(row["optimum"]), row) for row in rows]


def baseline():
    """exact against the C baseline."""
    rows, ratios = [], []
    for file, zones, optimum, row in cases("scale/"):
        if float(row["baseline_seconds"]) <= sized(1, -1):
            continue
        theirs = json.loads(process(sys.executable, file.parents[2] / "baseline/baseline.py", file, zones).output)
        ours = median_solve(zonecli.load_instance(file), zones, method="exact", threads=1)
        assert ours.status == "optimal"
        assert abs(ours.objective - theirs["objective"]) + abs(ours.objective - optimum) < 1e-4
        ratios.append(theirs["seconds"] / ours.seconds)
        rows.append([file.stem, str(zones), f"{theirs['seconds']:.1f}", f"{ours.seconds:.2f}", f"{ratios[-1]:.0f}"])
    rows.append(["Geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.0f}"])
    headers = ["Case", "Zones", "Baseline (s)", "exact (s)", "Times faster"]
    return TextTable("baseline", "exact against the C baseline, each on one thread", headers, rows)


def scale_cases():
    """The label, file and zones of each scale case."""
    return [(file.stem, file, zones) for file, zones, *_ in cases("scale/")]


def scale():
    """exact against a release.

    The scale cases, and a real log's whole days with scarce cars. The release imports it, so both can read it.
    """
    log, days = reference_data() / "data/operators/pittsburgh", FOLDER / "pittsburgh.json"
    files = ["--stations", log / "stations.csv", "--trips", log / "trips.csv", "-o", days]
    process(*released_python(), "-m", "zonecli", "import", "trips", *files, "--vehicles", 150)
    return proofs(
        "scale", "exact on the reference cases", [*scale_cases(), ("pittsburgh, 150 cars", days, sized(4, 2))]
    )


def rules():
    """What a rule costs exact.

    The rules are chosen blind, from the first stations of the list, and the sizes leave little room.
    """
    rows = []
    with solver([sys.executable]) as solve:
        for label, file, zones in scale_cases():
            ids = zonecli.load_instance(file).ids
            even = len(ids) // zones
            asked = {
                "None": {},
                "Sizes": {"min_stations": max(1, even - 1), "max_stations": even + 2},
                "Together": {"together": [ids[:2], ids[2:4]]},
                "Apart": {"apart": [ids[:zones]]},
                "Destination": {"tariff": "destination"},
                "Origin": {"tariff": "origin"},
            }
            runs = fastest_in_turns(*(partial(solve, file, zones, method="exact", rules=it) for it in asked.values()))
            assert all(run.status == "optimal" for run in runs)
            without, *others = (run.seconds for run in runs)
            rows.append([label, str(zones), *(f"{seconds / without:.1f}" for seconds in others)])
    return TextTable(
        "rules", "exact's time under a rule, over its time without", ["Case", "Zones", *list(asked)[1:]], rows
    )


def six_zones():
    """100 stations and 6 zones.

    On every core.
    """
    (file, *_), *_ = cases("scale/ample-100")
    solution = zonecli.solve(zonecli.load_instance(file), sized(6, 2), method="exact", time_limit=600)
    row = [
        f"{solution.statistics.generator_sets:,}",
        str(solution.settings["threads"]),
        solution.status,
        f"{solution.seconds:.0f}",
    ]
    return TextTable(
        "six-zones", "ample-100 with 6 zones", ["Generator sets", "Threads", "Status", "Seconds"], [row], 0
    )


def search():
    """How many optima search reaches."""
    solutions = [
        (zonecli.solve(zonecli.load_instance(file), zones, method="search", time_limit=10), optimum)
        for file, zones, optimum, _ in cases()
    ]
    hits = sum(abs(solution.objective - optimum) < 1e-4 for solution, optimum in solutions)
    found = max(next(p.seconds for p in s.trace if p.incumbent >= s.objective - 1e-6) for s, _ in solutions)
    row = [f"{hits}/{len(solutions)}", f"{found:.2f}", f"{max(solution.seconds for solution, _ in solutions):.2f}"]
    headers = ["Optima reached", "Slowest to reach it (s)", "Slowest to stop (s)"]
    return TextTable("search-optima", "search on every reference case, with 10 s", headers, [row], 0)


BENCHMARKS = (scale, rules, six_zones, baseline, search)
