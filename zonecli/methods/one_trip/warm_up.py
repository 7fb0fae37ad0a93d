"""Compiles the kernels, or loads them from the cache, before a clock starts.

Each kernel is run once on a stand-in of two stations. The compiled code is the same for every instance.
"""

import functools
from collections.abc import Callable, Iterable

import numpy as np
from numba.core import event

from zonecli.errors import notices
from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.walker import Stretch, Walker
from zonecli.problem.instance import Customers, Instance, Station
from zonecli.problem.problem import Problem
from zonecli.solving.settings import Settings

_BOTH_STATIONS = np.array([[0, 1]])


@functools.cache
def _stand_in() -> Engine:
    first, money = np.zeros(2, np.int32), np.ones(2)
    customers = Customers(first, first + 1, money, money, money - 1, first)  # two for one car, at the lower fee only
    instance = Instance("warm-up", (0.0, 1.0), (Station("a", 0, 0, 1), Station("b", 0, 1, 0)), customers)
    return Engine.of(Problem(instance, 2, rules={"max_stations": 1}), np.zeros(1))


# What runs each group of kernels.
STEPS: dict[str, Callable[[], object]] = {
    "tuning": lambda: _stand_in().tune_to(_BOTH_STATIONS, steps=1),
    "bounds": lambda: _stand_in().bounds(_BOTH_STATIONS),
    "pricing": lambda: _stand_in().price(_BOTH_STATIONS),
    "the walk": lambda: Walker(_stand_in(), np.int16).walk(Stretch(0, 1), floor=0.0),
    "the walk for many trips": lambda: Walker(_stand_in(), np.int32).walk(Stretch(0, 1), floor=0.0),
}
_done: set[str] = set()


class _SaysCompiling(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        """Called by numba for each kernel that is not in the cache."""
        if not self.said:
            self.said = True
            notices.info("Compiling the kernels. This takes some seconds, and only the first time.")

    def on_end(self, _: object) -> None:
        """numba needs it defined."""


def warm_up_steps(steps: Iterable[str]) -> None:
    """Load or compile these groups of kernels, with a notice if any must be compiled."""
    with event.install_listener("numba:compile", _SaysCompiling()):
        for step in steps:
            if step not in _done:
                STEPS[step]()
                _done.add(step)


def warm_up_bounds(_: Settings | None = None) -> None:
    """For `Engine`'s tuning and bounds."""
    warm_up_steps(["tuning", "bounds"])


def warm_up_pricing(_: Settings | None = None) -> None:
    """For those, and `Engine.price`."""
    warm_up_steps(["tuning", "bounds", "pricing"])


def warm_up(_: Settings | None = None) -> None:
    """For everything."""
    warm_up_steps(STEPS)
