"""The parts of the day that have fees of their own. Each is named by the clock time at which it starts."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

MINUTES_A_DAY = 24 * 60
WEEK, SATURDAY = 7, 5  # days; and the first of the weekend, if Monday is 0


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
