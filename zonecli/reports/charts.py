"""Line charts for the pages: from figures to the coordinates that templates/parts.html draws as SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from zonecli.evaluation.cars import CarsByZone

WIDTH = 480  # in the picture's own units, as are the margins
LEFT, RIGHT, TOP, BOTTOM = 62, 24, 26, 54
TICKS_WANTED = 5
TODAY_COLOUR, PLAN_COLOUR, FLAT_COLOUR = "#666666", "#0072b2", "#d55e00"
SMALL_HEIGHT = 250
MINUTES_BETWEEN_TICKS = 360
# These stay apart for colour-blind readers: six of Okabe and Ito's, and five more.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#8c6bb1", "#b8a900", "#666666", "#8c510a", "#35978f"),
)


class Point(NamedTuple):
    """A point, and what it says when pointed at. One that says nothing gets no dot."""

    x: float
    y: float
    says: str = ""


class Tick(NamedTuple):
    """A labelled place on an axis."""

    value: float
    label: str


@dataclass(frozen=True)
class Line:
    """A named series of points."""

    name: str
    colour: str
    points: Sequence[Point]
    dashed: bool = False


@dataclass(frozen=True)
class Chart:
    """Lines on common axes. The horizontal one spans its ticks.

    Attributes:
        marks: Vertical lines with a label.
        ring: A point to draw attention to.
        shows_zero: Whether the vertical axis reaches zero, wherever the lines lie.
    """

    y_title: str
    x_title: str
    x_ticks: Sequence[Tick]
    lines: Sequence[Line]
    marks: Sequence[Tick] = field(default_factory=list)
    ring: Point | None = None
    shows_zero: bool = True
    height: int = 320

    width, left, right, top = WIDTH, LEFT, WIDTH - RIGHT, TOP

    @property
    def bottom(self) -> int:
        """Where the horizontal axis lies."""
        return self.height - BOTTOM

    @cached_property
    def y_ticks(self) -> list[Tick]:
        """Round values that span every point."""
        values = [point.y for line in self.lines for point in line.points]
        if self.shows_zero:
            values.append(0.0)
        return [Tick(value, f"{value:,.10g}") for value in round_steps(min(values), max(values))]

    def x(self, value: float) -> float:
        """From a value to its place across the picture."""
        return _place(value, self.x_ticks, self.left, self.right)

    def y(self, value: float) -> float:
        """From a value to its place down the picture."""
        return _place(value, self.y_ticks, self.bottom, self.top)


def round_steps(low: float, high: float) -> list[float]:
    """About TICKS_WANTED multiples of 1, 2 or 5 times a power of ten, from `low` or below to `high` or above."""
    if math.isclose(low, high, abs_tol=1e-6):
        high = low + 1
    least_step = (high - low) / TICKS_WANTED
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
    first, last = math.floor(round(low / step, 6)), math.ceil(round(high / step, 6))
    return [round(step * number, 12) + 0.0 for number in range(first, last + 1)]


def cars_charts(cars: CarsByZone, labels: list[str], today: str = "Today") -> list[Chart]:
    """For each zone, its parked cars through the day. `today` names what the plan is set against."""
    ticks = [Tick(minute, f"{minute // 60:02}:00") for minute in range(0, 24 * 60 + 1, MINUTES_BETWEEN_TICKS)]

    def line(name: str, colour: str, parked: list[float], dashed: bool) -> Line:
        return Line(name, colour, [Point(*point) for point in zip(cars.minutes, parked, strict=True)], dashed)

    return [
        Chart(
            f"Cars parked in zone {label}" if len(labels) > 1 else "Cars parked",
            "Time of day",
            ticks,
            [line(today, TODAY_COLOUR, before, dashed=True), line("The plan", PLAN_COLOUR, after, dashed=False)],
            shows_zero=False,  # most cars stand still all day, which would flatten the tides
            height=SMALL_HEIGHT,
        )
        for label, before, after in zip(labels, cars.today, cars.plan, strict=True)
    ]


def _place(value: float, ticks: Sequence[Tick], start: float, end: float) -> float:
    low, high = ticks[0].value, ticks[-1].value
    return round(start + (end - start) * (value - low) / (high - low or 1), 1)
