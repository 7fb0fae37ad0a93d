"""The models of how cars serve customers. docs/explanations/architecture.md shows how to add one."""

from zonecli.problem.instance import Instance
from zonecli.problem.models.fleet import FleetAsRun
from zonecli.problem.models.model import Model
from zonecli.problem.models.one_trip import OneTrip
from zonecli.problem.models.whole_day import WholeDay

MODELS: list[type[Model]] = [FleetAsRun, WholeDay, OneTrip]  # the most particular first


def model_of(instance: Instance, ride_bonus: float = 0.0) -> Model:
    """The first of the `MODELS` that fits the instance. Nothing else decides which model an instance has."""
    return next(kind for kind in MODELS if kind.fits(instance))(instance, ride_bonus)
