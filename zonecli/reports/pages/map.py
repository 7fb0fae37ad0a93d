"""A plan's map for the pages: everything on it, in the picture's own coordinates.

Labels are not here. Where they have room depends on the window and the zoom, so templates/labels.js places them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from zonecli.formats.streets import Bounds, Streets
from zonecli.problem.instance import LOGGED, Instance, Station
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.charts import COLOURS
from zonecli.reports.maps.backdrop import backdrop
from zonecli.reports.maps.shapes import ZoneShapes, zone_shapes

WIDTH, LEAST_HEIGHT, MOST_HEIGHT = 600, 400, 600
PADDING = 40  # room for the tags of zones that have none inside
STEPS = 100  # to a unit of the picture. Paths are written in whole steps, which is short
MOST_NAME_LETTERS, MOST_TAG_LETTERS = 22, 18
# Markers cover about this share of the ground that has stations, which is counted in squares of this side.
INK_SHARE, GROUND_SQUARE = 0.25, 24
LEAST_RADIUS, LARGEST_RADIUS_BOUNDS = 1.3, (4, 13)  # pixels
# Towns are groups of stations that are each small on the map, and far from the others. Both are shares of its width.
TOWN_GAP, LARGEST_TOWN, MOST_TOWNS = 0.06, 0.2, 8

Values = Sequence[float] | np.ndarray  # one for each station


class Dot(NamedTuple):
    """A station on the map. Its `name` is short, and empty for a cell, by whose code nobody finds their way."""

    station: Station
    name: str
    x: float
    y: float
    zone: int
    is_generator: bool


class Marker(NamedTuple):
    """A value at a station, which is at `place` in the instance's list."""

    place: int
    dot: Dot
    value: float
    radius: float


class MarkerScale(NamedTuple):
    """How large markers are: a value of `top` gets the `largest` radius, in pixels."""

    top: float
    largest: float

    def radius(self, value: float) -> float:
        """A marker's area is in proportion to its value, down to the least that can be seen."""
        return round(max(LEAST_RADIUS, self.largest * float(np.sqrt(abs(value) / self.top))), 2)

    @property
    def key_values(self) -> list[float]:
        """Two round values for a legend, of which the larger is near the top and not above it."""
        power = 10.0 ** np.floor(np.log10(self.top))
        large = float(max(power * factor for factor in (1, 2, 5) if factor == 1 or power * factor <= self.top))
        return [large / 5, large]


class Town(NamedTuple):
    """A group of stations to zoom to: its name, its middle, and the width of a view that holds it."""

    name: str
    x: float
    y: float
    width: float


@dataclass(frozen=True)
class MapZone:
    """A zone's outline as an SVG path, and its tag. The tag has no spot if the outline is empty."""

    label: str
    colour: str
    path: str
    tag: str
    tag_spot: list[float] | None
    stations: list[Station]
    generator: Station | None


@dataclass(frozen=True)
class Frame:
    """The part of the plane that the picture shows: its top left corner in kilometres, and its units to one."""

    left: float
    top: float
    scale: float
    height: int

    width, steps = WIDTH, STEPS

    @classmethod
    def around(cls, shapes: ZoneShapes) -> "Frame":
        """The frame with the zones in its middle."""
        left, bottom, right, top = shapes.bounds
        scale = min((WIDTH - 2 * PADDING) / (right - left), (MOST_HEIGHT - 2 * PADDING) / (top - bottom))
        height = max(LEAST_HEIGHT, round((top - bottom) * scale) + 2 * PADDING)
        return cls((left + right - WIDTH / scale) / 2, (bottom + top + height / scale) / 2, scale, height)

    @property
    def bounds(self) -> Bounds:
        """Left, bottom, right and top, in kilometres."""
        return self.left, self.top - self.height / self.scale, self.left + WIDTH / self.scale, self.top

    def place(self, points: np.ndarray) -> np.ndarray:
        """From kilometres on the plane to the picture."""
        return ((points - (self.left, self.top)) * (self.scale, -self.scale)).round(2)

    def path(self, lines: Iterable[np.ndarray], closed: bool) -> str:
        """An SVG path in steps. Each line is its first point, and then the move to each next one."""
        moves = (np.diff((self.place(line) * STEPS).round().astype(int), axis=0, prepend=0) for line in lines)
        return "".join(
            f"M{first[0]} {first[1]}l{' '.join(f'{x} {y}' for x, y in rest)}{'z' if closed else ''}"
            for first, *rest in (move.tolist() for move in moves)
        )


