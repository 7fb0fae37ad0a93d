"""How much work an instance is, judged from its size alone. The constants are rough measurements."""

import math

from zonecli.problem.market import Market

SET_SECONDS = 60e-9
MOVE_SECONDS = 10e-9
ARC_SECONDS = 2.5e-9
SCARCE_REQUEST_SECONDS = 2e-9


def bound_seconds(market: Market, zones: int) -> float:
    """To bound one generator set. A step along the tour moves about the root of a zone's stations."""
    stations = len(market.station_pairs) - 1
    arcs = 2 * len(market.pair_origin) / stations * len(market.lanes) / 8
    return SET_SECONDS + math.sqrt(stations / zones) * (MOVE_SECONDS + ARC_SECONDS * arcs)


def set_seconds(market: Market, zones: int) -> float:
    """To bound one generator set and, with its share of the pricing, to rule it out."""
    return bound_seconds(market, zones) + SCARCE_REQUEST_SECONDS * len(market.top)


def exact_seconds(market: Market, zones: int) -> float:
    """For the whole exact search, on one thread."""
    return math.comb(len(market.station_pairs) - 1, zones) * set_seconds(market, zones)


def duration_in_words(seconds: float) -> str:
    if seconds > 1e3 * 31_557_600:
        return "thousands of years or more"
    for length, name in ((31_557_600, "years"), (86_400, "days"), (3_600, "hours"), (60, "minutes"), (1, "seconds")):
        if seconds >= 2 * length:
            return f"about {seconds / length:.0f} {name}"
    return "a second or less"


def count_in_words(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"{count:.1e}"
