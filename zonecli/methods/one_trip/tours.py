"""Orders of the stations in which a generator's step to the next moves few stations between zones."""

import numpy as np

from zonecli.problem.models.market import Market

MOST_SYMMETRISED = 500  # stations; past this, a second table of distances costs more than a better tour saves
MOVE_ARCS = 5  # moving a station costs as much as so many of its pairs, besides the pairs themselves
# Beside the last generator's steps, what counts for the walk: that the first one's candidates are close, and any step.
CANDIDATES_WEIGHT, LEAST_WEIGHT = 0.5, 0.05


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


def walking_tour(market: Market, ranks: np.ndarray, zones: int) -> np.ndarray:
    """A tour for the walk of `exact`, which saves it about a quarter of its work. Its own is cubic in the stations.

    The walk steps its last generator, so mostly near the end of the tour. That is where the cheap steps should be.
    """
    stations, others = len(ranks), max(1, zones - 1)
    arcs = np.bincount(np.concatenate([market.pair_origin, market.pair_destination]), minlength=stations)
    # A station joins a generator if no other is nearer. A step moves it about as often as those chances differ.
    joins = ((1 - ranks.T / stations) ** others * (arcs + MOVE_ARCS)).astype(np.float32)
    cost = np.array([np.abs(joins - one).sum(axis=1) for one in joins], np.float64)
    place = np.linspace(0, 1, stations - 1)
    weight = place**others + CANDIDATES_WEIGHT * (1 - place) ** others + LEAST_WEIGHT

    greedy = _nearest_neighbour_tours(cost)
    tours = np.vstack([greedy, greedy[:, ::-1]])
    tour = tours[(cost[tours[:, :-1], tours[:, 1:]] @ weight).argmin()].copy()
    for _ in range(stations):
        savings = _reversal_savings(cost[np.ix_(tour, tour)], weight)
        first, last = np.unravel_index(savings.argmax(), savings.shape)
        if first >= last or savings[first, last] <= 0:
            break
        tour[first : last + 1] = tour[first : last + 1][::-1].copy()
    return tour


def _nearest_neighbour_tours(cost: np.ndarray) -> np.ndarray:
    """A row for each station to start from."""
    starts = np.arange(len(cost))
    tours, barred = np.empty(cost.shape, np.int64), np.zeros(cost.shape)
    tours[:, 0] = starts
    for step in range(1, len(cost)):
        barred[starts, tours[:, step - 1]] = np.inf
        tours[:, step] = (cost[tours[:, step - 1]] + barred).argmin(axis=1)
    return tours


def _reversal_savings(cost: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """`[first, last]`: what reversing those places saves of `steps @ weight`. `cost` is by places on the tour."""
    stations, steps = len(cost), np.diag(cost, 1)
    first, last = np.ogrid[:stations, :stations]
    # Step s inside the reversal takes the weight of step first + last - 1 - s. The sum of both ends picks a row here.
    mirrored = np.clip(np.arange(2 * stations - 1)[:, None] - 1 - np.arange(stations - 1), 0, stations - 2)
    saved_before = np.zeros((2 * stations - 1, stations))
    np.cumsum(steps * (weight - weight[mirrored]), axis=1, out=saved_before[:, 1:])
    savings = saved_before[first + last, last] - saved_before[first + last, first]
    savings[1:] += weight[:, None] * (steps[:, None] - cost[:-1])  # the step into the reversal
    savings[:, :-1] += weight * (steps - cost[:, 1:])  # and the one out of it
    return np.triu(savings, 1)
