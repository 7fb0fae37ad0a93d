"""Zones that are given and not chosen."""

from dataclasses import dataclass

import numpy as np

from zonecli import limits
from zonecli.problem.instance import Instance


@dataclass(frozen=True, eq=False)
class Partition:
    """Named zones, such as postcode areas, for which only the fees are left to choose."""

    zone: np.ndarray  # of each station
    names: list[str]


def has_usable_areas(instance: Instance) -> bool:
    """Whether every station has an area, and the areas are few enough to serve as zones."""
    return instance.has_areas and len({station.area for station in instance.stations}) <= limits.ZONES
