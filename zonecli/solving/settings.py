"""Everything that can be set about one solve. Flags, configs and `zonecli.solve` share these names."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from zonecli import limits
from zonecli.files.schema import Amount, PathText, Price, Schema, Seed
from zonecli.problem.distances import Ties
from zonecli.solving.registry import MethodName, SolverName, uses_solver

ZoneCount = Annotated[int, Field(ge=1, le=limits.ZONES)]
Seconds = Annotated[float, Field(gt=0, le=limits.SECONDS)]
Threads = Annotated[int, Field(ge=1, le=limits.THREADS)]
FlatFeeChoice = Amount | Literal["best"]
DEFAULT_ZONES = 3


def _option_text(value: Any) -> Any:
    """Options stay text until the solver, which knows their types, reads them."""
    return str(value).lower() if isinstance(value, bool) else str(value) if isinstance(value, int | float) else value


class SearchSettings(Schema):
    patience: int = Field(2000, ge=1)  # descents in a row without a better plan before it stops


class BendersSettings(Schema):
    """The ingredients of `bd`. docs/methods.md explains each."""

    tuned_weights: bool = True
    queue_cuts: bool = True
    selectors: bool = True
    shortlist: Annotated[int, Field(ge=1)] | None = 10
    round_seconds: Seconds | None = 2.0
    zoning_cuts: bool = True


class PaperSettings(Schema):
    """The ingredients of `bd-paper` and `bd-paper-novi`. Null leaves the choice to the method and solver."""

    reformulated_tessellation: bool = True
    farthest_inequalities: bool | None = None
    generator_inequalities: bool | None = None
    relaxation_cuts: bool = True
    requested_pairs_only: bool | None = None
    single_tree: bool | None = None
    cut_frequency: float = Field(20, gt=0, le=1e9)
    cut_growth: float = Field(0.8, gt=0, le=1e9)
    zone_range: tuple[ZoneCount, ZoneCount] = (3, 5)
    customer_range: tuple[Annotated[int, Field(ge=0)], Annotated[int, Field(le=limits.CUSTOMERS)]] = (100, 800)

    @model_validator(mode="after")
    def _ranges_ascend(self) -> Self:
        if self.zone_range[0] > self.zone_range[1] or self.customer_range[0] > self.customer_range[1]:
            raise ValueError("a range should give its lower end first.")
        return self


class SharedSettings(Schema):
    """What an experiment sets once for all of its runs."""

    time_limit: Seconds = 60.0
    gap: float = Field(0.0, ge=0, le=1)
    threads: Threads | None = None  # null: every core
    ties: Ties = "free"
    seed: Seed = 0
    ride_bonus: Price = 0.0
    holdout: Annotated[float, Field(gt=0, lt=1)] | None = None
    solver_options: dict[str, Annotated[str, BeforeValidator(_option_text)]] = Field(default_factory=dict)
    search: SearchSettings = Field(default_factory=SearchSettings)
    bd: BendersSettings = Field(default_factory=BendersSettings)
    paper: PaperSettings = Field(default_factory=PaperSettings)


class Settings(SharedSettings):
    zones: ZoneCount | None = None  # null: three, or as many as `fix_zones` has
    method: MethodName = "auto"
    solver: SolverName = "highs"
    fix_zones: PathText | dict[str, str] | None = None  # "area", a table's path, or each station's zone
    flat_fee: FlatFeeChoice | None = None  # no zones at all: one fee for every trip
    write_model: PathText | None = None
    scheduler: str | None = None

    @property
    def uses_solver(self) -> bool:
        return uses_solver(self.method) and self.chooses_zones

    @property
    def ignored(self) -> set[str]:
        """The settings that belong to other methods."""
        solver = self.uses_solver
        used = {"search": not solver, "solver": solver, "solver_options": solver}
        used |= {"bd": self.method == "bd", "paper": self.method.startswith("bd-paper")}
        return {name for name, is_used in used.items() if not is_used}

    @property
    def chooses_zones(self) -> bool:
        return self.fix_zones is None and self.flat_fee is None

    @model_validator(mode="after")
    def _compatible(self) -> Self:
        if self.fix_zones is not None and self.flat_fee is not None:
            raise ValueError("--fix-zones and --flat-fee cannot be used together.")
        if self.scheduler and not (self.chooses_zones and self.method in ("auto", "exact")):
            raise ValueError("--scheduler spreads only the `exact` search over zonings.")
        if self.write_model and not self.uses_solver:
            raise ValueError("--write-model needs a method that builds a model, such as milp, and no given zones.")
        if self.write_model and not self.write_model.lower().endswith((".lp", ".mps")):
            raise ValueError(f"{self.write_model}: the model's file name should end in .lp or .mps.")
        return self
