import random

import pytest

import zonecli
from tests import brute_force
from tests.support import line_instance, need_solver
from zonecli.methods.mip.solvers import SOLVERS

PYOMO_METHODS = ["milp", "bd", "milp-paper", "bd-paper", "bd-paper-novi"]


def check(data, zones, ties="free", bonus=0, **settings):
    solution = zonecli.solve(zonecli.instance_from_dict(data), zones, ties=ties, ride_bonus=bonus, **settings)
    best = brute_force.optimum(data, zones, ties, bonus)
    brute_force.assert_true_plan(data, solution, ties, bonus)
    assert solution.objective == pytest.approx(best, abs=3e-8, rel=1e-9)
    assert min(point.bound for point in solution.trace) >= best - 1e-5 - 1e-6 * abs(best)
    assert solution.status == "optimal" or settings["method"] == "search"
    return solution


def check_random(seed, most_zones, shape, **settings):
    data, draw = brute_force.tiny_instance(seed, **shape), random.Random(seed)
    zones = draw.randint(1, min(most_zones, len(data["stations"])))
    return check(data, zones, draw.choice(["free", "free", "first"]), draw.choice([0, 0, 1.5]), **settings)


@pytest.mark.parametrize("seed", range(120))
def test_exact(seed):
    check_random(seed, 4, {}, method="exact")


@pytest.mark.parametrize("seed", range(120, 150))
def test_search(seed):
    check_random(seed, 4, {}, method="search")


@pytest.mark.parametrize("method", ["milp", "bd"])
@pytest.mark.parametrize("seed", range(150, 175))
def test_our_models_on_highs(method, seed):
    check_random(seed, 3, {}, method=method)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", PYOMO_METHODS)
def test_every_pyomo_method_on_every_solver(method, solver):
    need_solver(solver)
    for seed in range(5):
        data = brute_force.tiny_instance(seed, stations=4, fees=2 + (seed == 0), customers=12)
        solution = check(data, 2, ["free", "first"][seed % 2], seed // 4, method=method, solver=solver, threads=1)
        assert solution.solver == solver
        assert solution.statistics.constraints > 0


@pytest.mark.parametrize(
    "switches",
    [
        {"tuned_weights": False},
        {"queue_cuts": False, "zoning_cuts": False},
        {"zoning_cuts": False, "shortlist": 1},
        {"shortlist": None, "round_seconds": None},
        {"selectors": False, "tuned_weights": False},
    ],
)
def test_bd_with_ingredients_off(switches):
    cuts = [
        check_random(seed, 3, {"stations": 5, "customers": 30}, method="bd", bd=switches).statistics.cuts
        for seed in range(8)
    ]
    if not switches.get("zoning_cuts", True) or not switches.get("selectors", True):
        assert sum(count["zoning"] for count in cuts) == 0
    if not switches.get("queue_cuts", True) or not switches.get("selectors", True):
        assert sum(count["tight"] for count in cuts) > 0


@pytest.mark.parametrize(
    ("switches", "absent"),
    [
        ({"reformulated_tessellation": False, "farthest_inequalities": False}, "farthest"),
        ({"generator_inequalities": False}, "generator"),
        ({"relaxation_cuts": False}, "relaxation"),
        ({"requested_pairs_only": False}, "none"),
    ],
)
def test_the_papers_benders_with_ingredients_off(switches, absent):
    data = line_instance([0, 1, 3], [("A", "B", 1, 0), ("A", "C", 4, 1), ("A", "B", 3, 1), ("C", "A", -3, 0)])
    cuts = check(data, 2, method="bd-paper", paper={"generators_first": False} | switches).statistics.cuts
    assert set(cuts) == {"farthest", "generator", "integer", "relaxation"} - {absent}


DEGENERATE = {
    "no customers": (line_instance([0, 1, 2]), 2),
    "no requests": (line_instance([0, 1, 2], [("A", "B", 1, None), ("A", "B", 1, -5)]), 2),
    "no cars": (line_instance([0, 1, 2], [("A", "B", 1, 1)], cars=0), 2),
    "one zone": (line_instance([0, 1, 2], [("A", "B", 1, 1), ("B", "C", 3, 0)]), 1),
    "a zone a station": (line_instance([0, 1, 2], [("A", "B", 1, 1), ("B", "C", 3, 0)]), 3),
    "one station": (line_instance([0], [("A", "A", 1, 0), ("A", "A", 1, 1)]), 1),
    "one spot": (line_instance([0, 0, 0], [("A", "B", 1, 1), ("B", "C", 3, 0)]), 2),
    "only losses": (line_instance([0, 1, 2], [("A", "B", -4, 1), ("B", "C", -3, 1)]), 2),
    "rides that earn nothing": (line_instance([0, 1, 2], [("A", "B", 0, 0)] * 2, fees=[0]), 2),
}


@pytest.mark.parametrize("case", DEGENERATE)
@pytest.mark.parametrize("method", ["exact", "search", *PYOMO_METHODS])
def test_degenerate_instances_solve(method, case):
    check(*DEGENERATE[case], method=method)


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e7])
@pytest.mark.parametrize("method", ["exact", "bd", "milp", "bd-paper"])
def test_any_currency(method, factor):
    data = brute_force.tiny_instance(1, stations=4, fees=2, customers=14)
    data["fees"] = [fee * factor for fee in data["fees"]]
    for customer in data["customers"]:
        customer |= {key: customer[key] and customer[key] * factor for key in ("fare", "cost", "max_fee")}
    check(data, 2, method=method)


