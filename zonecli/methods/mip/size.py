"""Estimates a model's size, so that one too big for memory is refused before it is built."""

import math
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from zonecli.errors import InputError
from zonecli.solving.job import Job

# Measured for Pyomo, the matrix and the solver's copy together.
ROW_BYTES, ENTRY_BYTES = 2_000, 120
USABLE_SHARE = 0.6  # the solver's tree needs room too


class ModelSize(NamedTuple):
    """The rows of a model, and the coefficients in them."""

    rows: float
    entries: float

    def plus(self, other: "ModelSize") -> "ModelSize":
        """The size of both together."""
        return ModelSize(self.rows + other.rows, self.entries + other.entries)


def compact_size(job: Job) -> ModelSize:
    """Of `milp`, and near enough of the one master of `bd`."""
    market, stations = job.market, len(job.instance.stations)
    link = (stations**2 + len(market.pair_origin)) * stations * market.levels
    allocation = len(market.margin) * (5 + market.levels)
    return ModelSize(link + allocation, 4 * (link + allocation) + stations**3 / 2)


def paper_master_size(job: Job, generator_inequalities: bool) -> ModelSize:
    """Of the paper's zones, fees and their link."""
    stations = len(job.instance.stations)
    link = stations**4 * len(job.instance.fees) + stations**3
    sets = float(math.comb(stations, job.zones)) * generator_inequalities
    return ModelSize(link + sets, 4 * link + (job.zones + 1) * sets)


def paper_allocation_size(job: Job) -> ModelSize:
    """Of the paper's model of the cars."""
    instance = job.instance
    customers, start = instance.queues.customers, instance.queues.start
    accepted = np.diff(np.append(0, np.cumsum(np.searchsorted(instance.fees, customers.max_fee, side="right")))[start])
    cars = instance.vehicles[customers.origin[start[:-1]]].astype(float)
    return ModelSize(float(2 * cars @ accepted), float((cars * accepted) @ (accepted + cars)))


def refuse_if_too_big(job: Job, size: ModelSize) -> None:
    """Raise an InputError if a model of this size would not leave the solver room."""
    needed, free = size.rows * ROW_BYTES + size.entries * ENTRY_BYTES, free_memory()
    if needed > USABLE_SHARE * free:
        raise InputError(
            f"{job.instance.label}: {job.settings.method} would need about {size.rows:,.0f} rows and "
            f"{needed / 1e9:,.1f} GB, too much of the {free / 1e9:,.1f} GB that is free. "
            "Use --method auto: `exact` and `search` build no model."
        )


def free_memory() -> float:
    """The least of what the machine, a container and a `ulimit -v` leave."""
    free = [psutil.virtual_memory().available]
    with suppress(OSError, ValueError):
        free.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if hasattr(psutil, "RLIMIT_AS") and (cap := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        free.append(max(0, cap - psutil.Process().memory_info().vms))
    return min(free)
