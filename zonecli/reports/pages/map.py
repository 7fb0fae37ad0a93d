"""A plan's map for the pages: everything on it, in the picture's own coordinates."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zonecli.problem.instance import Instance, Station
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.charts import COLOURS
from zonecli.reports.maps.shapes import zone_shapes

SIZE, PADDING = 600, 24
MOST_NAMES, MOST_NAME_LETTERS, MOST_TAG_LETTERS = 7, 20, 18
BUSIEST_TRIED = 300  # stations, for a name
# The room that text takes at the larger type of a narrow window: a station's name, and a zone's tag with its fee.
LETTER_WIDTH, NAME_HEIGHT = 10.5, 24
TAG_LETTER_WIDTH, TAG_HEIGHT = 16, 60
NAME_OFFSET = 18  # from a station's dot to the middle of its name


class Box(NamedTuple):
    """The room that a piece of text takes, around its middle."""

    x: float
    y: float
    width: float
    height: float

    def meets(self, other: "Box") -> bool:
        """Whether the two overlap."""
        across = abs(self.x - other.x) < (self.width + other.width) / 2
        return across and abs(self.y - other.y) < (self.height + other.height) / 2


class Dot(NamedTuple):
    """A station on the map."""

    station: Station
    x: float
    y: float
    zone: int
    is_generator: bool


class Name(NamedTuple):
    """A station's name, and where it is written."""

    text: str
    box: Box
    dot: Dot


@dataclass(frozen=True)
class MapZone:
    """A zone's outline as an SVG path, and its tag. There is no room for a tag if the outline is empty."""

    label: str
    colour: str
    path: str
    tag: str
    tag_box: Box | None
    stations: list[Station]
    generator: Station | None


@dataclass(frozen=True)
class PageMap:
    """All that templates/zones.html draws. The scale bar is `bar_length` long, and stands for `bar_km`."""

    width: int
    height: int
    zones: list[MapZone]
    dots: list[Dot]
    radius: float
    names: list[Name]
    bar_km: float
    bar_length: float
    caveats: list[str]
    of_cells: bool


def page_map(stored: StoredPlan, instance: Instance) -> PageMap:
    """Lay out a plan's zones and stations, with a few names to find one's way by."""
    plan = stored.plan_for(instance)
    shapes = zone_shapes(instance, plan, stored.zone_labels)
    left, bottom, right, top = shapes.bounds
    scale = SIZE / max(right - left, top - bottom)
    width = max(SIZE // 2, round((right - left) * scale)) + 2 * PADDING  # a thin city still needs room for names
    margin = (width - (right - left) * scale) / 2

    def on_page(points: np.ndarray) -> list[list[float]]:
        return ((np.atleast_2d(points) - (left, top)) * (scale, -scale) + (margin, PADDING)).round(1).tolist()

    def zone(number: int, label: str) -> MapZone:
        tag, box = _shortened(f"Zone {label}" if label.isdigit() else label, MOST_TAG_LETTERS), None
        if plan.zones > 1 and (spot := shapes.label_spot(number)) is not None:
            [[x, y]] = on_page(spot)
            box = Box(x, y, len(tag) * TAG_LETTER_WIDTH, TAG_HEIGHT)
        rings = ("M" + "L".join(f"{x} {y}" for x, y in on_page(ring)) + "Z" for ring in shapes.rings(number))
        stations = [instance.stations[place] for place in np.flatnonzero(plan.zone == number)]
        generator = instance.stations[generators[number]] if generators else None
        return MapZone(label, COLOURS[number % len(COLOURS)], " ".join(rings), tag, box, stations, generator)

    generators = plan.generators if plan.generators and plan.zones > 1 else ()
    zones = [zone(number, label) for number, label in enumerate(stored.zone_labels)]
    dots = [
        Dot(instance.stations[place], x, y, int(plan.zone[place]), place in generators)
        for place, (x, y) in enumerate(on_page(shapes.stations))
    ]
    bar_km = float(10 ** np.floor(np.log10(SIZE / scale / 3)))
    return PageMap(
        width=width,
        height=round((top - bottom) * scale) + 3 * PADDING,
        zones=zones,
        dots=dots,
        radius=round(float(np.clip(32 / np.sqrt(len(dots)), 1.3, 5)), 1),
        # The cells of a free-floating fleet have only codes, by which nobody finds their way.
        names=[]
        if shapes.of_cells
        else _names(instance, dots, [zone.tag_box for zone in zones if zone.tag_box], width),
        bar_km=bar_km,
        bar_length=round(bar_km * scale, 1),
        caveats=shapes.caveats,
        of_cells=shapes.of_cells,
    )


def _names(instance: Instance, dots: list[Dot], taken: list[Box], width: int) -> list[Name]:
    """The busiest station of each zone, then other busy ones far from those, wherever a name has room."""
    trips = np.bincount(instance.customers.origin, minlength=len(dots))
    waiting = [dots[place] for place in np.argsort(-trips, kind="stable")[:BUSIEST_TRIED]]
    names: list[Name] = []
    for new_zones_only in (True, False):
        for dot in waiting:
            if len(names) == MOST_NAMES or (new_zones_only and any(name.dot.zone == dot.zone for name in names)):
                continue
            if not new_zones_only and any(
                np.hypot(dot.x - name.dot.x, dot.y - name.dot.y) < SIZE / 6 for name in names
            ):
                continue
            text = _shortened(dot.station.name or dot.station.id, MOST_NAME_LETTERS)
            if box := _room_for(text, dot, [*taken, *(name.box for name in names)], width):
                names.append(Name(text, box, dot))
    return names


def _room_for(text: str, dot: Dot, taken: list[Box], width: int) -> Box | None:
    """Above the dot or else below it, and within the picture."""
    length = len(text) * LETTER_WIDTH
    x = round(min(max(dot.x, length / 2), width - length / 2), 1)
    boxes = (Box(x, round(dot.y + side * NAME_OFFSET, 1), length, NAME_HEIGHT) for side in (-1, 1))
    return next((box for box in boxes if not any(map(box.meets, taken))), None)


def _shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 1].rstrip() + "…"