def test_a_menu_longer_than_one_vector():
    for seed in range(6):
        data = brute_force.tiny_instance(seed, stations=4, customers=25) | {"fees": [k / 2 - 2 for k in range(11)]}
        check(data, 2, method="exact")


def test_a_queue_too_long_to_tune():
    draw = random.Random(0)
    customers = [("A", draw.choice("AB"), draw.randint(-2, 6), draw.choice([0, 0, 1])) for _ in range(2500)]
    check(line_instance([0, 1], customers, cars=1000), 2, method="exact")


def test_rows_that_need_their_own_weights():
    """Seven zones and long queues take the pricing past its first budget of nodes, so that it retunes."""
    for seed in range(2):
        draw = random.Random(seed)
        customers = [("A", draw.choice("ABCDEFG"), draw.randint(0, 9), draw.randint(0, 3)) for _ in range(60)]
        data = line_instance(range(7), customers, fees=range(4), cars=25)
        rows = brute_force.product(range(4), repeat=7)
        best = max(brute_force.earnings(data, range(7), [row]) for row in rows)
        assert zonecli.solve(zonecli.instance_from_dict(data), 7, method="exact").objective == best


@pytest.mark.parametrize("seed", range(20))
def test_given_zones(seed):
    data, draw = brute_force.tiny_instance(seed, stations=6), random.Random(seed)
    zone = [0, 1, 2] + [draw.randrange(3) for _ in range(3)]
    for station, area in zip(data["stations"], zone, strict=True):
        station["area"] = f"area {area}"
    solution = zonecli.solve(zonecli.instance_from_dict(data), fix_zones="area")
    assert solution.objective == pytest.approx(brute_force.best_fees(data, zone), abs=1e-6)
    assert (solution.status, solution.zone_names) == ("optimal", ["area 0", "area 1", "area 2"])
    assert {zone.generator for zone in solution.zones} == {None}


@pytest.mark.parametrize("solver", ["scip", "gurobi"])
def test_a_nonlinear_measure(solver):
    need_solver(solver)
    data = line_instance([0, 1, 3], [("A", "B", 1, 0), ("B", "C", 4, 1), ("C", "A", 2, 0)])

    def value(zone, fees):
        return (
            brute_force.earnings(data, zone, fees) ** 0.5 - (fees[zone[0]][zone[0]] - fees[zone[2]][zone[2]] - 1) ** 2
        )

    matrices = [[cells[:2], cells[2:]] for cells in brute_force.product([0, 1], repeat=4)]
    best = max(value(zone, fees) for _, zone in brute_force.tessellations(data, 2) for fees in matrices)
    measure = zonecli.Measure(lambda plan: value(plan.zone, plan.fees), upper_bound=4)
    solution = zonecli.solve(zonecli.instance_from_dict(data), 2, method="bd", solver=solver, measure=measure)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(best))
    assert solution.profit == zonecli.evaluate(solution, zonecli.instance_from_dict(data)).profit


@pytest.mark.parametrize("method", ["exact", "milp", "bd"])
@pytest.mark.parametrize("seed", [1, 3, 4])
def test_money_that_no_plan_can_earn_costs_no_precision(method, seed):
    data = brute_force.tiny_instance(seed, stations=4, fees=3, customers=20, cents=True)
    data["customers"].append({"origin": "s0", "destination": "s1", "fare": 1e9, "cost": 0, "max_fee": None})
    data["fees"].append(1e9)
    check(data, 2, method=method)


def test_rides_too_far_apart_for_a_solver_are_refused_and_exact_solves_them():
    data = line_instance([0, 1], [("A", "B", 1e8, 0), ("B", "A", 0.01, 1), ("B", "B", 0.02, 0)], cars=2)
    with pytest.raises(zonecli.InputError, match="--method exact"):
        check(data, 2, method="milp")
    check(data, 2, method="exact")


def test_rounding_to_whole_units_never_undercuts_the_bound():
    """A discount of a billion leaves no room for cents."""
    draw = random.Random(0)
    customers = [
        (draw.choice("ABC"), draw.choice("ABC"), draw.randint(1, 400) / 100, draw.randint(0, 1)) for _ in range(3000)
    ]
    data = line_instance([0, 1, 3], customers, fees=[-1e9, 0.04, 0.36], cars=3000)
    solution = zonecli.solve(zonecli.instance_from_dict(data), 2, method="exact")
    assert solution.status == "stalled"
    assert solution.objective <= brute_force.optimum(data, 2) + 1e-6 <= solution.bound
    with pytest.raises(zonecli.InputError, match="times the typical"):
        check(data, 2, method="bd")
