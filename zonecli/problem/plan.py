"""A plan as the methods and the evaluator see it: stations by their place in the list."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Plan:
    zone: np.ndarray  # the zone of each station
    fees: np.ndarray  # [origin zone, destination zone]
    generators: tuple[int, ...] | None = None  # None when the zones were given

    @property
    def zones(self) -> int:
        return len(self.fees)

    @classmethod
    def flat(cls, stations: int, fee: float) -> "Plan":
        return cls(np.zeros(stations, np.int64), np.array([[fee]], float))

    def in_station_order(self) -> "Plan":
        """The same plan, its zones numbered as their generators come in the station list."""
        if self.generators is None:
            return self
        order = np.argsort(self.generators)
        fees = self.fees[np.ix_(order, order)]
        return Plan(np.argsort(order)[self.zone], fees, tuple(sorted(self.generators)))
