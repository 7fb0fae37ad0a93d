"""A solved plan and its file. The model's fields are the file's keys."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from zonecli.files.json_file import write_json
from zonecli.files.schema import Added, Extended, Schema
from zonecli.files.text import PathLike
from zonecli.problem.stored_plan import SOLUTION_FORMAT, StoredPlan

Status = Literal["optimal", "gap_limit", "time_limit", "stalled", "interrupted"]
Count = Annotated[int, Field(ge=0)]
CONFIDENCE = 0.95


class ServedAtFee(Schema):
    """How many rides paid one fee, over all scenarios."""

    fee: float
    served: Count


class Uplift(Schema):
    """A plan's gain over a baseline, with its confidence interval."""

    baseline_profit: float
    gain: float  # money a scenario
    gain_interval: tuple[float, float] | None  # None from a single scenario
    uplift: float | None  # the gain as a fraction of the baseline's profit; None if that is zero
    interval: tuple[float, float] | None
    confidence: float = CONFIDENCE

    @property
    def shown(self) -> bool:
        """Whether the data shows a gain: the whole interval lies above zero."""
        return self.gain_interval is not None and self.gain_interval[0] > 0


class Holdout(Extended):
    """The split, and the plan's results on the scenarios that it was not fitted to."""

    share: float
    fitted_scenarios: Count
    held_out_scenarios: Count
    objective: float
    profit: float
    requests: Count
    served: Count
    service_rate: float | None
    served_by_fee: list[ServedAtFee]
    over_flat_fee: Uplift
    over_areas: Uplift | None = None
    moves: Added[Count | None] = None


class Statistics(Extended):
    """What a method did. A figure that does not apply to the method is null."""

    form: Added[str | None] = None  # which of its forms a Benders method ran in
    own_objective: Added[float | None] = None  # the best plan that the method found itself; null if it found none
    own_bound: Added[float | None] = None  # likewise: neither counts what the method was seeded with
    build_seconds: float | None = None
    solve_seconds: float | None = None
    rounds: Count | None = None
    nodes: Count | None = None
    cuts: dict[str, Count] = Field(default_factory=dict)
    variables: Count | None = None
    constraints: Count | None = None
    generator_sets: Count | None = None
    priced: Count | None = None
    tessellations: Added[Count | None] = None  # that a Benders method built a master for


class TracePoint(Schema):
    """The best objective and the bound at one moment of a solve."""

    seconds: float
    incumbent: float | None
    bound: float


class Solution(StoredPlan):
    """What `solve` returns: a plan, what it earns, and how far from the best it can be.

    `zones_frame()` and `fees_frame()` show the plan, and `save(path)` writes it. Money is the mean over the
    scenarios that it was fitted to, and counts are totals.

    Attributes:
        zones: Each has its `stations` and its `generator`, by id.
        fees: The fee for each origin zone (row) and destination zone (column). Empty where there are periods.
        periods: Each has its `start` and its `fees`; None where one table holds all day. `fee_tables` has either.
        profit, objective: They differ by any ride bonus.
        bound, gap: No valid plan's objective is above `bound`; `gap` is the distance to it, as a fraction.
        status: "optimal" (proven), "gap_limit", "time_limit", "interrupted", or "stalled": it found no better plan.
        requests, served, service_rate: Those who accept the lowest fee, those who rented, and their ratio.
        best_flat_fee, in_sample_uplift: The best single fee, and the plan's gain over it on the same demand.
        holdout: With `holdout=`, the results on the scenarios that the plan never saw.
        warnings: What the import of the instance warned of.
        method, solver, settings, seconds, statistics, trace: How it was found.
        served_by_fee, moves: The rides at each fee, and the cars that staff moved, if there are any staff.
        zone_names: Of zones that were given.
        overlapping_zones: The pairs of zones whose outlines overlap on the map.
        instance, currency: The instance's name, and its money.
        instance_hash, layout_hash, fitted_days: Which demand, stations and dates it was fitted to.
        format, zonecli_version: The versions of the file's layout, and of the zonecli that made it.
    """

    model_config = ConfigDict(extra="forbid")

    format: str = SOLUTION_FORMAT
    instance: str
    method: str
    solver: str | None
    status: Status
    objective: float
    bound: float
    gap: float | None
    seconds: float = Field(ge=0)
    requests: Count
    served: Count
    service_rate: float | None
    profit: float | None = None  # the objective without any ride bonus
    served_by_fee: list[ServedAtFee] = Field(default_factory=list)
    in_sample_uplift: float | None = None
    holdout: Holdout | None = None
    overlapping_zones: list[tuple[Count, Count]] = Field(default_factory=list)
    statistics: Statistics = Field(default_factory=Statistics)
    trace: list[TracePoint] = Field(default_factory=list, repr=False)
    zonecli_version: str | None = None
    warnings: list[str] = Field(default_factory=list)  # of the instance's import
    moves: Count | None = None  # by staff, where the instance has any

    @model_validator(mode="after")
    def _speaks_of_its_own_zones(self) -> Self:
        if any(zone >= len(self.zones) for pair in self.overlapping_zones for zone in pair):
            raise ValueError('"overlapping_zones" names a zone that the plan does not have.')
        return self

    def to_dict(self) -> dict[str, Any]:
        """The content of its file, with the main figures first."""
        data = self.model_dump(mode="json") | {"format": self.file_format}
        headline = ("format", "instance", "method", "solver", "status", "objective", "bound", "gap", "seconds")
        return {key: data[key] for key in headline} | data

    def save(self, path: PathLike) -> None:
        """Write it to `path` as JSON, for `load_solution` and the commands."""
        write_json(path, self.to_dict())
