"""Everything that can be set about one solve. Flags, configs and `zonecli.solve` share these names."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from zonecli import limits
from zonecli.files.options import option, options_of
from zonecli.files.schema import Added, Amount, Extended, PathText, Price, Schema, Seed
from zonecli.problem.rules import DEFAULT_ZONES, FeeConstraint, Periods, Rules, Ties
from zonecli.solving.registry import (
    FIXED_ZONES,
    FLAT_FEE,
    METHODS,
    ONE_TRIP,
    Method,
    SolverName,
    checked_name,
    method_named,
)

ZoneCount = Annotated[int, Field(ge=1, le=limits.ZONES)]
Seconds = Annotated[float, Field(gt=0, le=limits.SECONDS)]
Threads = Annotated[int, Field(ge=1, le=limits.THREADS)]
FlatFeeChoice = Amount | Literal["best"]
RULES_HELP = "The tariff, zone sizes, and stations together or apart: a YAML file, or in Python `Rules` or a mapping."
MethodName = Annotated[str, AfterValidator(checked_name)]


def _option_text(value: Any) -> Any:
    """Options stay text until the solver, which knows their types, reads them."""
    return str(value).lower() if isinstance(value, bool) else str(value) if isinstance(value, int | float) else value


def _one_or_more(constraints: Any) -> Any:
    return [constraints] if isinstance(constraints, FeeConstraint) else constraints


class SearchSettings(Schema):
    """The switches of `search`.

    Attributes:
        patience: How many descents in a row may find no better plan before `search` stops.
    """

    patience: int = Field(2000, ge=1)


class BendersSettings(Extended):
    """The ingredients of `bd`.

    Attributes:
        tuned_weights: Tune the weights of the bounds before the first round.
        queue_cuts: Start each master with every queue's first cut.
        mixed_cuts: Average a master's cuts by its LP's duals into new weights, to lower other tessellations' bounds.
        zoning_cuts: After each master, let the kernels of `exact` price the best sets of generators. It is for larger
            cases, and takes no constraints or rows of your own.
        selectors: Off, there is one master over all tessellations: for tiny instances, and no rows of your own.
        round_seconds: With `selectors` off, a cap on a round, which doubles each time that it is hit. Null for none.
        shortlist: Accepted from older configs, and without effect.
    """

    tuned_weights: bool = True
    queue_cuts: bool = True
    mixed_cuts: Added[bool] = True
    selectors: bool = True
    zoning_cuts: bool = False
    round_seconds: Seconds | None = 2.0
    shortlist: Annotated[int, Field(ge=1)] | None = 10


class PaperSettings(Extended):
    """The ingredients of `bd-paper` and `bd-paper-novi`. Null leaves the choice to the method and solver.

    Attributes:
        generators_first: Branch on the generators first, as it does unless a switch of the one master is given.
        single_tree: One master: true with lazy cuts, as in the paper (Gurobi or SCIP); false solved anew each round.
        generator_inequalities, farthest_inequalities: The second and the first family of the paper's section 5.1.2.
            Unless set, they are on in `bd-paper` and off in `bd-paper-novi`.
        relaxation_cuts: Also make the cuts from the subproblem's relaxation.
        reformulated_tessellation: The rows of section 5.1.1 in place of those of section 3.
        requested_pairs_only: Write a cut on the requested pairs' fees alone. Unless set, on but for a single tree.
        cut_frequency, cut_growth, zone_range, customer_range: For the single tree: the paper's sigma-min and gamma,
            and the ranges in its formula for how often to cut.
    """

    generators_first: Added[bool | None] = None
    single_tree: bool | None = None
    reformulated_tessellation: bool = True
    farthest_inequalities: bool | None = None
    generator_inequalities: bool | None = None
    relaxation_cuts: bool = True
    requested_pairs_only: bool | None = None
    cut_frequency: float = Field(20, gt=0, le=1e9)
    cut_growth: float = Field(0.8, gt=0, le=1e9)
    zone_range: tuple[ZoneCount, ZoneCount] = (3, 5)
    customer_range: tuple[Annotated[int, Field(ge=0)], Annotated[int, Field(le=limits.CUSTOMERS)]] = (100, 800)

    @property
    def branches_on_generators(self) -> bool:
        """It does unless told otherwise, or given a switch that only the paper's one master has a use for."""
        return not self._switches_of_one_master if self.generators_first is None else self.generators_first

    @property
    def _switches_of_one_master(self) -> list[str]:
        shared = {"generators_first", "generator_inequalities", "relaxation_cuts"}
        return [name for name in self.model_dump(exclude_defaults=True) if name not in shared]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.generators_first and self._switches_of_one_master:
            raise ValueError(f"generators_first has no use for {', '.join(self._switches_of_one_master)}.")
        if self.zone_range[0] > self.zone_range[1] or self.customer_range[0] > self.customer_range[1]:
            raise ValueError("a range should give its lower end first.")
        return self


