"""The fee response, estimated from a column of fees paid."""

import polars as pl
import pytest

import zonecli
from benchmarks.fee_estimate import SENSITIVITY, STATIONS, TARIFFS, known_log
from tests.support import write
from zonecli.sources.operator.response.estimate import estimate_response


def imported(trips, **options):
    stations = "id,lat,lon\n" + "".join(f"{k},55.{600 + k},12.5\n" for k in range(STATIONS))
    start = pl.col("local").cast(pl.Datetime("us"))
    columns = {"Drop-off fee": "paid", "from": "leaves", "to": "arrives", "start": start, "minutes": 9}
    trips.select(**columns).with_row_index("booking").write_csv("trips.csv")
    return zonecli.import_trips(write("stations.csv", stations), "trips.csv", vehicles=900, **options)


def test_the_interval_covers_a_known_response():
    logs = [(known_log(tariff, seed), tariff.startswith("at random")) for tariff in TARIFFS for seed in range(3)]
    estimates = [estimate_response(trips, offered_equally) for trips, offered_equally in logs]
    assert sum(found.low < SENSITIVITY < found.high for found in estimates) >= 13  # of 15, at 95%
    assert all(found.high - found.low < 0.12 for found in estimates)


@pytest.mark.parametrize("tariff", ["by day", "at random for each request"])
def test_the_estimate_is_stored_and_used(tariff):
    equally = tariff.startswith("at random")
    instance = imported(known_log(tariff, seed=1), estimate_response=True, fees_offered_equally=equally)
    response = instance.source["fee_response"]
    estimate = response["estimate"]
    assert 0.1 < estimate["low"] < SENSITIVITY < estimate["high"] < 0.3
    assert (response["assumed"], response["sensitivity"]) == (True, estimate["sensitivity"])
    assert (instance.customers.max_fee >= 1).mean() == pytest.approx(1 - estimate["sensitivity"], abs=0.015)
    assert "confounded" in instance.source["assumptions"][0]


def test_the_estimate_is_offered_and_not_made_unasked():
    source = imported(known_log("by day", seed=1), current_fee=1).source
    assert source["fee_response"] == {"assumed": True, "current_fee": 1, "sensitivity": 0.15}
    assert ["--estimate-response" in warning for warning in source["warnings"]] == [True]


@pytest.mark.parametrize(
    ("fee", "words"),
    [
        (pl.lit(1), "never varied"),
        (pl.col("arrives") % 3, "differed only between places"),
        ((pl.col("day") + 3) % 7 // 5, "kinds of day"),
        (pl.col("day") == pl.col("day").min(), "too few days"),
        (pl.int_range(pl.len()) % 4, "--fees-offered-equally"),
    ],
)
def test_a_log_that_cannot_show_the_response_says_why(fee, words):
    with pytest.raises(zonecli.InputError, match=words):
        imported(known_log("by day", seed=1).with_columns(paid=fee.cast(pl.Float64)), estimate_response=True)


def test_more_riders_at_higher_fees_keep_the_assumption():
    source = imported(known_log("by day", seed=1).with_columns(paid=3 - pl.col("paid")), estimate_response=True).source
    assert (source["fee_response"]["sensitivity"], source["fee_response"]["estimate"]["high"] < 0) == (0.15, True)
    assert "does not show that a higher fee loses riders" in source["warnings"][0]
