"""How much work an instance is, judged from its size alone. The constants are rough measurements.

The estimates share out effort, and never decide a result's validity. They read no clock, so a run can be repeated.
"""

import math

import numpy as np

from zonecli.problem.models.market import Market
from zonecli.problem.rules import Tariff

CALL_SECONDS = 20e-6  # a step in Python around a kernel
SET_SECONDS, ARC_SECONDS = 100e-9, 3e-9  # to bound a listed set, and to move one of a station's pairs
SCREEN_SPEED_UP = 4
REPLAY_SECONDS = 2e-9  # a request
PRICING_SECONDS, REPLAYS_A_ROW = 1.5e-6, 4
TUNING_SECONDS, STATE_SECONDS = 60e-9, 0.3e-9  # a step takes this for each request, and each state of its queue
FINISHING_STEPS = 10  # trimming a set of weights takes as long as so many
TOUR_SECONDS = 8e-9
YEAR = 31_557_600


def bound_seconds(market: Market, zones: int) -> float:
    """To bound one set of a list. A step along the tour moves about the root of a zone's stations."""
    stations = len(market.station_pairs) - 1
    arcs = 2 * len(market.pair_origin) / stations * len(market.fees) / 8
    return SET_SECONDS + math.sqrt(stations / zones) * ARC_SECONDS * (4 + arcs)


def screen_seconds(market: Market, zones: int) -> float:
    """For the walk of `exact` on one thread, if it had nothing to price."""
    return math.comb(len(market.station_pairs) - 1, zones) * bound_seconds(market, zones) / SCREEN_SPEED_UP


def tour_seconds(market: Market) -> float:
    """For `tours.walking_tour`."""
    stations = len(market.station_pairs) - 1
    return stations * (3 * CALL_SECONDS + TOUR_SECONDS * stations**2)


def pricing_seconds(market: Market, zones: int, tariff: Tariff) -> float:
    """To refute a zoning that passed the bound, which usually takes one of its rows."""
    rows = zones if tariff == "pair" else 1
    return PRICING_SECONDS + REPLAYS_A_ROW * REPLAY_SECONDS * len(market.margin) / rows


def tuning_step_seconds(market: Market) -> float:
    """For one subgradient step."""
    states = float(np.diff(market.queue_start).astype(float) @ market.queue_cars)
    return CALL_SECONDS + TUNING_SECONDS * len(market.margin) + STATE_SECONDS * states


def panel_member_seconds(market: Market, steps: int, zonings: int) -> float:
    """For one member of a panel: so many steps on so many zonings each, and then its ceilings."""
    summing = zonings * ARC_SECONDS * len(market.pair_origin)
    return (steps + FINISHING_STEPS) * tuning_step_seconds(market) + steps * summing


def duration_in_words(seconds: float) -> str:
    """Such as "about 3 hours"."""
    if seconds > 1000 * YEAR:
        return "thousands of years or more"
    for length, name in ((YEAR, "years"), (86_400, "days"), (3_600, "hours"), (60, "minutes"), (1, "seconds")):
        if seconds >= 2 * length:
            return f"about {seconds / length:.0f} {name}"
    return "about a second"


def count_in_words(count: int) -> str:
    """In full, or as a power of ten once that is too long to read."""
    return f"{count:,}" if count < 10**12 else f"{count:.1e}"
