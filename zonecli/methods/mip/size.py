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


class Size(NamedTuple):
    rows: float
    entries: float

    def plus(self, other: "Size") -> "Size":
        return Size(self.rows + other.rows, self.entries + other.entries)


def compact_size(job: Job, candidates: int, choices: float) -> Size:
    """`choices` is how many of the `candidates` a station may join, on average."""
    market, stations = job.market, len(job.instance.stations)
    link = (stations * candidates + len(market.pair_origin)) * choices * market.levels
    allocation = len(market.top) * (5 + market.levels)
    return Size(link + allocation, 4 * (link + allocation) + stations * candidates * choices / 2)


def paper_master_size(job: Job, generator_inequalities: bool) -> Size:
    stations = len(job.instance.stations)
    link = stations**4 * len(job.instance.fees) + stations**3
    sets = float(math.comb(stations, job.zones)) * generator_inequalities
    return Size(link + sets, 4 * link + (job.zones + 1) * sets)


def paper_allocation_size(job: Job) -> Size:
    instance = job.instance
    customers, start = instance.queues.customers, instance.queues.start
    accepted = np.diff(np.append(0, np.cumsum(np.searchsorted(instance.fees, customers.max_fee, side="right")))[start])
    cars = instance.vehicles[customers.origin[start[:-1]]].astype(float)
    return Size(float(2 * cars @ accepted), float((cars * accepted) @ (accepted + cars)))


def refuse_if_too_big(job: Job, size: Size) -> None:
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
