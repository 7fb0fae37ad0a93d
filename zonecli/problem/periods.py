"""The parts of the day that have fees of their own. Each is named by the clock time at which it starts."""

import datetime
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from zonecli import limits
from zonecli.errors import quoted

MINUTES_A_DAY = 24 * 60
_CLOCK_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?")


def checked_clock_time(value: Any) -> str:
    """A time of day as "HH:MM". Raises ValueError, as a validator of settings should."""
    text = value.isoformat() if isinstance(value, datetime.time) else value
    match = _CLOCK_TIME.fullmatch(text.strip()) if isinstance(text, str) else None
    if match is None:
        raise ValueError(f'a period starts at a time of day from "00:00" to "23:59", not at {quoted(value)}.')
    return f"{int(match[1]):02}:{match[2]}"


def checked_periods(starts: Any) -> tuple[str, ...]:
    """The periods' starts, from a list of times or from "06:00,15:00". Raises ValueError."""
    if starts is None:
        return ()
    if isinstance(starts, str):
        starts = starts.split(",")
    periods = tuple(map(checked_clock_time, starts if isinstance(starts, Iterable) else [starts]))
    if len(periods) > limits.PERIODS:
        raise ValueError(limits.beyond(len(periods), limits.PERIODS, "periods"))
    for earlier, later in pairwise(periods):
        if later == earlier:
            raise ValueError(f"two periods start at {later}.")
        if later < earlier:
            raise ValueError(
                f"the periods are out of order: {later} comes after {earlier}. "
                "List them from the earliest; the last one runs past midnight."
            )
    return periods


ClockTime = Annotated[str, BeforeValidator(checked_clock_time)]
Periods = Annotated[tuple[str, ...], BeforeValidator(checked_periods)]


def minute_of_day(minutes: np.ndarray) -> np.ndarray:
    """The whole minute that the clock shows, from 0 to 1439, so many minutes after some midnight."""
    return (minutes.astype(np.int64) % MINUTES_A_DAY).astype(np.uint16)


def start_minutes(periods: Sequence[str]) -> list[int]:
    """The minute of the day at which each period starts. Without periods there is one, from midnight."""
    return [60 * int(start[:2]) + int(start[3:]) for start in periods] or [0]


def period_of_each_minute(periods: Sequence[str]) -> np.ndarray:
    """The period, counted from 0, of each of the day's 1,440 minutes."""
    starts = start_minutes(periods)
    # The minutes before the first start get -1, which the remainder turns into the last period.
    return (np.searchsorted(starts, np.arange(MINUTES_A_DAY), side="right") - 1) % len(starts)


def period_of(start: np.ndarray, periods: Sequence[str]) -> np.ndarray:
    """The period whose fees a trip pays, for trips that start so many minutes after a midnight."""
    return period_of_each_minute(periods)[minute_of_day(start)]


def period_labels(periods: Sequence[str]) -> list[str]:
    """What people call the periods: "06:00-15:00" and "15:00-06:00", or "all day"."""
    if len(periods) <= 1:
        return ["all day"]
    return [f"{start}-{end}" for start, end in pairwise([*periods, periods[0]])]
