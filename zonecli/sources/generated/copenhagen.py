"""An approximate Copenhagen: well-known places, roughly located, and travel times fitted to the study's."""

from typing import NamedTuple

import numpy as np

from zonecli.problem.distances import great_circle
from zonecli.problem.instance import Station
from zonecli.sources.generated.mode_choice import Trips, highest_acceptable_fee
from zonecli.sources.generated.recipe import Recipe


class Place(NamedTuple):
    """A well-known spot that stations gather around."""

    name: str
    lat: float
    lon: float
    busy: float  # a judgement, from 1 to 3
    postcode: int


PLACES = tuple(
    Place(*place)
    for place in (
        ("Central Station", 55.673, 12.565, 3.0, 1570),
        ("Nørreport", 55.683, 12.571, 3.0, 1165),
        ("Kongens Nytorv", 55.680, 12.586, 2.5, 1050),
        ("Christianshavn", 55.672, 12.592, 2.0, 1410),
        ("Enghave Plads", 55.667, 12.546, 2.0, 1670),
        ("Frederiksberg Centre", 55.681, 12.532, 2.5, 2000),
        ("Copenhagen Zoo", 55.672, 12.521, 1.5, 2000),
        ("Flintholm", 55.686, 12.499, 1.5, 2000),
        ("Østerport", 55.693, 12.586, 2.0, 2100),
        ("Trianglen", 55.699, 12.576, 2.0, 2100),
        ("Rigshospitalet", 55.696, 12.565, 2.0, 2100),
        ("Svanemøllen", 55.715, 12.578, 1.5, 2100),
        ("Nordhavn", 55.707, 12.594, 1.5, 2150),
        ("Nørrebros Runddel", 55.694, 12.549, 2.5, 2200),
        ("Skjolds Plads", 55.703, 12.548, 1.5, 2200),
        ("Islands Brygge", 55.663, 12.581, 2.0, 2300),
        ("Amagerbro", 55.663, 12.603, 2.0, 2300),
        ("Sundbyvester Plads", 55.646, 12.612, 1.5, 2300),
        ("Bella Center", 55.638, 12.582, 1.5, 2300),
        ("Ørestad", 55.630, 12.579, 1.5, 2300),
        ("Bispebjerg", 55.715, 12.535, 1.5, 2400),
        ("Emdrup", 55.722, 12.542, 1.0, 2400),
        ("Mozarts Plads", 55.649, 12.534, 1.5, 2450),
        ("Sluseholmen", 55.646, 12.549, 1.0, 2450),
        ("Valby", 55.664, 12.514, 2.0, 2500),
        ("Vigerslev", 55.656, 12.490, 1.0, 2500),
        ("Ålholm", 55.672, 12.490, 1.0, 2500),
        ("Bellahøj", 55.705, 12.515, 1.0, 2700),
        ("Brønshøj Torv", 55.705, 12.498, 1.5, 2700),
        ("Husum", 55.712, 12.480, 1.0, 2700),
        ("Vanløse", 55.688, 12.488, 1.5, 2720),
        ("Søborg", 55.734, 12.512, 1.0, 2860),
        ("Hellerup", 55.731, 12.568, 1.5, 2900),
    )
)
NORTH_POSTCODES = (2100, 2150, 2200, 2400, 2860, 2900)
WEST_POSTCODES = (2000, 2450, 2500, 2700, 2720)

KM_A_DEGREE = np.array([111.2, 62.7])  # of latitude and of longitude, here
SPACING_KM = 1.6  # a place is less likely to get a station the closer than this another one is
AT_PLACE_KM, AROUND_PLACE_KM = 0.1, 0.55
CALIBRATION_CUSTOMERS, MIDDLE_FEE, SHARE_AT_MIDDLE_FEE = 8_000, 1.0, 0.38
# Station pairs are hashed into a table of noise, as 5,000 stations have too many to draw for. These are primes.
NOISE_SLOTS, ORIGIN_STRIDE, DESTINATION_STRIDE = 65_521, 4_099, 31
LEAST_POINTS = 8  # of interest at the quietest station
WALKING_KM_A_MINUTE, LONGEST_WALK_MINUTES = 0.08, 10  # 800 m


def area_of(postcode: int) -> str:
    """Which of three areas a postcode lies in, for the paper's comparison with given zones."""
    return "north" if postcode in NORTH_POSTCODES else "west" if postcode in WEST_POSTCODES else "centre and Amager"


