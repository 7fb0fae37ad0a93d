"""The master problem of `bd`: zones, fees, and a profit variable for each scarce queue."""

from itertools import product

import numpy as np
import pyomo.environ as pyo

from zonecli.methods.mip import size
from zonecli.methods.mip.allocation import market_pairs, weighted_fees
from zonecli.methods.mip.blocks import Blocks, Expression, add_tessellation, add_two_step_link, add_zone_fees
from zonecli.methods.mip.program import Program, new_blocks
from zonecli.methods.mip.queue_cuts import QueueCut
from zonecli.problem.distances import is_nearest
from zonecli.problem.market import best_rides, queue_of_request
from zonecli.solving.job import Job


def build_master(job: Job, cuts: list[QueueCut], shortlist: np.ndarray | None, bounds: np.ndarray | None) -> Program:
    """With a `shortlist` of generator sets and their `bounds`, the master chooses among those alone."""
    market, money, blocks = job.market, job.market.unit * job.money_scale, new_blocks(job)
    allowed = np.full(blocks.ranks.shape, shortlist is None)
    sets = [] if shortlist is None else list(shortlist)
    for generators in sets:
        allowed[:, generators] |= is_nearest(blocks.ranks, generators)
    needed = size.compact_size(job, int(allowed.diagonal().sum()), allowed.sum() / len(allowed))
    size.refuse_if_too_big(job, needed.plus(size.Size(len(sets), len(sets) * len(allowed))))
    pairs = market_pairs(market)
    add_tessellation(blocks, job.zones, "summed", allowed)
    together = {pair for generators in sets for pair in product(generators.tolist(), repeat=2)}
    add_zone_fees(blocks, sorted(together))
    add_two_step_link(blocks, pairs)

    most = np.bincount(queue_of_request(market), best_rides(market)) * money
    queue_profit = blocks.variables("queue_profit", range(len(most)), pyo.Reals)
    for queue, variable in queue_profit.items():
        variable.setub(float(most[queue]))

    @blocks.rows(product(range(len(cuts))))
    def queue_cut(number: int) -> Expression:
        queue, ceiling, weights = cuts[number]
        requested = [pairs[pair] for pair in market.pair[market.queue_start[queue] : market.queue_start[queue + 1]]]
        return queue_profit[queue] <= ceiling * money + weighted_fees(blocks, requested, weights * money)

    profit = weighted_fees(blocks, pairs, market.ample_profit * money) + pyo.quicksum(queue_profit.values())
    if shortlist is not None and bounds is not None:
        _add_selectors(blocks, shortlist, (bounds * money).tolist(), profit)
    return Program(job, blocks, profit)


def _add_selectors(blocks: Blocks, shortlist: np.ndarray, bounds: list[float], profit: Expression) -> None:
    """One set is selected, and caps the profit at its bound: section 5.1.2's P_G rows without the big M."""
    joins = blocks.model.joins
    selected = blocks.variables("selected", range(len(shortlist)))
    sets_allowing: dict[tuple[int, int], list[int]] = {index: [] for index in joins}
    for number, generators in enumerate(shortlist):
        for station, slot in np.argwhere(is_nearest(blocks.ranks, generators)).tolist():
            sets_allowing[station, int(generators[slot])].append(number)

    @blocks.rows([()])
    def one_set() -> Expression:
        return pyo.quicksum(selected.values()) == 1

    @blocks.rows(sets_allowing)
    def joins_as_selected(station: int, generator: int) -> Expression:
        return joins[station, generator] <= pyo.quicksum(
            selected[number] for number in sets_allowing[station, generator]
        )

    # With no requests both sides are zero, and Pyomo takes no row without a variable.
    @blocks.rows([()] if any(bounds) or not isinstance(profit, int | float) else [])
    def within_selected_bound() -> Expression:
        return profit <= pyo.quicksum(bound * selected[number] for number, bound in enumerate(bounds))
