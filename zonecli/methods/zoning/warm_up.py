"""Compiles the kernels, or loads them from the cache, before a clock starts."""

import functools

import numpy as np
from numba.core import event

from zonecli.errors import notices
from zonecli.methods.zoning.engine import Engine
from zonecli.methods.zoning.kernels.data import EXACT
from zonecli.problem.instance import Customers, Instance, Station
from zonecli.problem.market import lanes_for
from zonecli.problem.problem import Problem


class _SaysCompiling(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            notices.info("Compiling the search kernels. This takes about half a minute, and only the first time.")

    def on_end(self, _: object) -> None:
        pass


def warm_up(instance: Instance) -> None:
    """Load or compile every kernel on a two-station stand-in, so that no clock has to count it."""
    _warm_up(lanes_for(len(instance.fees)))


@functools.cache
def _warm_up(lanes: int) -> None:
    station, money = np.zeros(2, np.int32), np.ones(2)
    customers = Customers(station, station + 1, money, money, money - 1, station)
    instance = Instance(
        "warm-up", tuple(map(float, range(lanes))), (Station("a", 0, 0, 1), Station("b", 0, 1, 0)), customers
    )
    with event.install_listener("numba:compile", _SaysCompiling()):
        engine = Engine.of(Problem(instance, 2), np.zeros(1))
        sets = np.array([[0, 1]])
        engine.tuner.expect(engine.cells(sets), 1)
        engine.tuner.tighten(engine.cells(sets), 1)
        engine.bounds(sets)
        engine.all_bounds()
        engine.descend(sets[0], EXACT, 1)