class ApproximateCopenhagen:
    """Stations drawn from the places, and points of interest within 800 m of each."""

    description = "approximate Copenhagen"
    distance = None  # zones go by the straight line, which keeps their hulls apart

    def __init__(self, stations: int, customers: int, random: np.random.Generator) -> None:
        self.position = _station_positions(stations, random)
        places = _nearest_places(self.position)
        names = [place.name for place in places]
        self.stations = [
            Station(f"S{i + 1}", lat, lon, 0, name, area_of(place.postcode))
            for i, ((lat, lon), place, name) in enumerate(
                zip(self.position.tolist(), places, _numbered(names), strict=True)
            )
        ]
        self._pair_seed = random.integers(2**62)
        # Stations at one place share its good or poor connections. That is what gives zones something to find.
        at_place = random.standard_normal((3, len(PLACES)))[:, [PLACES.index(place) for place in places]]
        self._slow_roads, self._slow_transit, far_to_walk = at_place - at_place.mean(axis=1, keepdims=True)
        # Enough points that drawing distinct pairs of them seldom has to try again.
        least = max(LEAST_POINTS, int(np.ceil(3 * np.sqrt(customers) / stations)))
        self.point_station = np.repeat(np.arange(stations), [round(2 * place.busy) * least // 2 for place in places])
        walk = random.normal(5.2 + 1.7 * far_to_walk[self.point_station], 1.4)
        self.point_walk = walk.clip(0.5, LONGEST_WALK_MINUTES)
        bearing = random.uniform(0, 2 * np.pi, len(self.point_station))
        away = (self.point_walk * WALKING_KM_A_MINUTE)[:, None] * np.column_stack([np.cos(bearing), np.sin(bearing)])
        self.points = self.position[self.point_station] + away / KM_A_DEGREE
        self._transit_offset = 0.0
        self._transit_offset = self._calibrated_offset(random)

    def _calibrated_offset(self, random: np.random.Generator) -> float:
        """The minutes to add to all transit times, so that a lucky draw of a few stations is as hard as the study.

        It goes by the paper's tariffs whatever the recipe's are, so a change of tariff keeps its effect on demand.
        """
        trips, papers = self.draw_trips(CALIBRATION_CUSTOMERS, 1, random, distinct=False), Recipe()
        offset = 0.0
        for step in 8 / 2 ** np.arange(7):
            shifted = trips._replace(transit_minutes=np.maximum(5, trips.transit_minutes + offset))
            share = (highest_acceptable_fee(shifted, papers, np.random.default_rng(0)) >= MIDDLE_FEE).mean()
            offset += step if share < SHARE_AT_MIDDLE_FEE else -step
        return offset

    def draw_trips(self, count: int, scenarios: int, random: np.random.Generator, distinct: bool = True) -> Trips:
        """`count` journeys for each scenario. If `distinct`, no pair of points comes twice in one scenario."""
        start, end = self._point_pairs(count, scenarios, random, distinct)
        origin, destination = self.point_station[start], self.point_station[end]
        km = great_circle(*self.position[origin].T, *self.position[destination].T)
        drive_noise, detour_noise, transit_noise = self._pair_noise(origin, destination)
        # The study's deviations, of 2.5 and 7.1 minutes, split as in its data: by station, by pair, by customer.
        drive = 5.0 + 2.27 * km + 1.3 * (self._slow_roads[origin] + self._slow_roads[destination]) + 1.7 * drive_noise
        drive = np.maximum(2, np.round(drive))
        transit = 15.9 + 2.82 * km + 3.9 * (self._slow_transit[origin] + self._slow_transit[destination])
        return Trips(
            origin=origin,
            destination=destination,
            road_km=np.round(km * (1.1 + 0.24 * np.exp(0.69 * detour_noise)), 1),
            drive_minutes=drive,
            walk_minutes=self.point_walk[start] + self.point_walk[end],
            taxi_minutes=drive,
            transit_minutes=np.maximum(5, random.normal(transit + self._transit_offset + 3.6 * transit_noise, 2.7)),
        )

    def _pair_noise(self, origin: np.ndarray, destination: np.ndarray) -> np.ndarray:
        """Normal draws that belong to the station pair, so that all its customers pay one fare."""
        table = np.random.default_rng(self._pair_seed).standard_normal((3, NOISE_SLOTS))
        return table[:, (origin * ORIGIN_STRIDE + destination * DESTINATION_STRIDE) % NOISE_SLOTS]

    def _point_pairs(self, count: int, scenarios: int, random: np.random.Generator, distinct: bool) -> np.ndarray:
        points = len(self.point_station)
        pairs = np.empty((2, count * scenarios), np.int64)
        scenario = np.repeat(np.arange(scenarios), count)
        again, seen = np.arange(count * scenarios), [np.array([-1])]
        while len(again):
            start, end = pairs[:, again] = random.integers(points, size=(2, len(again)))
            fine = self.point_station[start] != self.point_station[end]
            if distinct:
                codes = (scenario[again] * points + start) * points + end
                new, first = np.unique(codes, return_index=True)
                unseen = np.all([old[np.searchsorted(old, new) % len(old)] != new for old in seen], axis=0)
                fine &= np.bincount(first[unseen], minlength=len(again)) > 0
                seen.append(new)
            again = again[~fine]
        return pairs


def _station_positions(count: int, random: np.random.Generator) -> np.ndarray:
    """The first stations go to the places themselves, spread out; any further ones scatter around them."""
    where, busy = np.array([(place.lat, place.lon) for place in PLACES]), np.array([place.busy for place in PLACES])
    chosen: list[int] = []
    apart = np.full(len(PLACES), np.inf)
    for _ in range(min(count, len(PLACES))):
        chance = np.sqrt(busy) * np.minimum(apart / SPACING_KM, 1) ** 8
        chosen.append(random.choice(len(PLACES), p=chance / chance.sum()))
        apart = np.minimum(apart, great_circle(*where.T, *where[chosen[-1]]))
    further = random.choice(len(PLACES), count - len(chosen), p=np.sqrt(busy) / np.sqrt(busy).sum())
    spread = np.repeat([AT_PLACE_KM, AROUND_PLACE_KM], [len(chosen), len(further)])
    scatter = random.standard_normal((count, 2)) * spread[:, None] / KM_A_DEGREE
    return np.round(where[np.concatenate([chosen, further]).astype(int)] + scatter, 6)


def _nearest_places(position: np.ndarray) -> list[Place]:
    lat, lon = np.array([(place.lat, place.lon) for place in PLACES]).T
    return [PLACES[index] for index in great_circle(position[:, :1], position[:, 1:], lat, lon).argmin(axis=1)]


def _numbered(names: list[str]) -> list[str]:
    seen: dict[str, int] = {}
    numbered = []
    for name in names:
        seen[name] = seen.get(name, 0) + 1
        numbered.append(name if seen[name] == 1 else f"{name} {seen[name]}")
    return numbered
