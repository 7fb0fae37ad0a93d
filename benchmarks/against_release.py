"""The checkout beside a release, in the same run. Every solve has one thread, and a proof is timed in CPU seconds."""

import itertools
import json
import math
import os
import platform
import statistics
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from benchmarks.measuring import city, process, saved, sized
from benchmarks.release import ROOT, released_python
from zonecli.problem.instance import spread_vehicles
from zonecli.reports.text_table import TextTable
from zonecli.wording import percent

# What numba compiles for on an x86 machine without AVX-512.
AVX2_ONLY = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+lzcnt,+popcnt"}
TURNS, SECONDS_A_CASE = 5, 3  # fewer turns once a case has taken so long
AUTO_SECONDS = 5
# Stations, zones, customers and cars.
SCARCE_SIZES = [
    (35, 8, 280, 70),
    (35, 7, 420, 105),
    (40, 6, 600, 150),
    (50, 5, 800, 240),
    (60, 5, 600, 180),
    (80, 5, 480, 120),
]


def pythons():
    """The commands that start Python with the release, and with the checkout."""
    return released_python(), [sys.executable]


@contextmanager
def solver(python, environment=None):
    """A function that solves in a process of that Python."""
    command, pipe = [*python, "-m", "benchmarks.solver_process"], subprocess.PIPE
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | (environment or {})
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True, env=environment
    ) as child:

        def solve(file, zones, **options):
            print(
                json.dumps([str(file), zones, {"threads": 1} | options | sized({}, {"search": {"patience": 5}})]),
                file=child.stdin,
                flush=True,
            )
            return SimpleNamespace(**json.loads(child.stdout.readline()))

        yield solve


def fastest_in_turns(*calls):
    """Each call's fastest result. Taking turns keeps a busy moment of the machine from landing on one of them."""
    turns = []
    while len(turns) < sized(TURNS, 1) and sum(result.seconds for turn in turns for result in turn) < SECONDS_A_CASE:
        turns.append([call() for call in calls])
    return [min(results, key=lambda result: result.seconds) for results in zip(*turns, strict=True)]


def proofs(name, title, cases, environment=None):
    """A table of `exact` on (label, file, zones)."""
    rows, ratios, (old_python, new_python) = [], [], pythons()
    with solver(old_python, environment) as release, solver(new_python, environment) as checkout:
        for label, file, zones in cases:
            calls = (
                lambda solve=solve, case=(file, zones): solve(*case, method="exact") for solve in (release, checkout)
            )
            old, new = fastest_in_turns(*calls)
            assert old.status == new.status == "optimal" and math.isclose(old.objective, new.objective)
            ratios.append(old.seconds / new.seconds)
            times = [f"{old.seconds:.3f}", f"{new.seconds:.3f}", f"{ratios[-1]:.1f}"]
            rows.append([label, str(zones), *times, f"{old.priced:,}", f"{new.priced:,}"])
    rows.append(["Geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.1f}", "", ""])
    headers = ["Case", "Zones", "Release (s)", "Now (s)", "Times faster", "Priced then", "Priced now"]
    return TextTable(name, title, headers, rows)


def generated(**recipe):
    """The path of a file with that generated instance."""
    return saved(city(**recipe))


def ample_cases():
    """The label, file and zones of each case with a car for every customer."""
    return [
        ("100 stations", generated(stations=100, customers=500, vehicles=5000), 4),
        ("60 stations", generated(stations=60, customers=500, vehicles=5000), 6),
        ("100 stations, 10,000 customers", generated(stations=100, customers=10_000, vehicles=100_000), 4),
    ]


def inner_loop():
    """exact with ample cars."""
    return proofs("inner-loop", "exact with ample cars", ample_cases())


def inner_loop_avx2():
    """The same, compiled for AVX2 only."""
    if platform.machine() not in ("x86_64", "AMD64"):
        return TextTable("inner-loop-avx2", "AVX2 needs an x86 machine", ["Case"], [])
    return proofs(
        "inner-loop-avx2", "exact with ample cars, compiled for AVX2 only", ample_cases(), sized(AVX2_ONLY, {})
    )


def log_shapes():
    """exact on the shapes that real logs have."""
    rounded = city(stations=40, customers=600, vehicles=200)
    cases = [
        ("60 days", generated(stations=40, customers=300, vehicles=60, scenarios=60), 4),
        ("Scarce cars", generated(stations=50, customers=1500, vehicles=250), 4),
        ("Long queues", generated(stations=30, customers=20_000, vehicles=5000), 4),
        ("Distances to 250 m", saved(replace(rounded, distance=np.round(rounded.distances * 4) / 4)), 4),
        ("A short solve", generated(stations=30, customers=100, vehicles=30, scenarios=20), 3),
    ]
    return proofs("log-shapes", "exact on the shapes that real logs have", cases)


def scarce_city(stations, customers, vehicles, seed, uniform, sensitive):
    """The cars stand by demand, or are `uniform`. `sensitive` customers' highest fees are spread evenly on the menu."""
    instance = city(stations=stations, customers=customers, vehicles=vehicles, seed=seed)
    random, rides, count = np.random.default_rng(seed), instance.customers, len(instance.stations)
    if sensitive:
        rides = replace(rides, max_fee=random.choice(instance.fees, len(rides.origin)))
    fleet, demand = (
        int(instance.vehicles.sum()),
        np.bincount(rides.origin[rides.max_fee >= instance.fees[0]], None, count),
    )
    cars = random.multinomial(fleet, np.full(count, 1 / count)) if uniform else spread_vehicles(fleet, demand)
    placed = (replace(station, vehicles=int(own)) for station, own in zip(instance.stations, cars, strict=True))
    return replace(instance, customers=rides, stations=tuple(placed))


