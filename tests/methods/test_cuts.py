"""No cut or inequality removes a true plan, each is tight where it should be, and each misprint is caught."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zonecli
from tests import brute_force
from tests.support import job_for, line_instance
from zonecli.methods.mip.benders.queue_cuts import QueueCuts
from zonecli.methods.mip.benders.weights import TunedWeights
from zonecli.methods.mip.extensive import paper_program
from zonecli.methods.mip.paper_benders.bounds import GeneratorBounds, relaxation_period, too_far
from zonecli.methods.mip.paper_benders.cuts import AllocationRelaxation
from zonecli.methods.mip.paper_benders.one_master import PaperBenders
from zonecli.methods.mip.solvers import highs
from zonecli.methods.one_trip.engine import Engine
from zonecli.problem.distances import nearness_ranks
from zonecli.solving.settings import PaperSettings

SEEDS = st.integers(0, 10**6)
FEW = settings(max_examples=settings().max_examples // 4)
RE_SOLVED = {"generators_first": False, "relaxation_cuts": False}


def every_plan(data, zones):
    for generators, zone in brute_force.tessellations(data, zones):
        for fees in product(data["fees"], repeat=zones * zones):
            plan = zonecli.Plan(np.array(zone), np.reshape(fees, (zones, zones)).astype(float), generators)
            yield plan, brute_force.earnings(data, zone, plan.fees)


def point(benders, plan, value):
    """The master's variables at a plan, with phi at `value`."""
    model, matrix, fees = benders.model, benders.program.matrix, list(benders.job.instance.fees)
    values = np.zeros(matrix.shape[1])
    values[matrix.column(model.phi)] = value
    for i, a in enumerate(plan.zone):
        values[matrix.column(model.joins[i, plan.generators[a]])] = 1
        for j, b in enumerate(plan.zone):
            level = fees.index(plan.fees[a, b])
            values[matrix.column(model.pair_fee[i, j, level])] = 1
            values[matrix.column(model.zone_fee[plan.generators[a], plan.generators[b], level])] = 1
    return values


def slack(row, values):
    activity = values[row.columns] @ row.coefficients
    return min(row.upper - activity, activity - row.lower)


def violated_rows(matrix, values):
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.starts))
    activity = np.bincount(rows, values[matrix.columns] * matrix.coefficients, matrix.shape[0])
    return np.count_nonzero((activity > np.add(matrix.row_upper, 1e-7)) | (activity < np.add(matrix.row_lower, -1e-7)))


