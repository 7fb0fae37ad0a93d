"""Numbering the generator sets, so that any stretch of them can be handed to any thread or machine."""

import math

import numpy as np


def combination_at(number: int, size: int, count: int) -> np.ndarray:
    """The way with this `number`, in lexicographic order, to pick `count` of `size` places."""
    picked, place = [], 0
    for later in range(count - 1, -1, -1):
        while number >= (skipped := math.comb(size - place - 1, later)):
            number -= skipped
            place += 1
        picked.append(place)
        place += 1
    return np.array(picked, np.int64)


def combinations_at(numbers: np.ndarray, size: int, count: int) -> np.ndarray:
    """`combination_at` for a whole array of numbers, a row each."""
    # Counted from the end, a number is a sum of binomials, one a slot, and each is found by bisection.
    total = math.comb(size, count)
    left, picked = total - 1 - numbers, np.empty((len(numbers), count), np.int64)
    for slot in range(count):
        binomials = np.array([min(math.comb(place, count - slot), total) for place in range(size)])
        from_end = np.searchsorted(binomials, left, side="right") - 1
        left, picked[:, slot] = left - binomials[from_end], size - 1 - from_end
    return picked
