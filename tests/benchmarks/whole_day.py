"""The figures of docs/whole-day.md: `python -m tests.benchmarks.whole_day [replay|gain|scale|growth ...]`."""

import ctypes
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import zonecli
from tests.benchmarks.measuring import median_seconds, solve_in_process
from tests.whole_day_cities import invented_city
from zonecli.evaluation.uplift import paired_uplift
from zonecli.problem.periods import period_of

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
    fees = np.random.default_rng(0).choice(instance.fees, (len(PERIODS), ZONES, ZONES))
    return zonecli.Problem(instance, ZONES, periods=PERIODS).plan(range(ZONES), fees)


def large_city():
    return invented_city(0, DRIFT, WEEKS, stations=500, cars=1150, trips_a_day=9150)


def replay():
    """A whole `zonecli.replay`, checks and totals included, against the C loop."""
    for instance in (invented_city(0, DRIFT, WEEKS), large_city()):
        plan = some_plan(instance)
        in_c, profit = c_loop(instance, plan), zonecli.replay(instance, plan).profit
        assert np.isclose(in_c(), profit, rtol=1e-9, atol=0)
        ours, theirs = median_seconds(lambda: zonecli.replay(instance, plan), 21), median_seconds(in_c, 21)  # noqa: B023
        print(f"{len(instance.customers):,}: {1e3 * ours:.2f} ms, C {1e3 * theirs:.2f} ms, ratio {ours / theirs:.2f}")


def gain(drifts=(0, DRIFT, STRONG_DRIFT)):
    """The uplift over the best flat fee on fresh weeks, after at most 40 s."""
    questions = {
        "one-trip": {"zones": ZONES, "method": "one-trip"},
        "periods alone": {"zones": 1, "periods": PERIODS},
        "zones and periods": {"zones": ZONES, "periods": PERIODS},
    }
    for drift in drifts:
        for seed in SEEDS:
            city, fresh = (invented_city(seed, drift, WEEKS, demand_seed=number) for number in range(2))
            for name, asked in questions.items():
                solution = zonecli.solve(city, time_limit=40, threads=1, **asked)
                flat = zonecli.replay(fresh, zonecli.Plan.flat(len(city.stations), solution.best_flat_fee.fee))
                uplift = paired_uplift(zonecli.evaluate(solution, fresh).profit_by_scenario, flat.profit_by_scenario)
                print(
                    f"drift {drift}, city {seed}, {name}: {uplift.uplift:+.1%} "
                    f"({uplift.interval[0]:+.1%} to {uplift.interval[1]:+.1%}), in sample "
                    f"{solution.in_sample_uplift:+.1%}, gap {solution.gap:.0%}, {solution.seconds:.1f} s",
                    flush=True,
                )


def scale():
    """The whole command on 500 stations and 2 million customers, with the default limit."""
    with tempfile.TemporaryDirectory() as folder:
        zonecli.save_instance(large_city(), file := Path(folder, "large.json"))
        solution, megabytes = solve_in_process(file, ZONES, "--periods", ",".join(PERIODS))
    print(f"{solution['status']}, {solution['seconds']:.1f} s, {megabytes:.0f} MB, {solution['in_sample_uplift']:+.1%}")
    gains = [
        (point["seconds"], point["incumbent"] / solution["best_flat_fee"]["profit"]) for point in solution["trace"]
    ]
    for seconds in (5, 10, 20, 40):
        print(f"  after {seconds} s: {max((gain for then, gain in gains if then <= seconds), default=1) - 1:+.1%}")


def growth():
    """Ten times the customers, as more weeks of the same city."""
    for weeks in (WEEKS // 2, 5 * WEEKS):
        city = invented_city(0, DRIFT, weeks)
        plan = some_plan(city)
        first = median_seconds(lambda: zonecli.replay(replace(city), plan))  # noqa: B023
        again = median_seconds(lambda: zonecli.replay(city, plan), 21)  # noqa: B023
        solution = zonecli.solve(city, ZONES, periods=PERIODS, search={"patience": 50})
        print(
            f"{len(city.customers):,}: first replay {1e3 * first:.1f} ms, each later one {1e3 * again:.2f} ms, "
            f"one attempt {solution.seconds:.2f} s with {solution.statistics.priced} replays"
        )


if __name__ == "__main__":
    benchmarks = {benchmark.__name__: benchmark for benchmark in (replay, gain, scale, growth)}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
