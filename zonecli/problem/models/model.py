"""What every model of how cars serve customers must say about itself."""

from abc import ABC, abstractmethod
from typing import ClassVar, TypeVar

import numpy as np

from zonecli.problem.instance import Instance
from zonecli.problem.models.record import Record
from zonecli.problem.plan import Plan

NO_TIMES = (
    'the customers have no "start" and "end" times. `import trips --reuse-cars` and `generate --days` give them those.'
)
Kind = TypeVar("Kind", bound="Model")


class Model(ABC):
    """How the cars of one instance serve its customers: the replay, a bound, and what a method may assume.

    Attributes:
        name: What a method that cannot solve it is said not to support.
        structure: What a method finds to work on: "queues" or a "timeline". `solving/registry.py` goes by this.
        has_clock: Whether things happen at times of day, so that fees may have periods and cars can be followed.
        cars_leave_with_own_customers: Whether a car leaves a station only with a customer who set out from there.
            Tight bounds and shortcuts rest on that, so each model must state it, and none inherits it.
    """

    name: ClassVar[str]
    structure: ClassVar[str]
    has_clock: ClassVar[bool]
    cars_leave_with_own_customers: ClassVar[bool]

    def __init_subclass__(cls) -> None:
        if "cars_leave_with_own_customers" not in vars(cls):
            raise TypeError(f"The model {cls.__name__} must state cars_leave_with_own_customers.")

    def __init__(self, instance: Instance, ride_bonus: float = 0.0) -> None:
        self.instance, self.ride_bonus = instance, ride_bonus

    @staticmethod
    @abstractmethod
    def fits(instance: Instance) -> bool:
        """Whether the instance has all that this model reads."""

    @property
    @abstractmethod
    def car_use(self) -> str:
        """A sentence for reports on how the cars are used."""

    @abstractmethod
    def replay(self, plan: Plan) -> Record:
        """What happens under a plan that fits the instance."""

    @property
    @abstractmethod
    def typical_ride(self) -> float:
        """The money at stake in a typical ride, as a share of the mean over the scenarios. It scales tolerances."""

    @property
    def rounding(self) -> float:
        """The most by which the methods' own arithmetic can miss a plan's objective."""
        return 0.0

    def bound(self) -> float:
        """A true but loose bound on the objective, at once."""
        return every_ride_bound(self.instance, self.ride_bonus)

    def could_rent(self) -> np.ndarray:
        """Which customers some plan might serve."""
        return self.instance.customers.max_fee >= self.instance.fees[0]

    def zones_in_reach(self, zone: np.ndarray, zones: int) -> np.ndarray:
        """`[station, zone]`: whether a customer from that station could be offered the fee of a trip from that zone."""
        return (zone[:, None] == np.arange(zones)) | (not self.cars_leave_with_own_customers)

    @property
    def days_follow_on(self) -> bool:
        """Whether the instance is one long run, which is split and tested by its days and not by scenarios."""
        return False

    def warm_up(self) -> None:  # noqa: B027 (a model without compiled loops has nothing to do)
        """Compile the replay or load it from the cache, so that no clock counts that."""

    def seen_as(self, kind: type[Kind]) -> Kind:
        """This model, for a method that was declared for the `structure` of that kind."""
        assert isinstance(self, kind)
        return self


def every_ride_bound(instance: Instance, ride_bonus: float) -> float:
    """The paper's U: every request that can make a profit is served, at the highest fee that it accepts."""
    requests = instance.customers.take(instance.customers.max_fee >= instance.fees[0])
    highest = np.array(instance.fees)[np.searchsorted(instance.fees, requests.max_fee, side="right") - 1]
    return float(np.maximum(requests.fare + highest - requests.cost + ride_bonus, 0).sum()) / instance.scenarios
