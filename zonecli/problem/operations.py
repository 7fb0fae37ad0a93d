"""How a fleet is run beyond its customers' own trips: staff who move cars at night, and walking to a nearby car."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from zonecli import limits
from zonecli.files.schema import Price, Schema
from zonecli.problem.rules import checked_clock_time

WalkMetres = Annotated[float, Field(ge=0, le=limits.WALK_METRES)]


class Staff(Schema):
    """Each day `at` this time they top every station up to its `at_least`, for `move_cost` a car."""

    at: Annotated[str, BeforeValidator(lambda value: checked_clock_time(value, "staff work"))] = "03:00"
    move_cost: Price


class Operations(Schema):
    """The `operations` of an instance with times. docs/explanations/fleet.md has the exact rules.

    Attributes:
        walk_metres: A customer whose station has no car goes to the nearest one within this distance that has one.
        staff: `at`, a time of day, and `move_cost`. None where nobody moves the cars.
    """

    walk_metres: WalkMetres = 0.0
    staff: Staff | None = None
