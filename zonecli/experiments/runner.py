"""`zonecli.compare`: runs what a grid is missing, and stores each run as it ends."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from zonecli import limits
from zonecli.errors import InputError
from zonecli.experiments.execution.executors import run_locally, run_on_cluster
from zonecli.experiments.grid.config import Experiment, read_experiment
from zonecli.experiments.grid.listing import list_runs
from zonecli.experiments.grid.run import Run
from zonecli.experiments.results.outputs import Comparison, write_outputs
from zonecli.experiments.results.record import InstanceFacts, RunRecord, RunResult
from zonecli.experiments.results.rows import frame_of, row_of
from zonecli.experiments.results.store import Entry, Grid, Store
from zonecli.files.options import options_of, takes_options
from zonecli.files.output import check_output
from zonecli.files.tables.writer import save_csv
from zonecli.files.text import PathLike
from zonecli.problem.instance import Instance
from zonecli.solving.settings import TARIFF_OPTION

Config = PathLike | Mapping[str, Any]


class Watcher:
    """Hears of a grid's progress."""

    def planned(self, total: int, to_do: int) -> None:
        """Before any run starts."""

    def started(self, run: Run) -> None:
        """A run has begun. This may be called from any thread."""

    def finished(self, record: RunRecord) -> None:
        """A run has ended, and is stored."""


class GridRunner:
    """An experiment's runs and its results folder. Making one reads the instances, and writes nothing."""

    def __init__(self, config: Config, output: PathLike | None, changes: Mapping[str, Any]) -> None:
        self.experiment, folder = read_experiment(config, changes)
        self.store = Store(output or Path("results", self.experiment.name))
        config_file = None if isinstance(config, Mapping) else config
        self.runs = list_runs(self.experiment, folder, str(config_file or "compare"))
        instances = dict.fromkeys(run.instance for run in self.runs)
        self._facts = {instance: InstanceFacts.of(instance) for instance in instances}
        self.grid = _grid_of(self.experiment.name, self.runs, self._facts)
        tables = [folder / table for table in self.experiment.baselines.fix_zones]
        self._inputs = [config_file, *tables, *{run.instance.file for run in self.runs}]
        self._places: dict[str, list[int]] = defaultdict(list)  # one stored run may serve several entries
        for place, run in enumerate(self.runs):
            self._places[run.key].append(place)

    def stored(self) -> list[RunRecord | None]:
        """For each run, what the folder holds of it."""
        return self.store.load(self.grid)

    def missing(self, stored: list[RunRecord | None]) -> list[Run]:
        """The runs with no answer yet: new, crashed or skipped. Two labels for one run make it once."""
        runs: dict[str, Run] = {}
        for run, record in zip(self.runs, stored, strict=True):
            if record is None or not record.is_an_answer:
                runs.setdefault(run.key, run)
        return list(runs.values())

    def run(self, jobs: int, scheduler: str | None, watcher: Watcher) -> Comparison:
        """Carry out the missing runs, and then write the tables and figures."""
        if not 1 <= jobs <= limits.THREADS:
            raise InputError(f"--jobs should be from 1 to {limits.THREADS}, but it is {jobs}.")
        for name in ("runs.csv", "grid.json"):
            check_output(self.store.folder / name, self._inputs)
        with self.store.locked():
            self._records = self.stored()
            self._rows = [row_of(record) if record else None for record in self._records]
            self.store.save_grid(self.grid)
            missing = self.missing(self._records)
            watcher.planned(len(self.runs), len(missing))
            for run in missing:
                if run.cannot_run:
                    self._keep(run, RunResult(status="skipped", reason=run.cannot_run), watcher)
            if to_do := [run for run in missing if not run.cannot_run]:
                self._carry_out(to_do, jobs, scheduler, watcher)
            records = list(filter(None, self._records))
            return write_outputs(self.store, self.experiment.name, records, self.experiment.figures)

    def _carry_out(self, runs: list[Run], jobs: int, scheduler: str | None, watcher: Watcher) -> None:
        memory = self.experiment.memory_limit_gb
        if scheduler:
            results = run_on_cluster(runs, scheduler, memory, watcher.started)
        else:
            results = run_locally(runs, jobs, memory, watcher.started)
        with closing(results):
            for run, result in results:
                if result.status != "interrupted":
                    self._keep(run, result, watcher)

    def _keep(self, run: Run, result: RunResult, watcher: Watcher) -> None:
        record = RunRecord(
            key=run.key,
            label=run.label,
            instance=self._facts[run.instance],
            settings=run.settings,
            own_code=run.own_code.digest if run.own_code else None,
            sweep=run.sweep or None,
            **dict(result),
        )
        self.store.save(record)
        for place in self._places[run.key]:
            self._records[place] = named = self.grid.as_entry(record, self.grid.runs[place])
            self._rows[place] = row_of(named)
        save_csv(frame_of(list(filter(None, self._rows))), self.store.folder / "runs.csv")
        watcher.finished(record)


def _grid_of(name: str, runs: list[Run], facts: dict[Instance, InstanceFacts]) -> Grid:
    places = {instance: place for place, instance in enumerate(facts)}
    entries = [
        Entry(
            key=run.key,
            label=run.label,
            instance=run.instance.name,
            facts=places[run.instance],
            sweep=run.sweep or None,
        )
        for run in runs
    ]
    return Grid(name=name, runs=entries, instances=tuple(facts.values()))


@takes_options(options_of(Experiment) | TARIFF_OPTION)
def compare(
    config: Config, output: PathLike | None = None, *, jobs: int = 1, scheduler: str | None = None, **changes: Any
) -> Comparison:
    """Run every method on every instance, and write the tables and figures.

    Each run is stored as it ends, so the same call again does only what is missing. An option that is given here
    overrides the experiment's, for every method in it. Among the `methods` may be a function from a module that can be
    imported, or a mapping such as `{"method": "bd", "label": "quick", "gap": 0.01}`.

    Args:
        config: The experiment: a YAML file's path, or a mapping with the same keys.
        output: The results folder. The default is results/NAME.
        jobs: Runs at a time. They share out the cores, unless `threads` is set.
        scheduler: The address of a Dask scheduler to spread the runs over.

    Returns:
        The runs as a frame, and the tables.

    Raises:
        InputError: The experiment cannot be used. A run that cannot be made is only marked as skipped.
        CrossCheckError: Two runs of one problem contradict each other. Everything has been written by then.

    Example:
        >>> grid = {"instances": {"generate": {"stations": 6, "customers": 60}}, "figures": []}
        >>> results = zonecli.compare(grid, "results/first", methods=["bd", "exact"])
        >>> results.runs.select("method", "status").rows()
        [('bd', 'optimal'), ('exact', 'optimal')]
    """
    comparison = GridRunner(config, output, changes).run(jobs, scheduler, Watcher())
    comparison.raise_if_contradicted()
    return comparison
