"""Spreads the walk of `exact` over the workers of a Dask cluster."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from zonecli.methods.zoning.engine import Engine
from zonecli.methods.zoning.kernels.data import Network, Weights
from zonecli.methods.zoning.walk import FIRST_SCANS, Walk, next_length
from zonecli.methods.zoning.walker import Outcome, Stretch, Walker
from zonecli.methods.zoning.warm_up import warm_up
from zonecli.problem.market import Market
from zonecli.problem.rules import Tariff
from zonecli.solving.cluster import Tasks, connect

REMOTE_SLICE_SECONDS = 0.5
TASKS_A_THREAD = 2  # one runs while the next is on its way


class _Question(NamedTuple):
    """All that a worker needs to know of the problem."""

    market: Market
    network: Network
    tariff: Tariff
    weights: Weights


def walk_on_cluster(walk: Walk, address: str, go_on: Callable[[], bool]) -> None:
    """As `Walk.run_on_threads`, on the workers of the scheduler at this address."""
    job, engine = walk.job, walk.engine
    with connect(address) as client:
        # A task and not scattered data, so that the scheduler can make it again when a worker is lost.
        question = client.submit(_Question, engine.market, engine.network, engine.tariff, engine.weights, pure=False)
        tasks, wanted = Tasks(client), FIRST_SCANS
        while not job.stopped and go_on():
            takers = max(1, tasks.threads())
            while len(tasks) < TASKS_A_THREAD * takers and (stretch := walk.take(wanted, TASKS_A_THREAD * takers)):
                best = float(walk.shared_best[0])
                tasks.submit(stretch, _walk_stretch, question, stretch, walk.floor, best, job.seconds_left)
            if not len(tasks):
                return
            for stretch, future in tasks.finished():
                outcome, seconds = future.result()
                walk.report(stretch, outcome)
                wanted = next_length(stretch.scans, seconds, REMOTE_SLICE_SECONDS)


def _walk_stretch(
    question: _Question, stretch: Stretch, floor: float, best: float, time_limit: float
) -> tuple[Outcome, float]:
    warm_up()
    halt = np.zeros(1)
    walker = Walker(
        Engine(question.market, question.network, question.tariff, halt, question.weights, np.array([best]))
    )
    deadline = threading.Timer(time_limit, halt.fill, [1])
    deadline.start()
    try:
        began = time.perf_counter()
        return walker.walk(stretch, floor), time.perf_counter() - began
    finally:
        deadline.cancel()
