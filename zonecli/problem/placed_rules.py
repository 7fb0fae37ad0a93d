"""The rules and fee constraints on one instance: ids turned into places in its station list."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from zonecli.errors import MOST_FAULTS_SHOWN, Faults, quoted, suggestion
from zonecli.problem.instance import Instance
from zonecli.problem.rules import FeeConstraint, Rules, Tariff

# Solvers meet a row to a millionth of its largest term, so a plan's check must allow a little more than that.
CONSTRAINT_TOLERANCE = 2e-6


@dataclass(frozen=True, eq=False)
class ZoneRules:
    """The rules on the zones. The lists of `together` are merged where they overlap."""

    min_stations: int
    max_stations: int
    together: list[np.ndarray]
    apart: list[np.ndarray]

    def faults(self, zone: np.ndarray, zones: int, ids: Sequence[str]) -> Iterator[str]:
        """The ways in which stations in these zones break the rules."""
        for number, size in enumerate(np.bincount(zone, minlength=zones).tolist(), start=1):
            if size < self.min_stations:
                yield f"the size of zone {number} is {size}, but min_stations is {self.min_stations}."
            if size > self.max_stations:
                yield f"the size of zone {number} is {size}, but max_stations is {self.max_stations}."
        for group in self.together:
            for stray in group[zone[group] != zone[group[0]]][:1]:
                yield f"{quoted(ids[group[0]])} and {quoted(ids[stray])} must be together, but are in different zones."
        for group in self.apart:
            if len(set(zone[group].tolist())) == len(group):
                continue
            for one, other in combinations(group.tolist(), 2):
                if zone[one] == zone[other]:
                    yield f"{quoted(ids[one])} and {quoted(ids[other])} must be apart, but share a zone."

    def can_be_met(self, may_join: np.ndarray) -> np.ndarray:
        """For `may_join[..., station, zone]`: False where no way to place the stations meets the rules.

        Where each station has one zone to join, True means that the rules are met.
        """
        must_join = may_join & (may_join.sum(axis=-1, keepdims=True) == 1)
        possible = (may_join.sum(axis=-2) >= self.min_stations) & (must_join.sum(axis=-2) <= self.max_stations)
        for group in self.apart:
            possible &= must_join[..., group, :].sum(axis=-2) <= 1
        possible = possible.all(axis=-1)
        for group in self.together:
            possible &= may_join[..., group, :].all(axis=-2).any(axis=-1)
        return possible


@dataclass(frozen=True, eq=False)
class FeeRow:
    """`lower <= sum(weight * fee from origin to destination) <= upper`, in units of its largest possible term."""

    origin: np.ndarray
    destination: np.ndarray
    weight: np.ndarray
    lower: float
    upper: float

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The origin and destination of each term."""
        return list(zip(self.origin.tolist(), self.destination.tolist(), strict=True))

    def is_met(self, zone: np.ndarray, fees: np.ndarray) -> bool:
        """Whether a plan with these zones and this table of fees meets the row."""
        total = float(self.weight @ fees[zone[self.origin], zone[self.destination]])
        return self.lower - CONSTRAINT_TOLERANCE <= total <= self.upper + CONSTRAINT_TOLERANCE


def place_zone_rules(rules: Rules, instance: Instance, zones: int, faults: Faults) -> ZoneRules:
    """Look up the rules' stations, and report any conflict that is plain without solving."""
    stations = len(instance.stations)
    known = _known(instance) if rules.together or rules.apart else {}
    together = [_places(group, known, "rules.together", faults) for group in dict.fromkeys(rules.together)]
    apart = [_places(group, known, "rules.apart", faults) for group in dict.fromkeys(rules.apart)]
    faults.raise_any()
    placed = ZoneRules(rules.min_stations, rules.max_stations or stations, _merged(together), apart)
    for conflict in _conflicts(placed, instance.ids, zones):
        faults.add("", conflict)
    return placed


