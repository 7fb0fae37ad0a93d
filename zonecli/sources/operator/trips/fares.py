"""What each trip earns and costs."""

from dataclasses import dataclass

import numpy as np

from zonecli import limits
from zonecli.errors import InputError
from zonecli.problem.distances import great_circle, great_circle_matrix
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.roles import ENDS
from zonecli.sources.operator.trips.log import TripLog

ROAD_KM_A_KM = 1.34  # as between the study's stations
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
    km = _own_or(log, "own_km", _estimated_km(log, distance))
    fare = _own_or(log, "own_fare", options.per_trip + options.per_minute * minutes + options.per_km * km)
    if options.max_fare is not None:
        fare = np.minimum(fare, options.max_fare)
    cost = options.cost_per_minute * minutes + options.cost_per_km * km
    if (dearest := max(fare.max(), cost.max())) > limits.AMOUNT:
        raise InputError(
            f"{options.log_label}: the tariffs make a trip worth {dearest:,.0f}, more than the limit of "
            f"{limits.AMOUNT:,.0f}."
        )
    return Fares(np.round(fare, DECIMALS), np.round(cost, DECIMALS), _assumption(log, options))


def _own_or(log: TripLog, column: str, estimate: np.ndarray) -> np.ndarray:
    if column not in log.trips:
        return estimate
    return np.where(np.isnan(log.column(column)), estimate, log.column(column))


def _estimated_km(log: TripLog, distance: np.ndarray | None) -> np.ndarray:
    leaves, arrives, known = log.column("leaves"), log.column("arrives"), log.known
    if distance is not None:
        return distance[leaves, arrives]
    if log.grid is not None:
        straight = great_circle(*(log.column(f"{end}_{axis}") for end in ENDS for axis in ("latitude", "longitude")))
    elif len(known.stations) ** 2 < len(leaves):
        straight = great_circle_matrix(known.lat, known.lon)[leaves, arrives]
    else:
        straight = great_circle(known.lat[leaves], known.lon[leaves], known.lat[arrives], known.lon[arrives])
    return ROAD_KM_A_KM * straight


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