class SharedSettings(Schema):
    """What an experiment sets once for all of its runs."""

    time_limit: Seconds = option(60.0, "Seconds for building and solving, without imports and compilation.", "SECONDS")
    gap: float = option(0.0, "Stop once the bound is within this share: 0.005 is 0.5%.", "SHARE", ge=0, le=1)
    threads: Threads | None = option(
        None, "Threads for one solve. The whole day's search uses one.", "N", unset="every core"
    )
    ties: Ties = option(
        "auto",
        "A station with two nearest generators joins the better (free) or the earlier in the list (first). "
        "auto is free except between generators at one spot.",
    )
    seed: Seed = option(0, "For the local search and the solver.", "N")
    ride_bonus: Price = option(
        0.0, "A reward for each served ride. It counts in the objective, not the profit.", "AMOUNT"
    )
    rules: Rules = option(Rules, RULES_HELP, "FILE.yaml")
    constraints: Annotated[tuple[FeeConstraint, ...], BeforeValidator(_one_or_more)] = option(
        (), "`FeeConstraint`s, each with `terms` and `at_least` or `at_most`, for bd and milp.", flag=False
    )
    periods: Periods = option(
        (), "Times of day at which the fees may change, for trips with times. A trip pays by its start.", "HH:MM,..."
    )
    holdout: Annotated[float, Field(gt=0, lt=1)] | None = option(
        None, "Keep back this last share of the scenarios, and report on it.", "SHARE"
    )
    solver_options: dict[str, Annotated[str, BeforeValidator(_option_text)]] = option(
        dict,
        "Passed to the solver under its own names, after ours. An unknown one is refused.",
        "NAME=VALUE",
        flag="--solver-option",
    )
    search: SearchSettings = option(SearchSettings, 'Its switches, such as `{"patience": 500}`.', flag=False)
    bd: BendersSettings = option(BendersSettings, 'The switches of `bd`, such as `{"zoning_cuts": True}`.', flag=False)
    paper: PaperSettings = option(PaperSettings, "The switches of `bd-paper` and `bd-paper-novi`.", flag=False)


class Settings(SharedSettings):
    """Every option of one solve, checked and frozen. `solve` takes it as `settings`."""

    model_config = ConfigDict(defer_build=False)  # so that its signature shows its fields

    zones: ZoneCount | None = option(None, "How many zones.", "S", unset=f"{DEFAULT_ZONES}, or as many as are given")
    method: MethodName = option(
        "auto",
        f"{', '.join(METHODS)}, {ONE_TRIP}, or your own module:function. auto chooses between exact and search.",
        "NAME",
        suggestions=list(METHODS),
    )
    solver: SolverName = option("highs", "For the bd and milp methods.")
    fix_zones: PathText | dict[str, str] | None = option(
        None, 'Choose fees only: for the stations\' areas ("area"), or for a table of station and zone.', "area|FILE"
    )
    flat_fee: FlatFeeChoice | None = option(None, 'No zones: this fee, or the "best", for all trips.', "FEE|best")
    write_model: PathText | None = option(None, "Also write the Pyomo model to this file.", "FILE.lp|mps")
    scheduler: str | None = option(None, "Spread `exact`, or the runs of a grid, over this Dask cluster.", "ADDRESS")

    @property
    def entry(self) -> str:
        """The name in the registry of what runs: the method, or the baseline that chooses only fees in its place."""
        if self.flat_fee is not None:
            return FLAT_FEE
        return FIXED_ZONES if self.fix_zones is not None and self.method in METHODS else self.method

    @property
    def declared(self) -> Method:
        """What that entry declares about itself."""
        return method_named(self.entry)

    @property
    def uses_solver(self) -> bool:
        """Whether a Pyomo model will be built and solved."""
        return self.declared.uses_solver

    @property
    def ignored(self) -> set[str]:
        """The settings that belong to other methods."""
        if self.declared.modules is None:
            return set()  # a user's own method may read any of them
        used = set(self.declared.switches)
        used |= {"solver", "solver_options"} if self.uses_solver else {"search"}
        return {"search", "bd", "paper", "solver", "solver_options"} - used

    @property
    def chooses_zones(self) -> bool:
        """Whether the zones are chosen, and not given."""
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


TARIFF_OPTION = options_of(Rules, "tariff")  # a short way to set rules.tariff
SOLVE_OPTIONS = options_of(Settings) | TARIFF_OPTION
