"""Spreads the walk of `exact` over the workers of a Dask cluster."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.kernels.data import Network, Weights
from zonecli.methods.one_trip.walk import FIRST_SCANS, Walk, next_length
from zonecli.methods.one_trip.walker import Stretch, Walked, Walker
from zonecli.methods.one_trip.warm_up import warm_up
from zonecli.problem.models.market import Market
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


def walk_on_cluster(walk: Walk, address: str, go_on: Callable[[], bool], chore: Callable[[], None]) -> None:
    """As `Walk.run_on_threads`, on the workers of the scheduler at this address. The chore is done here.

    However it ends, the stretches that were under way are left for the walk to hand out again.
    """
    job, engine = walk.job, walk.engine
    under_way: set[Stretch] = set()
    try:
        with connect(address) as client:
            tasks, wanted = Tasks(client, warm_up, job.untimed, lambda: job.stopped), FIRST_SCANS
            tasks.threads()  # names a worker that lacks zonecli, before it fails to read the question
            # A task and not scattered data, so that the scheduler can make it again when a worker is lost.
            question = client.submit(
                _Question, engine.market, engine.network, engine.tariff, engine.weights, pure=False
            )
            while not walk.is_done and not job.stopped and go_on():
                room = TASKS_A_THREAD * max(1, tasks.threads())
                while len(tasks) < room and (stretch := walk.take(wanted, room)):
                    under_way.add(stretch)
                    best = float(walk.shared_best[0])
                    tasks.submit(stretch, _walk_stretch, question, stretch, walk.floor, best, job.seconds_left)
                for stretch, future in tasks.finished():
                    outcome, seconds = future.result()
                    under_way.remove(stretch)
                    walk.report(stretch, outcome)
                    wanted = next_length(stretch.scans, seconds, REMOTE_SLICE_SECONDS)
                chore()
    finally:
        for stretch in under_way:
            walk.report(stretch, Walked(visited=None, found=None))


def _walk_stretch(
    question: _Question, stretch: Stretch, floor: float, best: float, time_limit: float
) -> tuple[Walked, float]:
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
