"""The compiled loops over *cells*: the groups of station pairs that must share a fee under a zoning."""

import numpy as np

from zonecli.compiling import compiled
from zonecli.problem.rules import Tariff


def cells_under(zonings: np.ndarray, pairs: np.ndarray, links: np.ndarray, tariff: Tariff) -> np.ndarray:
    """`[zoning, pair]`: each pair's cell, numbered in the order in which they first come.

    `pairs` has an origin and a destination in each row, and `links` two such pairs that must have the same fee.
    """
    zones = int(zonings.max(initial=0)) + 1
    by_origin, by_destination = {"pair": (zones, 1), "origin": (1, 0), "destination": (0, 1)}[tariff]
    cells, room = np.empty((len(zonings), len(pairs)), np.int32), np.zeros((2, zones * zones), np.int32)
    _number_cells(
        _whole(zonings * by_origin), _whole(zonings * by_destination), _whole(pairs), _whole(links), room, cells
    )
    return cells


def lowest_sums(weights: np.ndarray, cells: np.ndarray, groups: np.ndarray, floor: float) -> np.ndarray:
    """For each zoning, what `weights[set, pair, level]` sum to if each cell takes its best level.

    Each of the `groups[zoning, pair]`, which are made of whole cells, gets the set with the lowest sum. Once a zoning
    is at or below `floor`, it is spared the other sets.
    """
    sums, most = np.empty(len(cells)), 1 + int(max(cells.max(initial=0), groups.max(initial=0)))
    table, by_group = np.zeros((most, weights.shape[2])), np.zeros((2, most))
    _sum_cells(weights, cells, _whole(groups), float(floor), table, np.zeros(most, np.int32), by_group, sums)
    return sums


def warm_up() -> None:
    """Load or compile the loops."""
    one = np.zeros((1, 2), np.int32)
    cells = cells_under(one, one, np.zeros((0, 4)), "pair")
    lowest_sums(np.zeros((1, 1, 1)), cells, cells, 0.0)


def _whole(numbers: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(numbers, np.int32)


@compiled
def _number_cells(
    leaving: np.ndarray, arriving: np.ndarray, pairs: np.ndarray, links: np.ndarray, room: np.ndarray, cells: np.ndarray
) -> None:
    """A pair's code is `leaving` at its origin plus `arriving` at its destination. Links join codes into trees."""
    for zoning in range(len(cells)):
        for code in range(room.shape[1]):
            room[0, code], room[1, code] = code, -1  # its parent, and its cell
        for link in range(len(links)):
            one = leaving[zoning, links[link, 0]] + arriving[zoning, links[link, 1]]
            other = leaving[zoning, links[link, 2]] + arriving[zoning, links[link, 3]]
            while room[0, one] != one:
                one = room[0, one]
            while room[0, other] != other:
                other = room[0, other]
            room[0, max(one, other)] = min(one, other)
        count = 0
        for pair in range(len(pairs)):
            root = leaving[zoning, pairs[pair, 0]] + arriving[zoning, pairs[pair, 1]]
            while room[0, root] != root:
                root = room[0, root]
            if room[1, root] < 0:
                room[1, root] = count
                count += 1
            cells[zoning, pair] = room[1, root]


@compiled
def _sum_cells(
    weights: np.ndarray,
    cells: np.ndarray,
    groups: np.ndarray,
    floor: float,
    table: np.ndarray,
    group_of_cell: np.ndarray,
    by_group: np.ndarray,
    sums: np.ndarray,
) -> None:
    """The set that ruled out one zoning is tried first on the next."""
    sets, pairs, levels = weights.shape
    chosen = sets - 1
    for zoning in range(len(cells)):
        for group in range(len(table)):
            by_group[0, group], by_group[1, group] = 0, np.inf  # its sum under this set, and its lowest
        for pair in range(pairs):
            group_of_cell[cells[zoning, pair]] = groups[zoning, pair]
        for _ in range(sets):
            for pair in range(pairs):
                cell = cells[zoning, pair]
                for level in range(levels):
                    table[cell, level] += weights[chosen, pair, level]
            for cell in range(len(table)):
                best = -np.inf
                for level in range(levels):
                    best, table[cell, level] = max(best, table[cell, level]), 0
                by_group[0, group_of_cell[cell]] += best
            sums[zoning] = 0
            for group in range(len(table)):
                by_group[0, group], by_group[1, group] = 0, min(by_group[0, group], by_group[1, group])
                sums[zoning] += by_group[1, group]
            if sums[zoning] <= floor:
                break
            chosen = (chosen + sets - 1) % sets
