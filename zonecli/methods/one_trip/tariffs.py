"""The market under a tariff with one fee a zone, where only one end of a trip decides its fee.

All the pairs that share that end are merged into the round trip of that station. A zoning's bound then has one cell
for each zone, and its fees are a single row.
"""

import numpy as np

from zonecli.problem.models.market import Market, aligned_zeros
from zonecli.problem.rules import Tariff


def under_tariff(market: Market, tariff: Tariff) -> Market:
    """The same queues and requests, in the same order, with the pairs merged."""
    if tariff == "pair":
        return market
    deciding_end = market.pair_destination if tariff == "destination" else market.pair_origin
    stations, merged = np.unique(deciding_end, return_inverse=True)
    ample_profit = aligned_zeros((len(stations), len(market.fees)), np.float64)
    np.add.at(ample_profit, merged, market.ample_profit)
    pair_highest_levels = np.zeros(len(stations), np.int64)
    np.bitwise_or.at(pair_highest_levels, merged, market.pair_highest_levels)
    return market._replace(
        station_pairs=np.searchsorted(stations, np.arange(len(market.station_pairs))).astype(np.uint32),
        pair_origin=stations,
        pair_destination=stations,
        pair_highest_levels=pair_highest_levels,
        ample_profit=ample_profit,
        pair=merged[market.pair].astype(np.uint32),
        destination=deciding_end[market.pair],
    )


def without_queues(market: Market) -> Market:
    """Under the origin tariff a queue meets one fee, so its profit at each is known, like an ample queue's."""
    ample_profit = aligned_zeros(market.ample_profit.shape, np.float64)
    queue_pair = market.pair[market.queue_start[:-1]]
    for level in range(market.levels):
        profits = market.queue_profits(np.full(len(market.margin), level))
        ample_profit[:, level] = np.bincount(queue_pair, profits, minlength=len(ample_profit))
    ample_profit[:, market.levels :] = ample_profit[:, market.levels - 1, None]
    ample_profit += market.ample_profit
    emptied = {
        name: getattr(market, name)[:0] for name in ("queue_cars", "pair", "destination", "highest_fee_level", "margin")
    }
    return market._replace(
        ample_profit=ample_profit,
        station_queues=np.zeros_like(market.station_queues),
        queue_start=market.queue_start[:1],
        **emptied,
    )


def full_table(levels: np.ndarray, tariff: Tariff) -> np.ndarray:
    """The levels by origin zone and destination zone, from what pricing left: for one fee a zone, only a first row."""
    if tariff == "pair":
        return levels.copy()
    same_rows = np.tile(levels[0], (len(levels), 1))
    return same_rows if tariff == "destination" else same_rows.T