def place_fee_rows(constraints: Sequence[FeeConstraint], instance: Instance, faults: Faults) -> list[FeeRow]:
    """Look up the constraints' stations, and report any constraint that no fees on the menu can meet."""
    rows, known = [], _known(instance) if constraints else {}
    for number, constraint in enumerate(constraints):
        place = f"constraints[{number}]"
        origins, destinations, weights = zip(*constraint.terms, strict=True)
        lower = -np.inf if constraint.at_least is None else constraint.at_least
        upper = np.inf if constraint.at_most is None else constraint.at_most
        extremes = np.outer(weights, [instance.fees[0], instance.fees[-1]])
        least, most = extremes.min(axis=1).sum(), extremes.max(axis=1).sum()
        unit = float(np.abs(extremes).max()) or 1.0
        if max(least - upper, lower - most) > CONSTRAINT_TOLERANCE * unit:
            wanted = f"at most {upper:g}" if least > upper else f"at least {lower:g}"
            faults.add(place, f"its sum must be {wanted}, but the menu keeps it between {least:g} and {most:g}.")
        ends = [_places(ids, known, place, faults) for ids in (origins, destinations)]
        rows.append(FeeRow(ends[0], ends[1], np.array(weights) / unit, lower / unit, upper / unit))
    return rows


def _known(instance: Instance) -> dict[str, int]:
    return {station: number for number, station in enumerate(instance.ids)}


def _places(ids: Iterable[str], known: Mapping[str, int], place: str, faults: Faults) -> np.ndarray:
    for station in dict.fromkeys(ids):
        if station not in known:
            hint = suggestion(station, known) if faults.count < MOST_FAULTS_SHOWN else ""  # a hint is slow to find
            faults.add(place, f"{quoted(station)} is not a station.{hint}")
    return np.array([known.get(station, 0) for station in ids], np.int64)


def _merged(groups: list[np.ndarray]) -> list[np.ndarray]:
    """If A goes with B and B with C, all three go together."""
    companions: dict[int, set[int]] = {}  # the stations of one merged list share one set
    for first, *others in (group.tolist() for group in groups):
        for other in others:
            smaller, larger = sorted((companions.setdefault(one, {one}) for one in (first, other)), key=len)
            if smaller is not larger:
                larger |= smaller
                companions |= dict.fromkeys(smaller, larger)
    merged = {id(members): members for members in companions.values()}
    return [np.array(sorted(members)) for members in merged.values() if len(members) > 1]


def _conflicts(rules: ZoneRules, ids: Sequence[str], zones: int) -> Iterator[str]:
    stations, least, most = len(ids), rules.min_stations, rules.max_stations
    the_zones = "1 zone" if zones == 1 else f"{zones} zones"
    if zones * least > stations:
        yield f"{the_zones} of at least {least} stations need {zones * least} stations, but it has only {stations}."
    if zones * most < stations:
        yield f"{the_zones} of at most {most} stations hold {zones * most} stations, but it has {stations}."
    separable = stations - sum(len(group) - 1 for group in rules.together)
    if separable < zones:
        yield f'"together" leaves {separable} groups of stations, too few for {the_zones}.'
    for group in rules.together:
        if len(group) > most:
            yield f"{len(group)} stations must be together with {quoted(ids[group[0]])}, but max_stations is {most}."
    joined = {station: number for number, group in enumerate(rules.together) for station in group.tolist()}
    for group in rules.apart:
        if len(group) > zones:
            yield f"keeping {len(group)} stations apart needs {len(group)} zones, but the plan has {the_zones}."
        first_of: dict[int, int] = {}
        for station in sorted(joined.keys() & group.tolist()):
            if (first := first_of.setdefault(joined[station], station)) != station:
                yield f"{quoted(ids[first])} and {quoted(ids[station])} must be both together and apart."


def fee_groups(tariff: Tariff, zones: int) -> np.ndarray:
    """`[origin zone, destination zone]`: zone pairs with the same number must have the same fee."""
    origin, destination = np.indices((zones, zones))
    return {"pair": origin * zones + destination, "destination": destination, "origin": origin}[tariff]
