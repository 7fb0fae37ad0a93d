"""What is kept of a finished run."""

import functools
import platform
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any, Literal

import psutil
from pydantic import Field

from zonecli.files.schema import Schema
from zonecli.problem.instance import Instance
from zonecli.problem.solution import Solution, Status
from zonecli.solving.job import available_cores
from zonecli.solving.settings import Settings
from zonecli.version import __version__

RUN_FORMAT = "zonecli-run/1"
PACKAGES = ("numpy", "numba", "pyomo", "highspy")


@functools.cache
def package_versions() -> dict[str, str]:
    return {"zonecli": __version__, "python": platform.python_version()} | {
        name: metadata.version(name) for name in PACKAGES
    }


@functools.cache
def this_machine() -> dict[str, Any]:
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": available_cores(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
    }


def _processor() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    return next(
        (line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.processor()
    )


class InstanceFacts(Schema):
    name: str
    hash: str
    stations: int
    customers: int  # a scenario, on average
    vehicles: int
    scenarios: int
    currency: str

    @classmethod
    def of(cls, instance: Instance) -> "InstanceFacts":
        return cls(
            name=instance.name,
            hash=instance.hash,
            stations=len(instance.stations),
            customers=round(len(instance.customers) / instance.scenarios),
            vehicles=int(instance.vehicles.sum()),
            scenarios=instance.scenarios,
            currency=instance.currency,
        )


class RunResult(Schema):
    """How a run ended, and where."""

    status: Status | Literal["failed", "skipped"]
    reason: str | None = None  # why there is no plan
    bound: float | None = None
    seconds: float | None = None
    solution: Solution | None = None
    versions: dict[str, str] = Field(default_factory=lambda: dict(package_versions()))
    machine: dict[str, Any] = Field(default_factory=lambda: dict(this_machine()))
    finished: str = Field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))


class RunRecord(RunResult):
    format: str = RUN_FORMAT
    key: str
    label: str
    instance: InstanceFacts
    settings: Settings

    @property
    def problem(self) -> str:
        """Runs with the same value here have the same optimum."""
        facts = self.settings.model_dump_json(
            include={"zones", "ties", "ride_bonus", "holdout", "fix_zones", "flat_fee"}
        )
        return self.instance.hash + facts
