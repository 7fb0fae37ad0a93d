"""What a Benders method tells the tree: how the profit splits into parts, and their cuts, which a pool keeps.

All money here is in the model's scale. A *level* is a place on the menu of fees.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zonecli.methods.mip.tree.constraints import SortedConstraints
from zonecli.solving import tolerances

CUTS_A_PART = 3  # taken at once: fewer mean more solves, and more mean larger ones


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
        constraints: The station pairs whose fees matter, and what the user asks of those fees.
        known_profit: `[pair, level]`: what the master knows exactly.
        part_limit: `[part]`: the most that each part can earn.
        part_pair: `[part]`: a pair that starts at the part's station; None if parts span several stations.
        first_cuts: The cuts that hold before any round.
        first_weights: `[pair, level]`: the profit is at most the sum of these, which bounds a tessellation.
        separate: The subproblem. From each pair's level and what the master believes the parts to earn there,
            it gives cuts for the parts that are overrated.
    """

    constraints: SortedConstraints
    known_profit: np.ndarray
    part_limit: np.ndarray
    part_pair: np.ndarray | None
    first_cuts: list[Cut]
    first_weights: np.ndarray
    separate: Callable[[np.ndarray, np.ndarray], list[Cut]]

    @property
    def origin(self) -> np.ndarray:
        """The station that each pair starts at."""
        return self.constraints.pairs[:, 0]

    @property
    def destination(self) -> np.ndarray:
        """The station that each pair ends at."""
        return self.constraints.pairs[:, 1]


class CutPool:
    """Every cut found so far. A master takes only those that it turns out to need, which keeps it small.

    Their terms are kept as flat arrays, so that all can be tested against a solution at once.
    """

    def __init__(self, levels: int) -> None:
        self.cuts: list[Cut] = []
        self._part, self._constant = np.empty(0, np.int64), np.empty(0)
        self._term_cut, self._term_pair = np.empty(0, np.int64), np.empty(0, np.int64)
        self._term_weights = np.empty((0, levels))

    def add(self, cuts: list[Cut]) -> range:
        """Keep the cuts, and return their numbers."""
        numbers = range(len(self.cuts), len(self.cuts) + len(cuts))
        self.cuts += cuts
        self._part = np.append(self._part, np.array([cut.part for cut in cuts], np.int64))
        self._constant = np.append(self._constant, [cut.constant for cut in cuts])
        owners = np.repeat(numbers, [len(cut.pairs) for cut in cuts]) if cuts else np.empty(0, np.int64)
        self._term_cut = np.append(self._term_cut, owners)
        self._term_pair = np.concatenate([self._term_pair, *(cut.pairs for cut in cuts)])
        self._term_weights = np.concatenate([self._term_weights, *(cut.weights for cut in cuts)])
        return numbers

    def limits(self, share: np.ndarray) -> np.ndarray:
        """What each cut allows its part, where each pair takes each level with `share[pair, level]`."""
        terms = np.einsum("kl,kl->k", self._term_weights, share[self._term_pair])
        return self._constant + np.bincount(self._term_cut, terms, minlength=len(self.cuts))

    def part_values(self, share: np.ndarray, part_limit: np.ndarray) -> np.ndarray:
        """What a master with all the cuts would believe each part to earn."""
        values = part_limit.copy()
        np.minimum.at(values, self._part, self.limits(share))
        return values

    def most_violated(self, share: np.ndarray, believed: np.ndarray, taken: list[int]) -> list[int]:
        """For each part, the few cuts not yet `taken` that most contradict what it is `believed` to earn."""
        excess = believed[self._part] - self.limits(share)
        excess[taken] = 0
        violated = np.flatnonzero(excess > tolerances.SOLVER)
        violated = violated[np.lexsort((-excess[violated], self._part[violated]))]
        place_in_part = np.arange(len(violated)) - np.searchsorted(self._part[violated], self._part[violated])
        return violated[place_in_part < CUTS_A_PART].tolist()
