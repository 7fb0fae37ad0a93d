"""The shapes that a plan may take."""

from collections.abc import Sequence

from zonecli.errors import InputError
from zonecli.files.schema import Schema
from zonecli.problem.instance import Instance
from zonecli.problem.problem import Problem
from zonecli.problem.rules import Rules, Tariff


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
