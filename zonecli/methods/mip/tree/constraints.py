"""The user's constraints on the fees, sorted by how the masters and the bounds can best use them."""

from collections import defaultdict

import numpy as np

from zonecli.methods.mip.tree.cells import cells_under
from zonecli.problem.placed_rules import CONSTRAINT_TOLERANCE, FeeRow
from zonecli.problem.problem import Problem


class SortedConstraints:
    """Caps and equal fees need no row, and hold exactly in every bound. Any other constraint is a row with a price.

    Attributes:
        pairs: `[pair, end]`: the station pairs whose fees matter.
        allowed: `[pair, level]`: what the constraints on a single pair leave it.
        links: `[link, end]`: the ends of two pairs that must have the same fee.
        rows: The other constraints, with their sides in `lower` and `upper`.
    """

    def __init__(self, problem: Problem, pairs: list[tuple[int, int]]) -> None:
        self.tariff, self.menu = problem.rules.tariff, np.array(problem.menu)
        self.pairs = np.array(pairs, np.int32).reshape(-1, 2)
        self.allowed = np.ones((len(pairs), len(self.menu)), bool)
        self.rows: list[FeeRow] = []
        number = {pair: place for place, pair in enumerate(pairs)}
        by_pairs: dict[tuple[tuple[int, int], ...], list[FeeRow]] = defaultdict(list)
        for row in problem.fee_rows:
            by_pairs[tuple(sorted(set(row.pairs)))].append(row)
        links = []
        for named, rows in by_pairs.items():
            if len(named) <= 2 and (levels := self._shared_levels(named[0], rows, len(named) == 1)) is not None:
                self.allowed[number[named[0]]] &= levels
                links += [named[0] + other for other in named[1:]]
            else:
                self.rows += rows
        self.links = np.array(links, np.int32).reshape(-1, 4)
        self.lower, self.upper = np.array([(row.lower, row.upper) for row in self.rows]).reshape(-1, 2).T
        self._term_row = np.repeat(np.arange(len(self.rows)), [len(row.weight) for row in self.rows] or 0)
        self._term_pair = np.array([number[pair] for row in self.rows for pair in row.pairs], np.int64)
        self._term_weight = np.concatenate([np.empty(0), *(row.weight for row in self.rows)])

    @property
    def joins_pairs(self) -> bool:
        """Whether the fee of one pair can limit that of another."""
        return bool(self.rows or len(self.links))

    def cells(self, zonings: np.ndarray) -> np.ndarray:
        """`[zoning, pair]`: pairs with the same number must share a fee."""
        return cells_under(zonings, self.pairs, self.links, self.tariff)

    def by_cell(self, cell_of_pair: np.ndarray, cells: int) -> np.ndarray:
        """`[row, cell]`: the weight of each cell's fee in each row."""
        places = self._term_row * cells + cell_of_pair[self._term_pair]
        return np.bincount(places, self._term_weight, len(self.rows) * cells).reshape(-1, cells)

    def totals(self, pair_fees: np.ndarray) -> np.ndarray:
        """What each row sums to at these fees."""
        return np.bincount(self._term_row, self._term_weight * pair_fees[self._term_pair], len(self.rows))

    def slack_weights(self, prices: np.ndarray) -> np.ndarray:
        """`[pair, level]`: weights that sum to each row's slack times its price, which no valid plan makes negative.

        A positive price is for a row's upper side, and a negative one for its lower.
        """
        side = np.asarray(np.where(prices > 0, self.upper, self.lower))
        prices = prices * np.isfinite(side)
        per_fee = np.bincount(self._term_pair, prices[self._term_row] * self._term_weight, len(self.pairs))
        # A pair takes one level, so a constant is the same weight on all of them.
        return prices[prices != 0] @ side[prices != 0] / max(1, len(self.pairs)) - np.outer(per_fee, self.menu)

    def folded_into(self, weights: np.ndarray) -> np.ndarray:
        """Weights with the same sum for every valid plan, for bounds that know nothing of caps and links.

        Linked pairs get their mean, so they agree on a best level. A forbidden level gets a penalty.
        """
        if len(self.links):
            alike = self.cells(np.arange(self.pairs.max() + 1)[None])[0]
            weights = (sum_rows(weights, alike, alike.max() + 1) / np.bincount(alike)[:, None])[alike]
        if forbidden := np.count_nonzero(~self.allowed.all(axis=1)):
            # Larger penalties would cost the kernels precision, and where there are many, a cell has several.
            weights = weights - ~self.allowed * np.ptp(weights, axis=1).sum() / np.sqrt(forbidden)
        return weights

    def _shared_levels(self, first: tuple[int, int], rows: list[FeeRow], is_alone: bool) -> np.ndarray | None:
        """The levels that these rows leave their one or two pairs; None if two pairs may take different ones."""
        met = np.ones((len(self.menu),) * 2, bool)  # [the first pair's level, the other's]
        for row in rows:
            own = sum(weight for pair, weight in zip(row.pairs, row.weight.tolist(), strict=True) if pair == first)
            total = np.add.outer(own * self.menu, (row.weight.sum() - own) * self.menu)
            met &= (row.lower - CONSTRAINT_TOLERANCE <= total) & (total <= row.upper + CONSTRAINT_TOLERANCE)
        return met.diagonal() if is_alone or met.sum() == met.trace() else None


def sum_rows(rows: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """Add up the rows of each group, such as the weights of the station pairs between two zones."""
    sums = np.zeros((groups, rows.shape[1]))
    np.add.at(sums, group, rows)
    return sums
