"""Bounds on a tessellation without a master: weights for each station pair and fee, summed by zones."""

import math

import numpy as np

from zonecli.methods.mip.tree.cells import lowest_sums
from zonecli.methods.mip.tree.decomposition import Cut, Decomposition

MOST_KEPT, MOST_NUMBERS = 64, 2_000_000  # sets of weights, and the numbers in them all: a bound may read every one


class WeightBounds:
    """Sets of weights `[pair, level]`, each of which sums to at least the profit of any valid plan.

    The station pairs of a cell share a fee, so they earn at most their best allowed level's sum.
    """

    def __init__(self, decomposition: Decomposition) -> None:
        self.decomposition, self.constraints = decomposition, decomposition.constraints
        # Unless fees tie origin zones together, each of those can be bounded by the set that suits it best.
        self.by_origin = self.constraints.tariff != "destination" and not self.constraints.joins_pairs
        self.version = 0  # goes up with each new set
        first = decomposition.first_weights
        self._sets = np.empty((1 + min(MOST_KEPT, 1 + MOST_NUMBERS // (1 + first.size)), *first.shape))
        self._sets[0] = np.where(self.constraints.allowed, first, -np.inf)

    def add(self, weights: np.ndarray) -> None:
        """Keep another set. If there are many, it takes the place of the oldest but the first."""
        self._sets[1 + self.version % (len(self._sets) - 1)] = np.where(self.constraints.allowed, weights, -np.inf)
        self.version += 1

    def of(self, zonings: np.ndarray, floor: float = -math.inf) -> np.ndarray:
        """The bound on the plans of each `[zoning, station]`, in the model's money. Below `floor` it may be loose."""
        groups = zonings[:, self.decomposition.origin] * self.by_origin
        return lowest_sums(self._sets[: 1 + self.version], self.constraints.cells(zonings), groups, floor)


def mixed_weights(
    decomposition: Decomposition, cuts: list[Cut], cut_duals: np.ndarray, row_prices: np.ndarray
) -> np.ndarray:
    """The weights that prove a master's LP bound, from the duals of its cuts and of the user's constraints.

    Any average of a part's cuts and its limit is a cut, and a constraint's slack times a positive price is never
    negative. So the weights are true whatever the duals, and good duals make them tight on similar tessellations.
    """
    assert decomposition.part_pair is not None
    weights = decomposition.known_profit + decomposition.constraints.slack_weights(row_prices)
    part = np.array([cut.part for cut in cuts], np.int64)
    share = np.maximum(cut_duals, 0)
    share /= np.maximum(np.bincount(part, share), 1)[part]
    constants = decomposition.part_limit * (1 - np.bincount(part, share, minlength=len(decomposition.part_limit)))
    for number in np.flatnonzero(share):
        cut = cuts[number]
        np.add.at(weights, cut.pairs, share[number] * cut.weights)
        constants[cut.part] += share[number] * cut.constant
    # A pair takes one level, so a constant is the same weight on all of them.
    np.add.at(weights, decomposition.part_pair, constants[:, None])
    return weights