def scarce_cases(sensitive):
    """Each size with cars by demand and with uniform cars, and each of those on a seed of its own."""
    for seed, (size, uniform) in enumerate(itertools.product(sized(SCARCE_SIZES, SCARCE_SIZES[:1]), (False, True))):
        stations, zones, customers, vehicles = size
        label = f"{stations} stations, {customers} customers, {vehicles} cars {'uniform' if uniform else 'by demand'}"
        yield label, saved(scarce_city(stations, customers, vehicles, seed, uniform, sensitive)), sized(zones, 3)


def scarce_cars():
    """exact with scarce cars, and customers who all mind the fee.

    Each fee then decides who gets a car, so the bound is loose and much is priced.
    """
    return proofs("scarce-cars", "exact with scarce cars, and customers who all mind the fee", scarce_cases(True))


def scarce_cars_as_generated():
    """The same with the generator's customers, most of whom take any fee or none."""
    return proofs("scarce-cars-as-generated", "exact with scarce cars, as generated", scarce_cases(False))


def first_answer():
    """The first solve after an install.

    Whole processes. The wider menu finds the cache as `exact` left it.
    """
    narrow, wide = generated(), generated(fees=list(range(-2, 10)))
    runs = {"exact": (narrow, "exact"), "Then with 12 fees": (wide, "exact"), "bd": (narrow, "bd")}
    seconds = {label: [] for label in runs}
    for python in pythons():
        with tempfile.TemporaryDirectory() as caches:
            for label, (file, method) in runs.items():
                command = [
                    "env",
                    *sized([f"NUMBA_CACHE_DIR={caches}/{method}"], []),
                    *python,
                    "-m",
                    "zonecli",
                    "solve",
                    file,
                ]
                seconds[label].append(process(*command, "--zones", 2, "--method", method, "--threads", 1).seconds)
    rows = [[label, f"{old:.1f}", f"{new:.1f}", f"{old / new:.1f}"] for label, (old, new) in seconds.items()]
    return TextTable("first-answer", "With nothing compiled", ["Solve", "Release (s)", "Now (s)", "Times faster"], rows)


def one_long_queue():
    """An instance whose customers and cars are all at one station."""
    instance = city(stations=20, customers=6000)
    customers = replace(instance.customers, origin=np.zeros_like(instance.customers.origin))
    stations = [replace(station, vehicles=0) for station in instance.stations]
    return replace(instance, customers=customers, stations=(replace(stations[0], vehicles=2200), *stations[1:]))


def auto():
    """auto against exact and search.

    Cases whose size says little about their proof.
    """
    town = city(stations=30, customers=600, vehicles=200)
    cases = [
        ("One long queue", saved(one_long_queue()), 6),
        ("All distances tied", saved(replace(town, distance=1 - np.eye(len(town.stations)))), 4),
        ("A proof just too long", generated(stations=100, customers=600, vehicles=200), 5),
    ]
    rows, (old_python, new_python) = [], pythons()
    with solver(old_python) as release, solver(new_python) as checkout:
        for label, file, zones in cases:
            old = release(file, zones, time_limit=AUTO_SECONDS)
            new, exact, search = (
                checkout(file, zones, method=method, time_limit=AUTO_SECONDS) for method in ("auto", "exact", "search")
            )
            behind = percent(max(0, 1 - new.objective / max(exact.objective, search.objective)), 2)
            rows.append([label, *(f"{run.objective:,.1f}" for run in (old, exact, search, new)), behind])
    headers = ["Case", "Release's auto", "exact", "search", "auto", "Behind the better"]
    return TextTable("auto", f"Profit after at most {AUTO_SECONDS} s", headers, rows)


def search_pace():
    """search on large instances.

    Both versions get the same time. They draw different starts, so a small difference either way is luck.
    """
    town = city(stations=500, customers=20_000, vehicles=10_000)
    cases = [
        ("150 stations", generated(stations=150, customers=1500, vehicles=500), 8),
        ("500 stations", saved(town), sized(10, 3)),
        ("500, distances to 500 m", saved(replace(town, distance=np.round(town.distances * 2) / 2)), sized(10, 3)),
    ]
    rows, (old_python, new_python) = [], pythons()
    with solver(old_python) as release, solver(new_python) as checkout:
        for label, file, zones in cases:
            old, new = (solve(file, zones, method="search", time_limit=AUTO_SECONDS) for solve in (release, checkout))
            change = new.objective / old.objective - 1
            rows.append([label, str(zones), f"{old.objective:,.1f}", f"{new.objective:,.1f}", f"{change:+.2%}"])
    headers = ["Case", "Zones", "Release", "Now", "Change"]
    return TextTable("search-pace", f"Profit of search after at most {AUTO_SECONDS} s", headers, rows)


BENCHMARKS = (
    first_answer,
    inner_loop,
    inner_loop_avx2,
    log_shapes,
    scarce_cars,
    scarce_cars_as_generated,
    auto,
    search_pace,
)
