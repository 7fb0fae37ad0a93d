"""How far each trip went, and what it paid."""

import numpy as np
import polars as pl

from zonecli.problem.distances import great_circle, great_circle_matrix
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.roles import ENDS
from zonecli.sources.operator.stations.listed import StationList

ROAD_KM_A_KM = 1.34  # as between the study's stations


def kilometres(trips: pl.DataFrame, known: StationList, distance: np.ndarray | None) -> np.ndarray:
    """The log's own where it has them, or else by the road `distance` between stations, or by the straight line."""
    leaves, arrives = trips["leaves"].to_numpy(), trips["arrives"].to_numpy()
    if distance is not None:
        return _own_or(trips, "own_km", distance[leaves, arrives])
    if "origin_latitude" in trips:  # the stations are only cells
        straight = great_circle(
            *(trips[f"{end}_{axis}"].to_numpy() for end in ENDS for axis in ("latitude", "longitude"))
        )
    elif len(known.stations) ** 2 < len(leaves):
        straight = great_circle_matrix(known.lat, known.lon)[leaves, arrives]
    else:
        straight = great_circle(known.lat[leaves], known.lon[leaves], known.lat[arrives], known.lon[arrives])
    return _own_or(trips, "own_km", ROAD_KM_A_KM * straight)


def fares(trips: pl.DataFrame, km: np.ndarray | float, options: ImportOptions) -> np.ndarray:
    """The log's own where it has them, or else by the tariff; and no more than the cap."""
    minutes = trips["seconds"].to_numpy() / 60
    fare = _own_or(trips, "own_fare", options.per_trip + options.per_minute * minutes + options.per_km * km)
    return fare if options.max_fare is None else np.minimum(fare, options.max_fare)


def _own_or(trips: pl.DataFrame, column: str, estimate: np.ndarray) -> np.ndarray:
    if column not in trips:
        return estimate
    own = trips[column].to_numpy()
    return np.where(np.isnan(own), estimate, own)
