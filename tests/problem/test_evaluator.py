import random

import numpy as np
import pytest

import zonecli
from tests import brute_force
from tests.support import line_instance
from zonecli.evaluation.uplift import paired_uplift, student_quantile
from zonecli.problem.distances import overlapping_hulls
from zonecli.problem.evaluator import best_flat_fee, relative_gap


def flat(data, fee):
    return zonecli.replay(zonecli.instance_from_dict(data), zonecli.Plan.flat(len(data["stations"]), fee))


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_a_plain_loop(seed):
    data, draw = brute_force.tiny_instance(seed), random.Random(seed)
    zone = [draw.randrange(3) for _ in data["stations"]]
    fees = [[draw.choice(data["fees"]) for _ in range(3)] for _ in range(3)]
    result = zonecli.replay(zonecli.instance_from_dict(data), zonecli.Plan(np.array(zone), np.array(fees, float)), 0.5)
    assert result.objective == pytest.approx(brute_force.earnings(data, zone, fees, bonus=0.5), abs=1e-8)
    assert result.profit == pytest.approx(brute_force.earnings(data, zone, fees), abs=1e-8)
    assert result.profit_by_scenario.mean() == pytest.approx(result.profit, abs=1e-8)


def test_a_car_serves_the_first_who_accepts_even_at_a_loss_and_no_one_else():
    data = line_instance([0, 1], [("A", "B", 9, 0), ("A", "B", -5, 1), ("A", "B", 9, 1)])
    assert (flat(data, 1).profit, flat(data, 1).served, flat(data, 1).requests) == (-4, 1, 3)
    assert flat(data, 0).profit == 9


def test_the_fee_is_compared_with_the_highest_fee_and_not_its_level():
    assert flat(line_instance([0, 1], [("A", "B", 1, 5)], fees=[5, 7]), 5).served == 1
    assert flat(line_instance([0, 1], [("A", "B", 1, -2)], fees=[-2, -1]), -1).served == 0


def test_one_customer_takes_one_car_and_earns_fare_plus_fee_minus_cost():
    assert flat(line_instance([0, 1], [("A", "B", 2.5, 1)], cars=3), 1).profit == 3.5


def test_no_requests_means_no_service_rate():
    assert flat(line_instance([0, 1], [("A", "B", 1, None), ("A", "B", 1, -1)]), 0).service_rate is None


def test_the_best_flat_fee_is_the_lowest_among_equals():
    data = line_instance([0, 1], [("A", "B", 1, 0), ("B", "A", 1, 1)])
    assert best_flat_fee(zonecli.instance_from_dict(data))[0] == 0


def test_queues_stay_apart_past_65536_scenarios():
    data = line_instance([0, 1], [("A", "B", 1, 1), ("B", "A", 1, 1)] * 2) | {"scenarios": 100_000}
    data["customers"][2]["scenario"] = data["customers"][3]["scenario"] = 65_536
    assert flat(data, 0).served == 4


@pytest.mark.parametrize(("objective", "bound", "gap"), [(10, 11, 0.1), (-10, -9, 0.1), (0, 0, 0), (0, 1, None)])
def test_gap(objective, bound, gap):
    assert relative_gap(objective, bound) == gap


@pytest.mark.parametrize(("freedom", "quantile"), [(1, 12.7062), (4, 2.7764), (29, 2.0452), (99_999, 1.96)])
def test_student_quantiles_match_the_tables(freedom, quantile):
    assert student_quantile(freedom) == pytest.approx(quantile, abs=1e-4)


def test_the_interval_is_paired():
    def earning(*days):
        return np.array(days, float)

    uplift = paired_uplift(earning(11, 102, 53), earning(10, 100, 50))
    assert uplift.gain_interval == pytest.approx((2 - 4.30265 / 3**0.5, 2 + 4.30265 / 3**0.5), abs=1e-4)
    assert uplift.uplift == pytest.approx(6 / 160)
    assert not uplift.shown
    assert paired_uplift(earning(11), earning(10)).interval is None


def test_hulls_overlap_only_where_a_zone_reaches_into_another():
    instance = zonecli.generate(stations=200, customers=0)
    for generators in np.random.default_rng(0).permutation(200).reshape(-1, 5):
        assert overlapping_hulls(instance.lat, instance.lon, instance.distances[:, generators].argmin(axis=1)) == []
    central = np.arange(200) == instance.distances.sum(axis=1).argmin()
    assert overlapping_hulls(instance.lat, instance.lon, central.astype(int)) == [(0, 1)]
