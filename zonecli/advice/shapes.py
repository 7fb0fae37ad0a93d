"""The shapes that a plan may take, and the best plan of a shape for some demand."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from zonecli.errors import InputError
from zonecli.files.schema import Schema
from zonecli.problem.instance import Instance
from zonecli.problem.problem import Problem
from zonecli.problem.rules import Rules, Tariff
from zonecli.problem.solution import Solution
from zonecli.solving.solve import solve

# A search may take this many times its even share of the time left, since the larger shapes need more than theirs.
SHARES_OF_TIME = 3
LEAST_SECONDS = 0.5  # for one search, however late it starts


class Shape(Schema):
    """How much freedom a plan has: its number of zones, its tariff, and the times at which its fees change."""

    zones: int
    tariff: Tariff = "pair"
    periods: tuple[str, ...] = ()

    @property
    def fees(self) -> int:
        """How many fees there are to set, which is the measure of simplicity."""
        in_a_period = self.zones**2 if self.tariff == "pair" else self.zones
        return in_a_period * max(1, len(self.periods))


FLAT = Shape(zones=1)


def shapes_to_try(
    instance: Instance, max_zones: int, tariffs: Sequence[Tariff], periods: tuple[str, ...], rules: Rules
) -> list[Shape]:
    """All but the flat fee, the simplest first. Numbers of zones that the rules plainly forbid are left out."""
    counts, refusals = [], []
    for zones in range(2, min(max_zones, len(instance.stations)) + 1):
        try:
            Problem(instance, zones, rules=rules)
            counts.append(zones)
        except InputError as refusal:
            refusals.append(refusal)
    if refusals and not counts:
        raise InputError(f"{refusals[-1]}\nNo number of zones up to {max_zones} meets the rules. See --max-zones.")
    shapes = [Shape(zones=zones, tariff=tariff) for zones in counts for tariff in tariffs]
    if periods:
        shapes += [shape.model_copy(update={"periods": periods}) for shape in [FLAT, *shapes]]
    return sorted(shapes, key=lambda shape: (shape.fees, shape.zones))


@dataclass
class Fitter:
    """Runs the searches of one advice.

    A search ends on a count of tries and not by the clock, so the advice is the same on any machine. The time limit is
    a safety net, and `hurried` says whether it was needed.

    Attributes:
        searches_left: How many are still to come, among which the time is shared.
        on_progress: Called about ten times a second while a search runs.
    """

    rules: Rules
    threads: int | None
    time_limit: float
    searches_left: int
    on_progress: Callable[[], None]
    hurried: bool = False
    _started: float | None = field(default=None, repr=False)

    @property
    def seconds_left(self) -> float:
        """Until the time limit. The clock starts with the first search, and leaves out its compilation."""
        return self.time_limit if self._started is None else self.time_limit - (time.perf_counter() - self._started)

    def fit(self, shape: Shape, instance: Instance, patience: int) -> Solution:
        """The best plan that `search` finds. Raises NoPlanError if none meets the rules."""
        share = self.seconds_left * min(1, SHARES_OF_TIME / max(1, self.searches_left))
        self.searches_left -= 1
        rules = self.rules.model_copy(update={"tariff": shape.tariff}) if shape.zones > 1 else None
        solution = solve(
            instance,
            shape.zones,
            method="search",
            rules=rules,
            periods=shape.periods,
            ties="first",  # zones that can be drawn on a map, and no fitting of noise through the ties
            search={"patience": patience},
            time_limit=max(LEAST_SECONDS, share),
            threads=self.threads,
            on_progress=lambda _: self.on_progress(),
        )
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        if self._started is None:
            self._started = time.perf_counter() - solution.seconds
        self.hurried |= solution.status == "time_limit"
        return solution
