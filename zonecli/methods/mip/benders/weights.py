"""The weights behind the first cuts and bounds of `bd`, tuned together with a price for each constraint."""

import numpy as np

from zonecli.methods.mip.allocation import pairs_with_a_fee
from zonecli.methods.mip.program import bound_in_money
from zonecli.methods.mip.tree.constraints import SortedConstraints
from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.kernels.data import build_network
from zonecli.methods.one_trip.tariffs import under_tariff
from zonecli.problem.models.market import Market, aligned_zeros
from zonecli.solving.job import Job

TUNING_STEPS = 300  # a few hundredths of a second at the paper's size, where more steps gain little
PRICED_SETS = 16  # that the prices are tuned to
PRICE_STEPS = 30
GROWS, SHRINKS = 1.2, 0.5  # a price's step, while it keeps its direction and once it turns


class TunedWeights:
    """Any weights and prices give true bounds. Tuning only makes them tight. All money is in the market's units.

    Attributes:
        engine: Has the weights and ceilings of the scarce queues. No valid plan earns less in its market than in truth.
        known_profit: `[pair, level]`: what the ample queues earn.
    """

    def __init__(self, job: Job) -> None:
        self.job, self.market = job, job.market
        self.constraints = SortedConstraints(job.problem, pairs_with_a_fee(job.problem))
        self.engine = Engine.of(job.problem, job.halt)
        self.known_profit = np.zeros(self.constraints.allowed.shape)
        self.known_profit[: len(self.market.pair_origin)] = self.market.ample_profit[:, : self.market.levels]
        self._prices = np.zeros(len(self.constraints.rows))

    def by_pair(self) -> np.ndarray:
        """`[pair, level]`: weights that sum to at least the profit of any valid plan."""
        market, weights = self.market, self.known_profit + self.constraints.slack_weights(self._prices)
        np.add.at(weights, market.pair, self.engine.weights.request[:, : market.levels])
        np.add.at(weights, market.pair[market.queue_start[:-1]], self.engine.weights.ceiling[:, None])
        return weights

    def in_money(self, bound: float) -> float:
        """From a bound in units."""
        return bound_in_money(self.job, float(bound) * self.market.unit * self.job.money_scale)

    def tune(self, random: np.random.Generator) -> None:
        """Tighten the bound on random sets."""
        self.engine.tune(random, TUNING_STEPS)
        if self.job.problem.fee_rows:
            self._follow_constraints(self.engine.random_sets(random, PRICED_SETS))
            self.engine.tune(random, TUNING_STEPS)

    def tune_to(self, sets: np.ndarray) -> None:
        """Tighten the bound on these sets, the first ones above all."""
        if self.job.problem.fee_rows:
            self._follow_constraints(sets[:PRICED_SETS])
        self.engine.tune_to(sets, TUNING_STEPS)
        self._tune_prices(sets[:PRICED_SETS])

    def bounding_engine(self) -> Engine:
        """An engine whose bounds know the constraints: its cars are ample, and its pairs earn the present weights."""
        market = self.market
        none = {name: getattr(market, name)[:0] for name in ("queue_cars", "pair", "destination", "highest_fee_level")}
        ample = market._replace(
            **none,
            margin=market.margin[:0],
            queue_start=market.queue_start[:1],
            station_queues=np.zeros_like(market.station_queues),
            profit_step=1.0,
        )
        return self._engine_on(ample, self.constraints.folded_into(self.by_pair()))

    def _follow_constraints(self, sets: np.ndarray) -> None:
        """Start a new engine, whose ample profits draw its tuning to the fees that the constraints leave."""
        self._tune_prices(sets)
        weights = self.by_pair()
        steering = self.constraints.slack_weights(self._prices) + self.constraints.folded_into(weights) - weights
        self.engine = self._engine_on(self.market, self.known_profit + steering)

    def _tune_prices(self, sets: np.ndarray) -> None:
        """Raise the price of each row that the sets' best fees break on average, and lower that of the others."""
        constraints, prices = self.constraints, self._prices
        if not constraints.rows:
            return
        cells = constraints.cells(self.job.problem.ranks[:, self.engine.network.tour[sets]].argmin(axis=2).T)
        cells = (cells + np.arange(len(cells))[:, None] * (cells.max() + 1)).ravel()
        unpriced = np.where(constraints.allowed, self.by_pair() - constraints.slack_weights(prices), -np.inf)
        step, heading, lowest = np.full(len(prices), self.market.typical_ride / 4), np.zeros(len(prices)), np.inf
        for _ in range(PRICE_STEPS):
            self.job.checkpoint()
            weights = np.tile((unpriced + constraints.slack_weights(prices)).T, len(sets))
            table = np.array([np.bincount(cells, at_level) for at_level in weights])
            best = table.max(axis=0)
            if (bound := best[np.isfinite(best)].sum()) < lowest:
                lowest, self._prices = bound, prices
            totals = constraints.totals(
                constraints.menu[table.argmax(axis=0)[cells]].reshape(len(sets), -1).mean(axis=0)
            )
            upper, lower = constraints.upper, constraints.lower
            side = np.select([prices > 0, prices < 0], [upper, lower], np.clip(totals, lower, upper))
            before, heading = heading, np.sign(totals - side)
            step *= np.select([before * heading > 0, before * heading < 0], [GROWS, SHRINKS], 1)
            moved = prices + heading * step
            prices = np.where(moved * prices < 0, 0, moved)  # it stops at zero, where its side changes

    def _engine_on(self, market: Market, profit: np.ndarray) -> Engine:
        """An engine on the pairs of the constraints too, each with this ample profit."""
        problem, pairs = self.job.problem, self.constraints.pairs.astype(np.uint32)
        # A pair that earns the same at every fee would only slow the kernels, so the first pair takes its profit.
        is_idle = np.ptp(profit, axis=1) == 0
        is_idle[: max(1, len(market.pair_origin))] = False
        profit = np.vstack([profit[:1] + profit[is_idle].sum(axis=0), profit[1:]])[~is_idle]
        order = np.lexsort(pairs[~is_idle].T[::-1])
        origin, destination = np.ascontiguousarray(pairs[~is_idle][order].T)
        ample_profit = aligned_zeros((len(order), len(market.fees)), np.float64)
        ample_profit[:] = np.ceil(profit[order][:, np.minimum(np.arange(len(market.fees)), market.levels - 1)])
        market = market._replace(
            station_pairs=np.searchsorted(origin, np.arange(len(market.station_pairs))).astype(np.uint32),
            pair_origin=origin,
            pair_destination=destination,
            pair_highest_levels=np.full(len(order), 2**market.levels - 1),
            ample_profit=ample_profit,
            pair=np.argsort(order)[market.pair].astype(np.uint32),
        )
        tariff, tour = problem.rules.tariff, self.engine.network.tour
        market = under_tariff(market, tariff)
        network = build_network(market, problem.ranks, tour, problem.zones, tariff != "pair", problem.zone_rules)
        return Engine(market, network, tariff, self.job.halt)
