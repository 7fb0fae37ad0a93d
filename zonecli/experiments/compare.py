"""`zonecli.compare`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from zonecli.experiments.results.outputs import Comparison
from zonecli.experiments.runner import Config, GridRunner, Watcher
from zonecli.files.text import PathLike
from zonecli.problem.rules import FeeConstraint, Rules, Tariff, Ties
from zonecli.solving.registry import SolverName
from zonecli.solving.running import OwnMethod
from zonecli.solving.solve import DEFAULT


def compare(
    config: Config,
    output: PathLike | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    zones: int | Sequence[int] = DEFAULT,
    methods: Sequence[str | OwnMethod | Mapping[str, Any]] = DEFAULT,
    solvers: Sequence[SolverName] = DEFAULT,
    sweep: Mapping[str, Sequence[Any]] = DEFAULT,
    baselines: Mapping[str, Any] = DEFAULT,
    time_limit: float = DEFAULT,
    gap: float = DEFAULT,
    threads: int | None = DEFAULT,
    holdout: float | None = DEFAULT,
    rules: Rules | Mapping[str, Any] | PathLike | None = DEFAULT,
    tariff: Tariff = DEFAULT,
    constraints: Sequence[FeeConstraint] = DEFAULT,
    periods: Sequence[str] = DEFAULT,
    ride_bonus: float = DEFAULT,
    ties: Ties = DEFAULT,
    figures: Sequence[Literal["png", "pdf"]] = DEFAULT,
    memory_limit_gb: float | None = DEFAULT,
    **changes: Any,
) -> Comparison:
    """Run every method on every instance, and write the tables and figures.

    Each run is stored as it ends, so the same call again does only what is missing. An option that is given here
    overrides the experiment's, for every method in it.

        results = zonecli.compare({"instances": {"generate": {"seeds": [0, 1]}}}, methods=["bd", "exact"])
        results.runs, results.table("times")

    Args:
        config: The experiment: a YAML file's path, or a mapping with the same keys.
        output: The results folder. The default is results/NAME.
        jobs: Runs at a time. They share out the cores, unless `threads` is set.
        scheduler: The address of a Dask scheduler to spread the runs over.
        zones: The numbers of zones. The default is three.
        methods: Names as in `solve`, or mappings such as `{"method": "bd", "label": "quick", "gap": 0.01}`. Your own
            is a "module:function", or a function from a module that can be imported. This runs its code.
        solvers: Each method that uses a solver is run with each of these.
        sweep: Repeat everything for each value of these keys of the recipe or the settings, such as
            `{"tariffs.per_minute": [0.2, 0.4]}`.
        baselines: What to set the chosen zones against, such as `{"fix_zones": ["area"], "flat_fee": ["best"]}`.
        time_limit, gap, threads, holdout, rules, tariff, constraints, periods, ride_bonus, ties: For each run, as in
            `solve`.
        figures: The formats to draw in. An empty list draws none.
        memory_limit_gb: For each run. By default the runs on a machine share 90% of its memory.
        changes: Any other key of an experiment file.

    Returns:
        The runs as a frame, and the tables.

    Raises:
        InputError: The experiment cannot be used. A run that cannot be made is only marked as skipped.
        CrossCheckError: Two runs of one problem contradict each other. Everything has been written by then.
    """
    options = {
        "zones": zones,
        "methods": methods,
        "solvers": solvers,
        "sweep": sweep,
        "baselines": baselines,
        "time_limit": time_limit,
        "gap": gap,
        "threads": threads,
        "holdout": holdout,
        "rules": rules,
        "tariff": tariff,
        "constraints": constraints,
        "periods": periods,
        "ride_bonus": ride_bonus,
        "ties": ties,
        "figures": figures,
        "memory_limit_gb": memory_limit_gb,
    }
    changes |= {name: value for name, value in options.items() if value is not DEFAULT}
    comparison = GridRunner(config, output, changes).run(jobs, scheduler, Watcher())
    comparison.raise_if_contradicted()
    return comparison
