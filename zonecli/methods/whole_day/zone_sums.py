"""The weights summed by period and fee group, kept up to date as stations change zones."""

import numpy as np

from zonecli.compiling import compiled
from zonecli.methods.whole_day.weights import LinkWeights

# Moving a station takes its links out of one sum and into another, and a link has two ends. So past this share of
# the stations, summing afresh is less work.
MOST_MOVED_SHARE = 0.25
UNKNOWN = -1  # a zone that no station has, so that the next zoning is summed afresh


class ZoneSums:
    """Values zonings by the weights. A zoning that is near the one before it costs only the stations that differ."""

    def __init__(self, weights: LinkWeights) -> None:
        self.weights, links = weights, weights.links
        stations = len(weights.scorer.job.instance.stations)
        # Each link is listed under both of its stations, and a round trip's only once.
        one_way = np.flatnonzero(links.origin != links.destination)
        station = np.concatenate([links.origin, links.destination[one_way]]).astype(np.uint16)
        order = np.argsort(station, kind="stable")
        self._links_by_station = np.concatenate([np.arange(len(links)), one_way])[order].astype(np.uint32)
        self._station_start = np.searchsorted(station[order], np.arange(stations + 1)).astype(np.uint32)
        self._zone = np.full(stations, UNKNOWN)
        self._sums = np.zeros((*weights.scorer.shape, len(weights.scorer.menu)))

    def refresh(self) -> None:
        """Call this once the weights have changed."""
        self._zone[:] = UNKNOWN

    def values(self, zones: np.ndarray) -> np.ndarray:
        """For each of `zones[zoning, station]`: the sum of the weights, with each fee at its best."""
        links, values = self.weights.links, np.empty(len(zones))
        _walk(
            np.array(zones, np.int64), self._zone, self._sums, self.weights.table,
            self.weights.scorer.groups.astype(np.uint32), links.origin, links.destination, links.period,
            self._links_by_station, self._station_start, int(MOST_MOVED_SHARE * len(self._zone)), values,
        )  # fmt: skip
        return values

    def by_fee(self, zone: np.ndarray) -> np.ndarray:
        """`[period, fee group, level]`: the sums for one zoning."""
        self.refresh()  # so that a fee without requests sums to exactly zero
        self.values(zone[None])
        return self._sums.copy()


@compiled
def _walk(
    zonings: np.ndarray, zone: np.ndarray, sums: np.ndarray, weights: np.ndarray, groups: np.ndarray,
    origin: np.ndarray, destination: np.ndarray, period: np.ndarray,
    links_by_station: np.ndarray, station_start: np.ndarray, most_moved: int, values: np.ndarray,
) -> None:  # fmt: skip
    """Bring `zone` and its `sums` to each of the zonings in turn, and note its value."""
    periods, fee_groups, levels = sums.shape
    for number in range(len(zonings)):
        moved = 0
        for station in range(len(zone)):
            moved += zonings[number, station] != zone[station]
        if moved > most_moved:
            sums.fill(0.0)
            for station in range(len(zone)):
                zone[station] = zonings[number, station]
            for link in range(len(origin)):
                group = groups[zone[origin[link]], zone[destination[link]]]
                for level in range(levels):
                    sums[period[link], group, level] += weights[link, level]
        for station in range(len(zone)):
            new_zone = zonings[number, station]
            if new_zone == zone[station]:
                continue
            for link in links_by_station[station_start[station] : station_start[station + 1]]:
                start, end, when = origin[link], destination[link], period[link]
                old = groups[zone[start], zone[end]]
                new = groups[new_zone if start == station else zone[start], new_zone if end == station else zone[end]]
                for level in range(levels):
                    weight = weights[link, level]
                    sums[when, old, level] -= weight
                    sums[when, new, level] += weight
            zone[station] = new_zone
        values[number] = 0.0
        for when in range(periods):
            for group in range(fee_groups):
                best = sums[when, group, 0]
                for level in range(1, levels):
                    best = max(best, sums[when, group, level])
                values[number] += best