@dataclass(frozen=True)
class PageMap:
    """All that templates/maps.html draws.

    Attributes:
        dots: In the order of the instance's stations, as are `starts` and `ends`.
        starts, ends: The trips a day that riders ask for at a flat fee of `trips_fee`.
        roads, water: SVG paths, which are empty without streets.
    """

    frame: Frame
    zones: list[MapZone]
    dots: list[Dot]
    starts: np.ndarray
    ends: np.ndarray
    trips_fee: float
    towns: list[Town]
    roads: str
    water: str
    caveats: list[str]
    of_cells: bool

    def scale_for(self, *series: Values) -> MarkerScale:
        """One scale for maps that are to be compared. The more their markers would crowd, the smaller they are."""
        sizes = np.abs(np.array(series, float))
        top = float(sizes.max()) or 1.0
        ground = len({(dot.x // GROUND_SQUARE, dot.y // GROUND_SQUARE) for dot in self.dots}) * GROUND_SQUARE**2
        radius = np.sqrt(INK_SHARE * ground / (np.pi * max(1.0, sizes.sum(axis=1).max() / top)))
        return MarkerScale(top, round(float(np.clip(radius, *LARGEST_RADIUS_BOUNDS)), 1))

    def markers(self, values: Values, scale: MarkerScale) -> list[Marker]:
        """One for each station, the largest first so that it covers no other."""
        markers = [
            Marker(place, dot, float(value), scale.radius(value))
            for place, (dot, value) in enumerate(zip(self.dots, values, strict=True))
        ]
        return sorted(markers, key=lambda marker: -abs(marker.value))


def page_map(stored: StoredPlan, instance: Instance, streets: Streets | None = None) -> PageMap:
    """Lay out a plan's zones and stations, their trips, and any streets beneath them."""
    plan = stored.plan_for(instance)
    shapes = zone_shapes(instance, plan, stored.zone_labels)
    frame = Frame.around(shapes)
    generators = plan.generators if plan.generators and plan.zones > 1 else ()

    def zone(number: int, label: str) -> MapZone:
        spot = shapes.label_spot(number) if plan.zones > 1 else None
        return MapZone(
            label=label,
            colour=COLOURS[number % len(COLOURS)],
            path=frame.path(shapes.rings(number), closed=True),
            tag=_shortened(f"Zone {label}" if label.isdigit() else label, MOST_TAG_LETTERS),
            tag_spot=None if spot is None else frame.place(spot).tolist(),
            stations=[instance.stations[place] for place in np.flatnonzero(plan.zone == number)],
            generator=instance.stations[generators[number]] if generators else None,
        )

    def dot(place: int, station: Station) -> Dot:
        name = "" if shapes.of_cells else _shortened(station.name or station.id, MOST_NAME_LETTERS)
        x, y = frame.place(shapes.stations[place]).tolist()
        return Dot(station, name, x, y, int(plan.zone[place]), place in generators)

    dots = [dot(place, station) for place, station in enumerate(instance.stations)]
    fee = instance.fees[0] if instance.provenance.current_fee is None else instance.provenance.current_fee
    starts, ends = _trips_a_day(instance, fee)
    roads, water = _street_paths(streets, instance, shapes, frame) if streets else ("", "")
    return PageMap(
        frame=frame,
        zones=[zone(number, label) for number, label in enumerate(stored.zone_labels)],
        dots=dots,
        starts=starts,
        ends=ends,
        trips_fee=fee,
        towns=[] if shapes.of_cells else _towns(dots, starts + ends, frame),
        roads=roads,
        water=water,
        caveats=shapes.caveats,
        of_cells=shapes.of_cells,
    )


def _trips_a_day(instance: Instance, fee: float) -> tuple[np.ndarray, np.ndarray]:
    customers, stations = instance.customers, len(instance.stations)
    accepts, days = customers.max_fee >= fee, instance.scenarios * instance.days_a_scenario
    if customers.estimated is not None:
        accepts = customers.estimated == LOGGED
    starts = np.bincount(customers.origin[accepts], minlength=stations)
    return starts / days, np.bincount(customers.destination[accepts], minlength=stations) / days


def _street_paths(streets: Streets, instance: Instance, shapes: ZoneShapes, frame: Frame) -> tuple[str, str]:
    streets.check_near(instance)
    lines, polygons = backdrop(streets, shapes.plane, frame.bounds)
    roads = frame.path(map(shapely.get_coordinates, lines), closed=False)
    return roads, frame.path(map(shapely.get_coordinates, shapely.get_rings(polygons)), closed=True)


def _towns(dots: list[Dot], trips: np.ndarray, frame: Frame) -> list[Town]:
    """The busiest first, each named after its busiest station. There are none in a city that is of one piece."""
    spots = np.array([(dot.x, dot.y) for dot in dots])
    surroundings = shapely.buffer(shapely.points(spots), TOWN_GAP * WIDTH / 2, quad_segs=2)
    groups = shapely.get_parts(shapely.union_all(surroundings))
    members = [np.flatnonzero(shapely.contains_xy(group, spots)) for group in groups]
    if len(members) > MOST_TOWNS or any(np.ptp(spots[group], axis=0).max() > LARGEST_TOWN * WIDTH for group in members):
        return []
    towns = []
    for group in sorted(members, key=lambda group: -trips[group].sum()):
        low, high = spots[group].min(axis=0), spots[group].max(axis=0)
        if width := float(max((high - low) / (WIDTH - 2 * PADDING, frame.height - 2 * PADDING)) * WIDTH):
            x, y = ((low + high) / 2).round(2).tolist()
            towns.append(Town(dots[group[trips[group].argmax()]].name, x, y, round(width, 2)))
    return towns


def _shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 1].rstrip() + "…"
