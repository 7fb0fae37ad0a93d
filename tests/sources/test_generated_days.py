import numpy as np
import pytest

import zonecli
from tests.support import ROOT
from zonecli.problem.distances import great_circle


def nearer_at_the_end(instance, lat, lon):
    km = great_circle(instance.lat, instance.lon, lat, lon)
    return km[instance.customers.destination] < km[instance.customers.origin]


@pytest.mark.parametrize("drift", [0, 0.3, 1])
def test_the_drift_is_the_excess_of_journeys_towards_the_airport(drift):
    instance = zonecli.generate(customers=5000, scenarios=4, days=2, drift=drift)
    towards_airport = nearer_at_the_end(instance, 55.629, 12.649)
    by_scenario = np.bincount(instance.customers.scenario, towards_airport) / 5000
    assert by_scenario == pytest.approx([(1 + drift) / 2] * 4, abs=0.025)


def test_commuters_go_in_in_the_morning_and_out_in_the_evening_on_every_day():
    instance = zonecli.generate(customers=15_000, days=3)
    customers, inbound = instance.customers, nearer_at_the_end(instance, 55.678, 12.572)
    day, hour = np.divmod(customers.start / 60, 24)
    assert inbound[(hour > 7) & (hour < 9)].mean() > 0.8 > 0.3 > inbound[(hour > 15) & (hour < 18)].mean()
    assert np.bincount(day.astype(int)) == pytest.approx([5000] * 3, rel=0.05)
    assert customers.end - customers.start == pytest.approx(customers.fare / 0.30)
    assert (instance.days_a_scenario, instance.vehicles.sum()) == (3, 313)


def test_a_drift_keeps_the_city_and_needs_days():
    level, drifting = (zonecli.generate(days=1, drift=drift) for drift in (0, 0.2))
    assert (level.stations, drifting.name) == (drifting.stations, "I20K400V25D1drift0.2seed0")
    with pytest.raises(zonecli.InputError, match="a drift needs trips with times"):
        zonecli.generate(drift=0.2)
    with pytest.raises(zonecli.InputError, match=r'"days" should be at most the limit of 366'):
        zonecli.generate(days=367)


def test_days_in_a_city_folder(study):
    assert zonecli.generate(city="data", customers=5, days=1, drift=1).customers.fare.tolist() == [18] * 5


def test_the_shipped_config_can_run_whole(cli):
    listing = cli("compare", ROOT / "configs/whole-day.yaml", "--dry-run")
    assert listing.code == 0
    assert "42 runs" in listing.out + listing.err
    assert "skip" not in (listing.out + listing.err).lower()
