"""Bounds on a tessellation without a master: weights for each station pair and fee, summed by zones."""

from collections import deque

import numpy as np

from zonecli.methods.mip.tree.decomposition import Cut, Decomposition
from zonecli.problem.problem import Problem

MOST_KEPT, MOST_NUMBERS = 64, 2_000_000  # sets of weights, and the numbers in them all: each bound reads every one


class WeightBounds:
    """Sets of weights `[pair, level]`, each of which sums to at least the profit of any valid plan.

    The station pairs between two zones share a fee, so they earn at most their best level's sum.
    """

    def __init__(self, problem: Problem, decomposition: Decomposition) -> None:
        self.decomposition, self.tariff = decomposition, problem.rules.tariff
        # Unless fees tie origin zones together, each of those can be bounded by the set that suits it best.
        self.by_origin = self.tariff != "destination" and not problem.fee_rows
        self.version = 0  # goes up with each new set
        first = decomposition.first_weights
        self._latest: deque[np.ndarray] = deque(maxlen=min(MOST_KEPT, 1 + MOST_NUMBERS // (1 + first.size)))
        self._stacked = first[:, :, None]  # [pair, level, set]

    def add(self, weights: np.ndarray) -> None:
        """Keep another set, in place of the oldest if there are many."""
        self._latest.append(weights)
        self._stacked = np.stack([self.decomposition.first_weights, *self._latest], axis=2)
        self.version += 1

    def of(self, zone: np.ndarray) -> float:
        """The bound on every plan with these zones, in the model's money."""
        origin, destination = zone[self.decomposition.origin], zone[self.decomposition.destination]
        if not len(origin):
            return 0.0
        cell = {"pair": origin * (zone.max() + 1) + destination, "destination": destination, "origin": origin}
        order = np.argsort(cell[self.tariff])
        cell_starts = _run_starts(cell[self.tariff][order])
        best = np.add.reduceat(self._stacked[order], cell_starts).max(axis=1)  # [cell, set]
        if not self.by_origin:
            return float(best.sum(axis=0).min())
        return float(np.add.reduceat(best, _run_starts(origin[order][cell_starts])).min(axis=1).sum())


def mixed_weights(
    problem: Problem, decomposition: Decomposition, cuts: list[Cut], cut_duals: np.ndarray, row_duals: np.ndarray
) -> np.ndarray:
    """The weights that prove a master's LP bound, from the duals of its cuts and of the user's constraints.

    Any average of a part's cuts and its limit is a cut, and a constraint's slack times a positive price is never
    negative. So the weights are true whatever the duals, and good duals make them tight on similar tessellations.
    """
    assert decomposition.part_pair is not None
    weights, part = decomposition.known_profit.copy(), np.array([cut.part for cut in cuts], np.int64)
    share = np.maximum(cut_duals, 0)
    share /= np.maximum(np.bincount(part, share), 1)[part]
    constants = decomposition.part_limit * (1 - np.bincount(part, share, minlength=len(decomposition.part_limit)))
    for number in np.flatnonzero(share):
        cut = cuts[number]
        np.add.at(weights, cut.pairs, share[number] * cut.weights)
        constants[cut.part] += share[number] * cut.constant
    # A pair takes one level, so a constant is the same weight on all of them.
    np.add.at(weights, decomposition.part_pair, constants[:, None])

    for row, price in zip(problem.fee_rows, row_duals.tolist(), strict=True):
        side = row.upper if price > 0 else row.lower
        if price and np.isfinite(side):
            pairs = [decomposition.pair_number[pair] for pair in row.pairs]
            np.add.at(weights, pairs, -price * np.outer(row.weight, problem.menu))
            weights[pairs[0]] += price * side
    return weights


def _run_starts(values: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(values, prepend=-1))
