"""What each trip earns and costs."""

from dataclasses import dataclass

import numpy as np

from zonecli import limits
from zonecli.errors import InputError
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.trips.log import TripLog
from zonecli.sources.operator.trips.tariff import ROAD_KM_A_KM, fares, kilometres

DECIMALS = 4


@dataclass(frozen=True, eq=False)
class Fares:
    """Each trip's fare and cost, and how they were worked out."""

    fare: np.ndarray
    cost: np.ndarray
    assumption: str


def fares_and_costs(log: TripLog, distance: np.ndarray | None, options: ImportOptions) -> Fares:
    """From the tariff and the distances between stations, except where the log has its own fares or distances."""
    minutes = log.column("seconds") / 60
    km = kilometres(log.trips, log.known, distance)
    fare = fares(log.trips, km, options)
    cost = options.cost_per_minute * minutes + options.cost_per_km * km
    if (dearest := max(fare.max(), cost.max())) > limits.AMOUNT:
        raise InputError(
            f"{options.log_label}: the tariffs make a trip worth {dearest:,.0f}, more than the limit of "
            f"{limits.AMOUNT:,.0f}."
        )
    return Fares(np.round(fare, DECIMALS), np.round(cost, DECIMALS), _assumption(log, options))


def _assumption(log: TripLog, options: ImportOptions) -> str:
    def rates(**amounts: float) -> str:
        return (
            " plus ".join(f"{rate:g} {options.currency} a {per}" for per, rate in amounts.items() if rate) or "nothing"
        )

    fare = rates(trip=options.per_trip, minute=options.per_minute, kilometre=options.per_km)
    if "own_fare" in log.trips:
        fare = "the log's own, taken to include no drop-off fee"
    if options.max_fare is not None:
        fare += f", up to {options.max_fare:g} {options.currency}"
    if "own_km" in log.trips:
        roads = "the log's own"
    elif options.distances:
        roads = "from the file of distances; a round trip has none"
    else:
        roads = f"{ROAD_KM_A_KM} times the straight line; a round trip has none"
    cost = rates(minute=options.cost_per_minute, kilometre=options.cost_per_km)
    return f"A ride's fare is {fare}, and it costs {cost}. Kilometres are {roads}."