@FEW
@given(SEEDS, st.booleans(), st.booleans())
def test_the_papers_master_and_cuts_keep_every_plan(seed, requested_only, reformulated):
    data = brute_force.tiny_instance(seed, stations=4, fees=2, customers=14)
    switches = {"requested_pairs_only": requested_only, "reformulated_tessellation": reformulated}
    benders = PaperBenders(job_for(data, 2, method="bd-paper", paper=switches))
    matrix = benders.program.matrix
    points = [point(benders, plan, value) for plan, value in every_plan(data, 2)]
    for values in points[seed % 7 :: len(points) // 5]:
        integer, *relaxation = benders.cuts(values)
        assert slack(integer, values) == pytest.approx(0, abs=1e-7)
        for cut in (integer, *relaxation):
            matrix.add(cut)
    for values in points:
        assert violated_rows(matrix, values) == 0
        assert (matrix.lower <= values).all()
        assert (values <= matrix.upper + 1e-7).all()


@given(SEEDS)
def test_queue_cuts_hold_for_all_fees_and_are_tight_at_their_candidate(seed):
    data = brute_force.tiny_instance(seed, stations=3, fees=3, customers=16)
    job, random = job_for(data, 2), np.random.default_rng(seed)
    market, weights = job.market, TunedWeights(job)
    weights.tune(random)
    decomposition = QueueCuts(job, weights).decomposition()
    candidate = random.integers(3, size=len(market.pair_origin))

    def excess(cut, levels):
        first, stop = market.queue_start[cut.part : cut.part + 2]
        profit, cars = 0, market.queue_cars[cut.part]
        for request, level in zip(range(first, stop), levels, strict=True):
            if cars and level <= market.highest_fee_level[request]:
                profit, cars = profit + market.margin[request] + market.fees[level], cars - 1
        return cut.constant + cut.weights[np.arange(stop - first), levels].sum() - profit * market.unit

    tight = decomposition.separate(candidate, decomposition.part_limit + 1)
    assert len(tight) == len(decomposition.first_cuts) == len(market.queue_cars)
    for cut in tight + decomposition.first_cuts:
        if len(cut.weights) <= 6:
            least = min(excess(cut, list(levels)) for levels in product(range(3), repeat=len(cut.weights)))
            assert least == pytest.approx(0, abs=1e-9)
    for cut in tight:
        assert excess(cut, candidate[cut.pairs]) == pytest.approx(0, abs=1e-9)


@given(SEEDS, st.integers(1, 3))
def test_the_bound_of_a_generator_set_holds_and_is_exact_with_ample_cars(seed, zones):
    data = brute_force.tiny_instance(seed, stations=5, fees=3)
    best = {}
    for generators, zone in brute_force.tessellations(data, zones):
        best[generators] = max(best.get(generators, -np.inf), brute_force.best_fees(data, zone))
    job = job_for(data, zones)
    engine = Engine.of(job.problem, job.halt)
    engine.tune(np.random.default_rng(seed), steps=30)
    bounds = engine.bounds(engine.place_on_tour[np.array(list(best))]) * job.market.unit
    assert (bounds >= np.array(list(best.values())) - 1e-7).all()
    assert engine.own_fee_bound() * job.market.unit >= max(best.values()) - 1e-7

    for station in data["stations"]:
        station["vehicles"] = 99
    job = job_for(data, zones, ties="first")
    bounds = Engine.of(job.problem, job.halt).all_bounds() * job.market.unit
    assert bounds.max() == pytest.approx(brute_force.optimum(data, zones, "first"), abs=1e-5)


def ranks_of(data):
    return nearness_ranks(np.array(data["distance"], float))


def generator_bound(data, generators):
    return GeneratorBounds(zonecli.instance_from_dict(data), ranks_of(data), 0)(generators)


def test_the_first_inequality_is_on_a_ij_and_not_a_ji():
    data = line_instance([0, 1, 3])
    # C is the farthest from B, and joins B when A and B are the generators: the printed a_CB = 0 forbids that.
    assert ((0, 1), (0, 1, 1)) in set(brute_force.tessellations(data, 2))
    benders = PaperBenders(job_for(data, 2, method="bd-paper"))
    assert too_far(ranks_of(data), 1, 2) == [2]
    plan = zonecli.Plan(np.array([0, 1, 1]), np.zeros((2, 2)), (0, 1))
    assert violated_rows(benders.program.matrix, point(benders, plan, 0)) == 0


def test_the_first_inequality_leaves_out_a_tied_station():
    assert too_far(ranks_of(line_instance([0, 1, 2])), 1, 2) == []


def test_the_generator_bound_leaves_out_losses_and_takes_the_best_rides():
    # The car is gone when the loss-making ride asks. As printed, the bound would be 5 - 3.
    assert generator_bound(line_instance([0, 1], [("A", "A", 5, 0), ("A", "B", -3, 0)], fees=[0]), (0,)) == 5
    # Customers of one pair earn different amounts; no single R stands for them.
    customers = [("A", "B", 1, 0), ("A", "B", 7, 1), ("A", "B", 2, 1)]
    assert generator_bound(line_instance([0, 1], customers, cars=2), (0,)) == 11


def test_the_generator_bound_covers_each_way_to_break_a_tie():
    data = line_instance([0, 1, 2], [("A", "A", 0, 5), ("B", "B", 3, 0)], fees=[0, 5])
    assert (brute_force.best_fees(data, (0, 0, 1)), brute_force.best_fees(data, (0, 1, 1))) == (5, 8)
    assert generator_bound(data, (0, 2)) == 8


def test_the_relaxation_needs_y_without_an_upper_bound():
    data = line_instance([0, 1], [("A", "B", 2, 1)])
    constant, slopes = AllocationRelaxation(job_for(data, 1)).cut(np.ones((2, 2), int))
    assert constant + slopes[:, :, 1].sum() == pytest.approx(3)
    assert np.isinf(AllocationRelaxation(job_for(data, 1)).matrix.upper[8:]).all()


def test_a_relaxation_cut_that_misses_its_lp_value_is_an_error(monkeypatch):
    """A bound on y can take a dual for which the cut has no term. The rows' duals then fall short."""
    monkeypatch.setattr(highs, "row_duals", lambda lp: (3.0, np.zeros(lp.getNumRow())))
    with pytest.raises(zonecli.SolverError, match="relaxation cut"):
        AllocationRelaxation(job_for(line_instance([0, 1], [("A", "B", 2, 1)]), 1)).cut(np.ones((2, 2), int))


def test_phi_is_bounded_above_and_not_below():
    data = line_instance([0, 1], [("A", "B", -4, 1), ("B", "A", 1, 1)])
    assert PaperBenders(job_for(data, 1, method="bd-paper-novi")).model.phi.bounds == (None, 2)
    assert zonecli.solve(zonecli.instance_from_dict(data), 1, method="bd-paper-novi").objective == -1


@pytest.mark.parametrize(
    ("switches", "zones", "customers", "period"),
    [
        ({}, 3, 100, 16),
        ({}, 5, 800, 64),
        ({}, 1, 0, 16),  # as printed: zero
        ({}, 50, 10**6, 64),
        ({"zone_range": (3, 3), "customer_range": (9, 9)}, 3, 9, 16),  # as printed: a division by zero
        ({"cut_frequency": 0.1}, 3, 100, 1),
    ],
)
def test_the_cut_frequency_is_clamped(switches, zones, customers, period):
    assert relaxation_period(PaperSettings(**switches), zones, customers) == period


def test_cutting_on_requested_pairs_saves_cuts():
    instance = zonecli.instance_from_dict(line_instance([0, 1], [("A", "B", 1, 1), ("A", "B", 5, 1)]))

    def cuts(**switches):
        solution = zonecli.solve(instance, 2, method="bd-paper-novi", paper=RE_SOLVED | switches)
        return solution.statistics.cuts["integer"]

    assert (cuts(), cuts(requested_pairs_only=False)) == (2, 16)


def test_the_priority_row_sums_each_earlier_request_over_its_own_levels():
    data = line_instance([0, 1], [("A", "A", 1, 1), ("A", "B", 9, 0)])
    model = paper_program(job_for(data, 2, method="milp-paper")).blocks.model
    for variable in model.serves.values():
        variable.value = 0
    # One car for both, at different levels. With the printed l for l1, level 1 of the first would not be counted.
    model.serves[0, 0, 0, 1].value = model.serves[0, 0, 1, 0].value = 1
    assert pyo.value(model.earlier_requests_have_priority[0, 0, 1].body) == 2


def test_the_generator_count_sums_the_diagonal():
    model = paper_program(job_for(line_instance([0, 1, 2]), 2, method="milp-paper")).blocks.model
    assert str(model.zone_count[0].body) == "joins[0,0] + joins[1,1] + joins[2,2]"
