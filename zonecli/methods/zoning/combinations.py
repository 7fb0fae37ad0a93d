"""Numbering the generator sets, so that any stretch of them can be handed to any thread or machine."""

import math

import numpy as np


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
