"""From a set of generators to its best plan: settle the ties, then price the rows."""

from zonecli.methods.zoning.kernels import simd
from zonecli.methods.zoning.kernels.data import Network, Scratch, Weights
from zonecli.methods.zoning.kernels.jit import helper, index_of, inlined, pasted, signed
from zonecli.methods.zoning.kernels.pricing import price_row
from zonecli.methods.zoning.kernels.table import move, row_regret, zoning_bound
from zonecli.problem.market import Market

TIE_NODE_WORK = 30


@inlined
def target(market: Market, scratch: Scratch) -> float:
    """The least value worth finding.

    A plan must beat this thread's best, but need only equal another's. So each slice of the walk
    reports its first optimal plan however the threads happen to run, and the earliest slice wins.
    """
    return max(scratch.record[0].best_value + market.grain, simd.latest(scratch.shared_best))


@helper
def settle(market: Market, network: Network, weights: Weights, scratch: Scratch) -> None:
    """Price every way to place the undecided stations that the bound lets through."""
    state, undecided = scratch.record[0], network.zones
    count = 0
    for station in network.busiest:
        if state.zone[station] == undecided:
            state.tied[count] = station
            count += 1
    depth = 0
    while depth >= 0:
        if depth == count:
            _price_zoning(market, network, weights, scratch)
            depth -= 1
            continue
        station = signed(state.tied[depth])
        out_of_work = state.work_left <= 0 or simd.latest(scratch.halt) != 0
        zone = undecided if out_of_work else _next_nearest(network, scratch, station)
        move(network, weights, state, station, zone)
        state.work_left -= TIE_NODE_WORK
        if zone == undecided:
            depth -= 1
        elif zoning_bound(network, weights, state) >= target(market, scratch):
            depth += 1


@inlined
def _next_nearest(network: Network, scratch: Scratch, station: int) -> int:
    """The station's next nearest generator after its present one; the extra zone when none is left."""
    state, undecided = scratch.record[0], network.zones
    present = signed(state.zone[station])
    if present != undecided and network.station_arcs[station] == network.station_arcs[station + 1]:
        return undecided  # nobody travels from or to it, so one zone is as good as another
    nearest, following = signed(network.ranks[state.generators[0], station]), undecided
    for slot in range(1, network.zones):
        nearest = min(nearest, network.ranks[state.generators[slot], station])
    for slot in range(network.zones - 1, -1 if present == undecided else present, -1):
        if network.ranks[state.generators[slot], station] == nearest:
            following = slot
    return following


@pasted
def _price_zoning(market: Market, network: Network, weights: Weights, scratch: Scratch) -> None:
    """Replace the rows' bounds by their values one by one, giving up once the sum misses the target."""
    state, zones = scratch.record[0], network.zones
    state.priced += 1
    for origin in range(zones):
        state.row_bound[origin], state.row_size[origin] = row_regret(network, weights, state, origin), 0
    for station in range(len(network.tour)):
        origin = index_of(state.zone[station])
        state.row_bound[origin] += weights.station_best[station]
        state.row_size[origin] += market.station_queues[station + 1] - market.station_queues[station]
    state.work_left -= len(network.tour)
    total, wanted = 0.0, target(market, scratch)
    for origin in range(zones):
        total += state.row_bound[origin]
    for _ in range(zones):
        # The row with the most scarce queues has the loosest bound, and so the best chance to refute.
        origin = signed(0)
        for other in range(1, zones):
            if state.row_size[other] > state.row_size[origin]:
                origin = other
        state.row_size[origin] = -1
        total -= state.row_bound[origin]
        total += price_row(market, weights, scratch, zones, origin, wanted - total)
        if total < wanted:
            return
    _keep_plan(network, scratch, total)


@inlined
def _keep_plan(network: Network, scratch: Scratch, value: float) -> None:
    state = scratch.record[0]
    state.best_value = value
    for station in range(len(network.tour)):
        state.best_zone[station] = state.zone[station]
    for origin in range(network.zones):
        state.best_generators[origin] = state.generators[origin]
        for destination in range(network.zones):
            state.best_levels[origin, destination] = state.levels[origin, destination]
    # Two threads may race here. The loser's value belongs to a real plan too, so pruning stays sound.
    if value > simd.latest(scratch.shared_best):
        scratch.shared_best[0] = value
