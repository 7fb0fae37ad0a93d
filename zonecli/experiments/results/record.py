"""What is kept of a finished run."""

import functools
import json
import platform
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any, Literal

import psutil
from pydantic import Field

from zonecli.experiments.nested import Scalar, as_scalar, flattened
from zonecli.experiments.results.views import SOLVED, Standing
from zonecli.files.schema import Added, Extended
from zonecli.problem.evaluator import relative_gap
from zonecli.problem.instance import Instance
from zonecli.problem.solution import Solution, Statistics, Status
from zonecli.solving.identity import effective_ties
from zonecli.solving.job import available_cores
from zonecli.solving.settings import Settings
from zonecli.sources.study.options import StudyVariant
from zonecli.version import __version__

RUN_FORMAT = "zonecli-run/1"
PACKAGES = ("numpy", "numba", "pyomo", "highspy")
# These settings say how a problem is solved. Every other one is part of the problem.
HOW_TO_SOLVE = {
    *("method", "solver", "solver_options", "time_limit", "gap", "threads", "seed"),
    *("search", "bd", "paper", "write_model", "scheduler"),
}
SEED_KEYS, SIZE_KEYS = ("seed", "demand_seed"), ("stations", "customers", "vehicles", "scenarios")


@functools.cache
def package_versions() -> dict[str, str]:
    """Of what a timing depends on."""
    return {"zonecli": __version__, "python": platform.python_version()} | {
        name: metadata.version(name) for name in PACKAGES
    }


@functools.cache
def this_machine() -> dict[str, Any]:
    """The system, processor, cores and memory."""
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


class InstanceFacts(Extended):
    """What the tables need to know of an instance.

    Attributes:
        customers: In one scenario, on average.
        source: "generated" or "study" where it was drawn from a seed, and otherwise "file".
        recipe, seeds: How it was drawn, apart from its size. Instances are averaged only if just their seeds differ.
        vehicles_drawn: The fleet of one of the authors' instances, with the cars that take no part.
        has_twins: Whether some stations share a spot, without which the tie rules "auto" and "free" are one.
    """

    name: str
    hash: str
    stations: int
    customers: int
    vehicles: int
    scenarios: int
    currency: str
    source: Added[str] = "file"
    recipe: Added[dict[str, Scalar] | None] = None
    seeds: Added[str | None] = None
    vehicles_drawn: Added[int | None] = None
    has_twins: Added[bool] = False

    @classmethod
    def of(cls, instance: Instance) -> "InstanceFacts":
        """Read them off an instance."""
        return cls(
            name=instance.name,
            hash=instance.hash,
            stations=len(instance.stations),
            customers=round(len(instance.customers) / instance.scenarios),
            vehicles=int(instance.vehicles.sum()),
            scenarios=instance.scenarios,
            currency=instance.currency,
            has_twins=effective_ties(instance, Settings()) == "auto",
            **_how_drawn(instance),
        )


def _how_drawn(instance: Instance) -> dict[str, Any]:
    source = instance.provenance
    if source.kind == "generated" and source.recipe is not None:
        recipe = {name: as_scalar(value) for name, value in flattened(source.recipe).items()}
        seeds = ", ".join(str(recipe.get(key)) for key in SEED_KEYS)
        rest = {name: value for name, value in recipe.items() if name not in SEED_KEYS + SIZE_KEYS}
        return {"source": "generated", "recipe": rest | {"city": source.city}, "seeds": seeds}
    if source.kind == "study" and (drawn := source.drawn_size):
        # Cars parked outside a small instance are not in it, so its fleet changes with the seed. This does not.
        fleet = drawn.vehicles
        departures = StudyVariant.of(instance.source).departures or None
        return {"source": "study", "recipe": departures, "seeds": str(drawn.seed), "vehicles_drawn": fleet}
    return {}


class RunResult(Extended):
    """How a run ended, and where.

    Attributes:
        status: A solution's; or "infeasible" where it is proven that no plan meets the rules; "failed" where the
            run ended with neither; "skipped" where it could not be made.
        reason: Why there is no plan.
        bound: With no plan, it shows that the method ran to its end and did not crash.
        statistics: Of a run with no plan. Otherwise they are in the solution.
    """

    status: Status | Literal["infeasible", "failed", "skipped"]
    reason: str | None = None
    bound: float | None = None
    seconds: float | None = None
    solution: Solution | None = None
    statistics: Added[Statistics | None] = None
    versions: dict[str, str] = Field(default_factory=lambda: dict(package_versions()))
    machine: dict[str, Any] = Field(default_factory=lambda: dict(this_machine()))
    finished: str = Field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))

    @property
    def is_an_answer(self) -> bool:
        """Whether running it again would only repeat it. A method that finds no plan in its time has answered."""
        return self.solution is not None or self.bound is not None or self.status == "infeasible"


class RunRecord(RunResult):
    """A stored run. `own_code` is the digest of a user's method, and `sweep` the run's value for each swept key."""

    format: str = RUN_FORMAT
    key: str
    label: str
    instance: InstanceFacts
    settings: Settings
    own_code: Added[str | None] = None
    sweep: Added[dict[str, Scalar] | None] = None

    @property
    def problem_settings(self) -> dict[str, Any]:
        """The settings that are part of the problem, under dotted names."""
        chosen = self.settings.model_dump(mode="json", exclude=HOW_TO_SOLVE)
        if not self.settings.chooses_zones or (chosen["ties"] == "auto" and not self.instance.has_twins):
            chosen["ties"] = "free"
        return flattened(chosen)

    @property
    def problem(self) -> str:
        """Runs with the same value here have the same optimum."""
        return json.dumps([self.instance.hash, self.problem_settings], sort_keys=True)


def head_start_of(record: RunRecord) -> Standing:
    """What the run had before its method began. That is the first point of its trace."""
    if not record.solution or not record.solution.trace:
        return Standing()
    first = record.solution.trace[0]
    return Standing(first.incumbent, first.bound)


def own_result(record: RunRecord) -> Standing:
    """The method's own best plan and bound, and the gap that it can claim."""
    solution, statistics = record.solution, record.statistics
    if solution is None:
        return Standing(bound=statistics.own_bound if statistics else None)
    objective, bound = solution.statistics.own_objective, solution.statistics.own_bound
    if solution.status in SOLVED and (objective is not None or bound is not None):
        # It proved that the seed's plan cannot be beaten, or found a plan that meets the seed's bound, or did both.
        return Standing(solution.objective, solution.bound, solution.gap)
    if objective is None or bound is None:
        return Standing(objective, bound)
    return Standing(objective, bound, relative_gap(objective, bound))
