"""Benchmarks on generated instances."""

import statistics
import sys
import tracemalloc
from functools import partial

import numpy as np
import polars as pl

import zonecli
from benchmarks.measuring import FOLDER, ZONECLI, city, median_seconds, median_solve, process, sized, solve_in_process
from zonecli.reports.text_table import TextTable
from zonecli.wording import percent, seconds_text

MILP_SECONDS = 10


def growth():
    """How the time of a proof grows.

    One size at a time is changed, from 20 stations, 4 zones, 400 customers and one scenario.
    """
    base = {"stations": 20, "zones": 4, "customers": 400, "scenarios": 1, "threads": 2}
    sweeps = {"stations": (10, 20, 50, 100), "zones": (2, 6, 8), "customers": (4_000, 40_000), "scenarios": (10, 100)}
    changes = [{name: value} for name, values in sweeps.items() for value in values] + [{"stations": 100, "threads": 1}]
    rows = []
    for change in sized(changes, changes[:1]):
        size = base | change
        recipe = {key: size[key] for key in ("stations", "customers", "scenarios")}
        instance = city(**recipe, vehicles=size["customers"] // 2)
        exact = median_solve(instance, size["zones"], method="exact", threads=size["threads"])
        assert exact.status == "optimal"
        zonecli.save_instance(instance, FOLDER / "growth.json")
        milp = "not run"
        if size["stations"] <= 20:
            found, _ = solve_in_process(
                FOLDER / "growth.json", size["zones"], "--method", "milp", "--time-limit", sized(MILP_SECONDS, 0.1)
            )
            milp = f"{found['seconds']:.1f} s" if found["status"] == "optimal" else f"gap {percent(found['gap'], 0)}"
        sets = f"{exact.statistics.generator_sets or 0:,}"
        rows.append(
            [
                *(f"{value:,}" for value in size.values()),
                f"{instance.requests:,}",
                sets,
                seconds_text(exact.seconds),
                milp,
            ]
        )
    headers = [*map(str.capitalize, base), "Requests", "Generator sets", "exact (s)", f"milp in {MILP_SECONDS} s"]
    return TextTable("growth", "Time to prove the optimum, by size", headers, rows, 0)


def k_medoids(distance, zones, restarts=10):
    """The usual alternation, from several random starts; the most compact result."""
    random, best = np.random.default_rng(0), (np.inf, None)
    for _ in range(restarts):
        medoids, before = random.choice(len(distance), zones, replace=False), None
        while not np.array_equal(medoids, before):
            before, zone = medoids, distance[:, medoids].argmin(axis=1)
            members = [np.flatnonzero(zone == k) for k in range(zones)]
            medoids = np.array([own[distance[np.ix_(own, own)].sum(axis=0).argmin()] for own in members])
        best = min(best, (distance[:, medoids].min(axis=1).sum(), zone), key=lambda result: result[0])
    return best[1]


def large():
    """search on large instances, against k-medoids.

    Twenty minutes: the long search is kept from stopping by itself.
    """
    rows = []
    for stations, zones, customers in sized([(500, 10, 20_000), (2_000, 12, 200_000)], [(6, 2, 40)]):
        instance = zonecli.generate(stations=stations, customers=customers, vehicles=customers // 2)
        zonecli.save_instance(instance, FOLDER / "large.json")
        short, megabytes = solve_in_process(FOLDER / "large.json", zones, "--method", "search", "--time-limit", 30)
        long = zonecli.solve(instance, zones, method="search", time_limit=600, seed=1, search={"patience": 10**9})
        clusters = dict(zip(instance.ids, map(str, k_medoids(instance.distances, zones)), strict=True))
        medoids = zonecli.solve(instance, fix_zones=clusters, time_limit=15)
        profits = (long.best_flat_fee.profit, medoids.objective, medoids.bound, short["objective"], long.objective)
        behind = percent(1 - short["objective"] / long.objective, 2)
        rows.append(
            [f"{stations:,}", str(zones), f"{customers:,}", *(f"{p:,.0f}" for p in profits), behind, f"{megabytes:.0f}"]
        )
    headers = [
        "Stations",
        "Zones",
        "Customers",
        "Flat fee",
        "k-medoids",
        "Its bound",
        "30 s",
        "10 min",
        "Behind",
        "Peak MB",
    ]
    return TextTable("large", "Profit of search on large instances", headers, rows, 0)


def _cost(call):
    seconds = median_seconds(call)
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def _costs(recipe, plan):
    instance, file = zonecli.generate(stations=100, **recipe), FOLDER / "linear.json"
    zonecli.save_instance(instance, file)

    def evaluate_afresh():
        vars(instance).pop("queues", None)
        zonecli.evaluate(plan, instance)

    calls = (partial(zonecli.generate, stations=100, **recipe), partial(zonecli.load_instance, file), evaluate_afresh)
    return np.array([_cost(call) for call in calls])


def linear():
    """Time and memory for ten times the demand."""
    plan = zonecli.solve(zonecli.generate(stations=100), sized(3, 1), method="search")
    rows = []
    for what, small in (
        ("customers", {"customers": sized(50_000, 50)}),
        ("scenarios", {"customers": sized(1_000, 1), "scenarios": 50}),
    ):
        ratios = _costs(small | {what: 10 * small[what]}, plan) / _costs(small, plan)
        steps = zip(("generate", "load", "evaluate"), ratios, strict=True)
        rows += [[what, step, f"{time:.1f}", f"{memory:.1f}"] for step, (time, memory) in steps]
    headers = ["Ten times the", "Step", "Time ratio", "Memory ratio"]
    return TextTable("linear", "From 50,000 to 500,000 customers in all", headers, rows, 2)


def overheads():
    """Start-up, and the cost of a grid beside its solving."""
    file = FOLDER / "small.json"
    zonecli.save_instance(zonecli.generate(customers=800, vehicles=300), file)
    commands = {
        "import numpy, numba, polars": [sys.executable, "-c", "import numpy, numba, polars"],
        "zonecli solve, 20 stations, 5 zones": [*ZONECLI, "solve", file, "--zones", 5],
        "zonecli --help": [*ZONECLI, "--help"],
    }
    # Taking turns keeps a busy moment of the machine from landing on one command.
    turns = [[process(*command).seconds for command in commands.values()] for _ in range(sized(9, 1))]
    seconds = [statistics.median(times) for times in zip(*turns, strict=True)]
    rows = [[name, f"{time:.2f}", f"{time / seconds[0]:.2f}"] for name, time in zip(commands, seconds, strict=True)]

    config = FOLDER / "hundred.yaml"
    grid = f"{{customers: 800, vehicles: 300, seeds: {list(range(sized(25, 1)))}}}"
    config.write_text(f"instances: {{generate: {grid}}}\nzones: {sized([4, 5, 6, 7], [2])}\nmethods: [exact]\n")
    whole = process(*ZONECLI, "compare", config, "-o", FOLDER / "with-figures").seconds
    bare = process(*ZONECLI, "compare", config, "-o", FOLDER / "hundred", "--no-figures").seconds
    solving = pl.read_csv(FOLDER / "hundred/runs.csv")["seconds"].sum()
    rows += [["100 exact runs, solving alone", f"{solving:.2f}", "1.00"]]
    rows += [["zonecli compare on those, --no-figures", f"{bare:.2f}", f"{bare / solving:.2f}"]]
    rows += [["zonecli compare on those, with figures", f"{whole:.2f}", f"{whole / solving:.2f}"]]
    return TextTable("overheads", "Whole processes, with a warm cache", ["What", "Seconds", "Ratio"], rows)


BENCHMARKS = (growth, overheads, linear, large)
