"""Where the cars start."""

import numpy as np


def spread_vehicles(vehicles: int, demand: np.ndarray) -> np.ndarray:
    """Share cars out in proportion to each station's demand, by largest remainder; evenly if it has none."""
    demand = demand if demand.sum() > 0 else np.ones(len(demand))
    quota = vehicles * (demand / demand.sum())
    cars = np.floor(quota).astype(np.int64)
    cars[np.argsort(cars - quota, kind="stable")[: vehicles - cars.sum()]] += 1
    return cars
