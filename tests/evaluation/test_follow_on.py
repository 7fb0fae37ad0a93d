"""Intervals for days that follow on."""

import numpy as np
import pytest

from zonecli.evaluation.uplift import mean_interval

RHYTHM = np.array([10, 10, 10, 10, 10, -25, -25])


@pytest.mark.parametrize(("days", "likeness"), [(28, 0), (28, 0.6), (19, 0.4), (60, 0.7)])
def test_the_interval_covers_the_mean_of_days_that_linger(days, likeness):
    random, covered = np.random.default_rng(0), []
    for _ in range(300):
        noise = random.normal(size=days + 30)
        for day in range(1, len(noise)):
            noise[day] += likeness * noise[day - 1]
        low, high = mean_interval(noise[30:] + np.resize(RHYTHM, days), follow_on=True)
        covered.append(low < 0 < high)
    assert np.mean(covered) >= 0.9


def test_a_weekly_rhythm_is_no_noise():
    assert mean_interval(np.resize(RHYTHM, 28) + 3.0, follow_on=True) == pytest.approx((3, 3))
