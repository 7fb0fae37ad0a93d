"""How fast the whole day is replayed and solved, and what pricing it gains."""

import ctypes
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import zonecli
from benchmarks.measuring import median_seconds, sized, solve_in_process
from tests.whole_day_cities import invented_city
from zonecli.evaluation.uplift import paired_uplift
from zonecli.problem.periods import period_of
from zonecli.reports.text_table import TextTable
from zonecli.wording import percent

PERIODS, ZONES, WEEKS = ("06:00", "10:00", "15:00", "19:00"), 4, 20
DRIFT, STRONG_DRIFT, SEEDS = 0.3, 0.5, (0, 1, 2)


def c_loop(instance, plan):
    """The loop of replay.c, compiled and ready to call. Sorting its events is not part of the call."""
    customers, count = instance.customers, len(instance.customers)
    scenario, is_request = np.tile(customers.scenario, 2), np.repeat([False, True], count)
    order = np.lexsort((is_request, np.concatenate([customers.end, customers.start]), scenario))
    events = np.concatenate([~np.arange(count), np.arange(count)])[order]
    scenario_start = np.searchsorted(scenario[order], np.arange(instance.scenarios + 1))
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("replay.c"), f"{folder}/replay.so"
        subprocess.run(["cc", "-O3", "-march=native", "-shared", "-fPIC", source, "-o", library], check=True)
        function = ctypes.CDLL(library).replay
    function.restype = ctypes.c_double

    def whole(*arrays):
        return [np.ascontiguousarray(array, np.int32) for array in arrays]

    arguments = [
        instance.scenarios, *whole(scenario_start, events), len(instance.stations),
        *whole(instance.vehicles, customers.origin, customers.destination, period_of(customers.start, plan.periods)),
        customers.max_fee, customers.fare - customers.cost, plan.zones, *whole(plan.zone), plan.fees,
        np.zeros(len(instance.stations), np.int32), np.zeros(count, np.uint8),
    ]  # fmt: skip
    return lambda: function(*(value if isinstance(value, int) else value.ctypes for value in arguments))


def some_plan(instance):
    """Valid zones with random fees in each period."""
    fees = np.random.default_rng(0).choice(instance.fees, (len(PERIODS), ZONES, ZONES))
    return zonecli.Problem(instance, ZONES, periods=PERIODS).plan(range(ZONES), fees)


def town(seed, drift, weeks, **size):
    """An invented city, cut down in a tiny run."""
    return invented_city(seed, drift, weeks, **size | sized({}, {"stations": 6, "cars": 9, "trips_a_day": 3}))


def large_city():
    """500 stations and 2 million customers."""
    return town(0, DRIFT, WEEKS, stations=500, cars=1150, trips_a_day=9150)


def replay():
    """A whole `zonecli.replay`, checks and totals included, against the C loop."""
    rows = []
    for instance in (town(0, DRIFT, WEEKS), large_city()):
        plan = some_plan(instance)
        in_c, profit = c_loop(instance, plan), zonecli.replay(instance, plan).profit
        assert np.isclose(in_c(), profit, rtol=1e-9, atol=0)
        ours, theirs = median_seconds(lambda: zonecli.replay(instance, plan), 21), median_seconds(in_c, 21)  # noqa: B023
        rows.append(
            [f"{len(instance.customers):,}", f"{1e3 * ours:.2f}", f"{1e3 * theirs:.2f}", f"{ours / theirs:.2f}"]
        )
    return TextTable("replay", "One replay", ["Customers", "Ours (ms)", "C (ms)", "Ratio"], rows, 0)


def gain():
    """The uplift over the best flat fee on fresh weeks, after at most 40 s."""
    questions = {
        "one-trip": {"zones": ZONES, "method": "one-trip"},
        "periods alone": {"zones": 1, "periods": PERIODS},
        "zones and periods": {"zones": ZONES, "periods": PERIODS},
    }
    rows = []
    for drift in sized((0, DRIFT, STRONG_DRIFT), [DRIFT]):
        for seed in sized(SEEDS, [0]):
            city, fresh = (town(seed, drift, WEEKS, demand_seed=number) for number in range(2))
            for name, asked in questions.items():
                solution = zonecli.solve(city, time_limit=sized(40, 0.5), threads=1, **asked)
                flat = zonecli.replay(fresh, zonecli.Plan.flat(len(city.stations), solution.best_flat_fee.fee))
                uplift = paired_uplift(zonecli.evaluate(solution, fresh).profit_by_scenario, flat.profit_by_scenario)
                shares = (uplift.uplift, *uplift.interval, solution.in_sample_uplift, solution.gap)
                rows.append([name, str(drift), str(seed), *map(percent, shares), f"{solution.seconds:.1f}"])
    headers = ["Plan", "Drift", "City", "Uplift", "From", "To", "In sample", "Gap", "Seconds"]
    return TextTable("whole-day-gain", "Uplift over the best flat fee, on fresh weeks", headers, rows)


def scale():
    """The whole command on 500 stations and 2 million customers, with the default limit."""
    with tempfile.TemporaryDirectory() as folder:
        zonecli.save_instance(large_city(), file := Path(folder, "large.json"))
        solution, megabytes = solve_in_process(file, ZONES, "--periods", ",".join(PERIODS))
    row = [solution["status"], f"{solution['seconds']:.1f}", f"{megabytes:.0f}", percent(solution["in_sample_uplift"])]
    gains = [
        (point["seconds"], point["incumbent"] / solution["best_flat_fee"]["profit"]) for point in solution["trace"]
    ]
    moments = (5, 10, 20, 40)
    row += [percent(max((gain for then, gain in gains if then <= seconds), default=1) - 1) for seconds in moments]
    headers = ["Status", "Seconds", "Peak MB", "Uplift", *(f"After {seconds} s" for seconds in moments)]
    return TextTable("whole-day-scale", "500 stations and 2 million customers", headers, [row])


def growth():
    """Ten times the customers, as more weeks of the same city."""
    rows = []
    for weeks in (WEEKS // 2, 5 * WEEKS):
        city = town(0, DRIFT, weeks)
        plan = some_plan(city)
        first = median_seconds(lambda: zonecli.replay(replace(city), plan))  # noqa: B023
        again = median_seconds(lambda: zonecli.replay(city, plan), 21)  # noqa: B023
        solution = zonecli.solve(city, ZONES, periods=PERIODS, search={"patience": 50})
        times = [f"{1e3 * first:.1f}", f"{1e3 * again:.2f}", f"{solution.seconds:.2f}"]
        rows.append([f"{len(city.customers):,}", *times, str(solution.statistics.priced)])
    headers = ["Customers", "First replay (ms)", "Each later one (ms)", "One attempt (s)", "Its replays"]
    return TextTable("whole-day-growth", "Ten times the customers", headers, rows, 0)


BENCHMARKS = (replay, gain, scale, growth)
