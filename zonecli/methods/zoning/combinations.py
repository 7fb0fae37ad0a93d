"""Numbering the generator sets, so that any stretch of them can be handed to any thread or machine."""

import math

import numpy as np

MOST_SYMMETRISED = 500  # stations; past this, a second table of distances costs more than a better tour saves


def unrank(rank: int, size: int, count: int) -> np.ndarray:
    """The `rank`-th way, in lexicographic order, to pick `count` of `size` places."""
    picked, place = [], 0
    for later in range(count - 1, -1, -1):
        while rank >= (skipped := math.comb(size - place - 1, later)):
            rank -= skipped
            place += 1
        picked.append(place)
        place += 1
    return np.array(picked, np.int64)


def unrank_many(ranks: np.ndarray, size: int, count: int) -> np.ndarray:
    """`unrank` for a whole array of ranks, a row each."""
    # Counted from the end, a rank is a sum of binomials, one a slot, and each is found by bisection.
    total = math.comb(size, count)
    left, picked = total - 1 - ranks, np.empty((len(ranks), count), np.int64)
    for slot in range(count):
        binomials = np.array([min(math.comb(place, count - slot), total) for place in range(size)])
        from_end = np.searchsorted(binomials, left, side="right") - 1
        left, picked[:, slot] = left - binomials[from_end], size - 1 - from_end
    return picked


def short_tour(distance: np.ndarray) -> np.ndarray:
    """A path through all stations with short steps: nearest neighbours, then one pass of 2-opt."""
    both_ways = distance if len(distance) > MOST_SYMMETRISED else distance + distance.T
    tour = np.empty(len(distance), np.int64)
    tour[0] = both_ways.sum(axis=1).argmax()
    barred = np.zeros(len(distance))
    for step in range(1, len(tour)):
        barred[tour[step - 1]] = np.inf
        tour[step] = (both_ways[tour[step - 1]] + barred).argmin()
    steps = both_ways[tour[:-1], tour[1:]]
    for cut in range(len(tour) - 3):
        saving = steps[cut] + steps[cut + 2 :] - both_ways[tour[cut], tour[cut + 2 : -1]]
        saving -= both_ways[tour[cut + 1], tour[cut + 3 :]]
        if saving.max() > 0:
            end = cut + 2 + saving.argmax()
            tour[cut + 1 : end + 1] = tour[end:cut:-1].copy()
            steps = both_ways[tour[:-1], tour[1:]]
    return tour
