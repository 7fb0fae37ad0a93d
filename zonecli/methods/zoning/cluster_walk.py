"""Spreads the walk of `exact` over the workers of a Dask cluster."""

import threading
import time
from typing import Any

import numpy as np

from zonecli.methods.exact import Slices, next_size
from zonecli.methods.zoning.engine import Engine, Found
from zonecli.methods.zoning.kernels.data import Network, Weights
from zonecli.problem.market import Market, aligned_zeros
from zonecli.solving.cluster import Tasks, connect

REMOTE_SLICE_SECONDS = 0.5
TASKS_A_THREAD = 2  # one runs while the next is on its way

Arrays = tuple[Market, Network, Weights]


def walk_on_cluster(slices: Slices, address: str) -> None:
    job, engine = slices.job, slices.engine
    with connect(address) as client:
        # A task and not scattered data, so that the scheduler can make it again when a worker is lost.
        arrays = client.submit(_aligned, (engine.market, engine.network, engine.weights), pure=False)
        tasks, wanted = Tasks(client), 16
        while not job.stopped:
            takers = max(1, tasks.threads())
            while len(tasks) < TASKS_A_THREAD * takers and (piece := slices.take(wanted, takers)):
                best = float(slices.shared_best[0])
                tasks.submit(piece, _walk_slice, arrays, *piece, slices.floor, best, job.seconds_left)
            if not len(tasks):
                return
            for (first, count), future in tasks.finished():
                visited, found, seconds = future.result()
                slices.report(first, visited, found)
                wanted = next_size(count, seconds, REMOTE_SLICE_SECONDS)


def _aligned(arrays: Arrays) -> Arrays:
    """Arrays arrive read-only and at any address; the kernels were compiled for neither."""

    def copied(value: Any) -> Any:
        if not isinstance(value, np.ndarray) or (value.flags.writeable and value.flags.aligned):
            return value
        copy = aligned_zeros(value.shape, value.dtype)
        copy[...] = value
        return copy

    market, network, weights = arrays
    return Market(*map(copied, market)), Network(*map(copied, network)), Weights(*map(copied, weights))


def _walk_slice(
    arrays: Arrays, first: int, count: int, floor: float, best: float, time_limit: float
) -> tuple[int, Found | None, float]:
    market, network, weights = _aligned(arrays)
    engine = Engine(market, network, np.zeros(1), weights)
    deadline = threading.Timer(time_limit, engine.halt.fill, [1])
    deadline.start()
    try:
        began = time.perf_counter()
        return *engine.walk(first, count, floor, np.array([best])), time.perf_counter() - began
    finally:
        deadline.cancel()
