"""The cuts of `bd`: a queue's profit is at most a ceiling plus a weight for each request's fee."""

from typing import NamedTuple

import numpy as np

from zonecli.methods.zoning.engine import Engine
from zonecli.problem.instance import count_ahead
from zonecli.problem.market import Market, queue_of_request

FIRST_PENALTY, GROWTH, MOST_RAISES = 0.02, 1.5, 40


class QueueCut(NamedTuple):
    queue: int
    ceiling: float
    weights: np.ndarray  # [request of the queue, lane]


def cuts_from(market: Market, weights: np.ndarray, ceiling: np.ndarray, queues: np.ndarray) -> list[QueueCut]:
    start = market.queue_start
    return [QueueCut(q, float(ceiling[q]), weights[start[q] : start[q + 1]].copy()) for q in queues.tolist()]


def queue_profits(market: Market, levels: np.ndarray) -> np.ndarray:
    """The subproblem: what each scarce queue earns when its requests meet these levels."""
    queue, accepts = queue_of_request(market), levels <= market.top
    rents = accepts & (count_ahead(accepts, market.queue_start) < market.queue_cars[queue])
    return np.bincount(queue, rents * (market.margin + market.fees[levels]), minlength=len(market.queue_cars))


def tight_cuts(engine: Engine, levels: np.ndarray, queues: np.ndarray) -> list[QueueCut]:
    """For each of the queues, a cut that holds everywhere and equals its profit at these levels.

    A penalty is added to the weight of every other fee, and raised until no other choice of fees
    beats the candidate's in the ceiling's dynamic programme.
    """
    market, base = engine.market, engine.weights.request
    queue, lanes, top = queue_of_request(market), np.arange(base.shape[1]), market.top[:, None]
    # To a queue, all the fees that a request declines are one and the same.
    other = np.minimum(lanes, top + 1) != np.minimum(levels[:, None], top + 1)
    at_candidate = np.bincount(queue, base[np.arange(len(levels)), levels], minlength=len(market.queue_cars))
    tight_ceiling = queue_profits(market, levels) - at_candidate
    penalty = np.zeros(len(market.queue_cars))
    for _ in range(MOST_RAISES):
        weights = base + other * penalty[queue, None]
        ceiling = engine.ceilings(weights)
        loose = ceiling > tight_ceiling
        if not loose[queues].any():
            break
        excess = ceiling - tight_ceiling
        # No penalty need exceed the excess by more: any other choice differs in at least one fee.
        raise_by = np.minimum(excess, (GROWTH - 1) * penalty + FIRST_PENALTY * market.typical_ride + excess / 20)
        penalty += np.ceil(raise_by) * loose
    return cuts_from(market, weights, ceiling, queues)
