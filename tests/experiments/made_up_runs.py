"""Stored runs with made-up round numbers, so that every cell of a table can be worked out on paper."""

from zonecli.experiments.results.conditions import shown_runs
from zonecli.experiments.results.record import InstanceFacts, RunRecord
from zonecli.problem.solution import Solution
from zonecli.solving.settings import Settings

SEED_PLAN, SEED_BOUND = 5, 500


def city(name="a", seed=0, **facts):
    plain = {"stations": 10, "customers": 100, "vehicles": 20, "scenarios": 1, "currency": "EUR"}
    drawn = {} if seed is None else {"source": "generated", "seeds": str(seed), "recipe": {"fare": 0.3}}
    return InstanceFacts(**{"name": name, "hash": name} | plain | drawn | facts)


def record(instance, label, status="optimal", plan=None, bound=None, seconds=1, *, sweep=None, result=(), **settings):
    """`plan` and `bound` are the method's own. The result is the better of those and the seed's."""
    statistics = {"own_objective": plan, "own_bound": plan if status == "optimal" and bound is None else bound}
    statistics |= settings.pop("statistics", {})
    method = "exact" if {"flat_fee", "fix_zones"} & set(settings) else label.split()[0]
    settings = Settings(**{"method": method, "zones": None if label.startswith(("flat", "area")) else 3} | settings)
    common = {"key": "0", "label": label, "instance": instance, "settings": settings, "sweep": sweep}
    if status in ("failed", "skipped", "infeasible"):
        return RunRecord(status=status, seconds=seconds, statistics=statistics, **common)
    objective = max(plan or 0, SEED_PLAN)
    bound = objective if status == "optimal" else bound or SEED_BOUND
    zones = settings.zones or (2 if settings.fix_zones else 1)
    points = [(0, SEED_PLAN, SEED_BOUND), (seconds / 2, objective, SEED_BOUND), (seconds, objective, bound)]
    fields = {
        "instance": instance.name,
        "method": method,
        "solver": None,
        "status": status,
        "objective": objective,
        "profit": objective,
        "bound": bound,
        "gap": bound / objective - 1,
        "seconds": seconds,
        "requests": 0,
        "served": 0,
        "service_rate": None,
        "zones": [{"stations": [str(zone)]} for zone in range(zones)],
        "fees": [[0] * zones] * zones,
        "statistics": statistics,
        "trace": [dict(zip(("seconds", "incumbent", "bound"), point, strict=True)) for point in points],
    }
    solution = Solution(**fields | dict(result))
    return RunRecord(status=status, bound=bound, seconds=seconds, solution=solution, **common)


def rides(service_rate, at_fee, **more):
    served = [{"fee": fee, "served": count} for fee, count in at_fee.items()]
    return {"service_rate": service_rate, "served_by_fee": served, **more}


def work(rounds, **cuts):
    return {"rounds": rounds, "cuts": cuts, "form": "generators first"}


A, B, C = city("a"), city("b", seed=1), city("c", customers=200, vehicles=40)
RACE_RECORDS = [
    record(A, "milp", "time_limit", 8, 12, 60),
    record(A, "bd", "optimal", 10, seconds=2, statistics=work(3, queue=4, mixed=1, generator=120, farthest=10)),
    record(B, "milp", "gap_limit", 20, 20.1, 30),
    record(B, "bd", "time_limit", 20, 22, 60, statistics=work(9, queue=20)),
    record(C, "milp", "time_limit", None, None, 61),
    record(C, "bd", "time_limit", 40, 50, 64, statistics=work(12, queue=35)),
    record(A, "milp", "failed", None, 90, 62, zones=4),
    record(A, "bd", "optimal", 14, seconds=6, zones=4, statistics=work(4)),
    record(A, "milp-paper", "skipped", seconds=None),
]
RACE = shown_runs(RACE_RECORDS)

PLANS = shown_runs(
    [
        record(A, "search", "stalled", 90, result=rides(0.1, {0: 1})),
        record(A, "exact", "optimal", 125, result=rides(0.8, {0: 1, 1: 3}, profit=120)),
        record(A, "exact", "time_limit", 150, 160, zones=4, result=rides(0.9, {0: 4, 1: 1})),
        record(A, "area", plan=107, fix_zones="area", result=rides(0.7, {0: 1, 1: 1}, profit=100)),
        record(A, "flat", plan=80, flat_fee="best", result=rides(0.5, {1: 2})),
        record(B, "search", "stalled", 60, result=rides(0.2, {0: 9})),
        record(B, "exact", "optimal", 60, result=rides(0.6, {1: 4, 2: 2})),
        record(B, "flat", plan=75, flat_fee="best", result=rides(0.4, {2: 6})),
        record(city("d", vehicles=30), "exact", "optimal", 200, result=rides(1, {2: 5})),
        record(C, "exact", "optimal", 300, result=rides(1, {0: 5})),
    ]
)

SWEEP = shown_runs(
    [
        record(
            city(f"s{seed}", seed, hash=f"{fare}{seed}", recipe={"fare": fare}),
            "exact",
            plan=100 * fare + 10 * seed + bonus,
            ride_bonus=bonus,
            sweep={"fare": fare, "ride_bonus": bonus},
        )
        for fare in (0.5, 0.2, 1.0)
        for bonus in (0, 1)
        for seed in (0, 1)
    ]
)
