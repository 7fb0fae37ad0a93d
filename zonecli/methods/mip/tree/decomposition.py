"""What a Benders method tells the tree: how the profit splits into parts, and how to cut each part.

All money here is in the model's scale. A *level* is a place on the menu of fees.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np


class Cut(NamedTuple):
    """Whatever the fees, `part <= constant + sum over k of weights[k, the level of pairs[k]]`."""

    part: int
    constant: float
    pairs: np.ndarray  # a pair may come more than once
    weights: np.ndarray  # [k, level]


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The profit is the sum of `known_profit` at each station pair's level, plus the sum of the parts.

    Attributes:
        origin, destination: The station pairs whose fees matter.
        known_profit: `[pair, level]`: what the master knows exactly.
        part_limit: `[part]`: the most that each part can earn.
        part_pair: `[part]`: a pair that starts at the part's station; None if parts span several stations.
        first_cuts: The cuts that hold before any round.
        first_weights: `[pair, level]`: the profit is at most the sum of these, which bounds a tessellation.
        separate: The subproblem. From each pair's level and what the master believes the parts to earn there,
            it gives cuts for the parts that are overrated.
    """

    origin: np.ndarray
    destination: np.ndarray
    known_profit: np.ndarray
    part_limit: np.ndarray
    part_pair: np.ndarray | None
    first_cuts: list[Cut]
    first_weights: np.ndarray
    separate: Callable[[np.ndarray, np.ndarray], list[Cut]]

    @cached_property
    def pair_number(self) -> dict[tuple[int, int], int]:
        """Each pair's place in the arrays, by its origin and destination."""
        pairs = zip(self.origin.tolist(), self.destination.tolist(), strict=True)
        return {pair: number for number, pair in enumerate(pairs)}


def sum_rows(rows: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """Add up the rows of each group, such as the weights of the station pairs between two zones."""
    sums = np.zeros((groups, rows.shape[1]))
    np.add.at(sums, group, rows)
    return sums
