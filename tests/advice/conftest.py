import pytest

import zonecli
from tests.advice.known_truth import Truth


@pytest.fixture(scope="session")
def advised(tmp_path_factory):
    """A city where zones pay, its log, and the advice on it."""
    city = Truth(0, place_matters=True, stations=12, trips_a_day=60)
    log = city.log(tmp_path_factory.mktemp("log"), days=30)
    return city, log, zonecli.advise(log, max_zones=4, threads=1)
