"""How far a time zone's clocks are ahead of UTC, for whole columns of times in microseconds."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl

QUARTER_HOUR = 15 * 60 * 1_000_000  # clocks change on one, so each is looked up once


def offsets_at_instants(instants: pl.Series, zone: str) -> pl.Series:
    """The zone's offset at each time in UTC."""
    local = ZoneInfo(zone)
    return _offsets(instants, lambda moment: moment.replace(tzinfo=UTC).astimezone(local))


def offsets_at_clocks(clocks: pl.Series, zone: str, second_time: bool = False) -> pl.Series:
    """The zone's offset when its clocks show each time. In the night that they go back, they show an hour twice."""
    local = ZoneInfo(zone)
    return _offsets(clocks, lambda moment: moment.replace(tzinfo=local, fold=int(second_time)))


def _offsets(times: pl.Series, in_zone: Callable[[datetime], datetime]) -> pl.Series:
    quarters = times // QUARTER_HOUR
    offsets = {}
    for quarter in quarters.unique().drop_nulls():
        moment = in_zone(datetime(1970, 1, 1) + timedelta(microseconds=quarter * QUARTER_HOUR))
        offsets[quarter] = (moment.utcoffset() or timedelta()) // timedelta(microseconds=1)
    return quarters.replace_strict(offsets, default=None, return_dtype=pl.Int64).cast(pl.Int64)
