"""The zones and fees of the compact models, with the operator's rules and the user's constraints."""

from collections.abc import Callable
from itertools import pairwise, product

import pyomo.environ as pyo

from zonecli.methods.mip import size
from zonecli.methods.mip.allocation import pairs_with_a_fee
from zonecli.methods.mip.blocks import Blocks, add_tessellation, add_two_step_link, add_zone_fees
from zonecli.methods.mip.program import Expression
from zonecli.problem.placed_rules import FeeRow, ZoneRules
from zonecli.problem.rules import Tariff
from zonecli.solving.job import Job


def compact_zoning(job: Job) -> Blocks:
    """Every valid plan, with `pair_fee` for each station pair that a request or a constraint names."""
    problem = job.problem
    size.refuse_if_too_big(job, size.compact_size(job))
    blocks = Blocks(job)
    add_tessellation(blocks, job.zones, "summed")
    add_zone_fees(blocks)
    add_two_step_link(blocks, sorted(pairs_with_a_fee(problem)))
    _add_zone_rules(blocks, problem.zone_rules)
    _add_tariff(blocks, problem.rules.tariff)

    def fee(origin: int, destination: int) -> Expression:
        chosen = blocks.model.pair_fee
        return pyo.quicksum(amount * chosen[origin, destination, level] for level, amount in enumerate(problem.menu))

    blocks.model.fee_constraint = pyo.ConstraintList()
    for row in problem.fee_rows:
        blocks.model.fee_constraint.add(fee_inequality(row, fee, blocks.model.joins[0, 0]))
    return blocks


def fee_inequality(row: FeeRow, fee: Callable[[int, int], Expression], any_variable: Expression) -> Expression:
    """A user's constraint in Pyomo, given the model's expression for the fee between two stations."""
    # Pyomo takes no row without a variable, which a menu of only zero would make.
    total = 0 * any_variable
    for pair, weight in zip(row.pairs, row.weight.tolist(), strict=True):
        total += weight * fee(*pair)
    return (row.lower, total, row.upper)


def _add_zone_rules(blocks: Blocks, rules: ZoneRules) -> None:
    joins, stations = blocks.model.joins, blocks.stations

    def zone_size(generator: int) -> Expression:
        return pyo.quicksum(joins[station, generator] for station in stations)

    @blocks.rows(product(stations) if rules.min_stations > 1 else ())
    def min_stations(generator: int) -> Expression:
        return zone_size(generator) >= rules.min_stations * joins[generator, generator]

    @blocks.rows(product(stations) if rules.max_stations < len(stations) else ())
    def max_stations(generator: int) -> Expression:
        return zone_size(generator) <= rules.max_stations * joins[generator, generator]

    @blocks.rows((*pair, j) for group in rules.together for pair in pairwise(group.tolist()) for j in stations)
    def together(one: int, other: int, generator: int) -> Expression:
        return joins[one, generator] == joins[other, generator]

    @blocks.rows(product(range(len(rules.apart)), stations))
    def apart(group: int, generator: int) -> Expression:
        return sum(joins[station, generator] for station in rules.apart[group].tolist()) <= joins[generator, generator]


def _add_tariff(blocks: Blocks, tariff: Tariff) -> None:
    zone_fee, stations = blocks.model.zone_fee, blocks.stations
    cells = [(a, b, level) for a in stations for b in stations if a != b for level in blocks.levels]

    @blocks.rows(cells if tariff != "pair" else ())
    def one_fee_a_zone(origin: int, destination: int, level: int) -> Expression:
        """Between two open zones, the fee is that of the trips within the one that sets it."""
        setter = destination if tariff == "destination" else origin
        return zone_fee[origin, destination, level] <= zone_fee[setter, setter, level]
