"""`zonecli.compare`: runs what a grid is missing, and stores each run as it ends."""

from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from zonecli import limits
from zonecli.errors import InputError
from zonecli.experiments.config import read_experiment
from zonecli.experiments.executors import run_locally, run_on_cluster
from zonecli.experiments.grid import Run, list_runs
from zonecli.experiments.outputs import Comparison, write_outputs
from zonecli.experiments.record import InstanceFacts, RunRecord, RunResult
from zonecli.experiments.rows import frame_of, row_of
from zonecli.experiments.store import Entry, Grid, Store
from zonecli.files.output import check_output
from zonecli.files.text import PathLike
from zonecli.reports.csv_file import save_csv

Config = PathLike | Mapping[str, Any]


class Watcher:
    """Hears of a grid's progress. `started` may be called from any thread."""

    def planned(self, total: int, to_do: int) -> None:
        pass

    def started(self, run: Run) -> None:
        pass

    def finished(self, record: RunRecord) -> None:
        pass


class GridRunner:
    def __init__(self, config: Config, output: PathLike | None, changes: Mapping[str, Any]) -> None:
        self.experiment, folder = read_experiment(config, changes)
        self.store = Store(output or Path("results", self.experiment.name))
        self.runs = list_runs(self.experiment, folder, "compare" if isinstance(config, Mapping) else str(config))
        self.entries = [Entry(key=run.key, label=run.label, instance=run.instance.name) for run in self.runs]
        tables = [folder / table for table in self.experiment.baselines.fix_zones]
        self._inputs = [
            None if isinstance(config, Mapping) else config,
            *tables,
            *{run.instance.file for run in self.runs},
        ]

    def stored(self) -> list[RunRecord | None]:
        return [self.store.load(entry) for entry in self.entries]

    def missing(self, stored: list[RunRecord | None]) -> list[Run]:
        """The runs with no plan yet. Two labels for one run make it once."""
        runs = (run for run, record in zip(self.runs, stored, strict=True) if not (record and record.solution))
        return list({run.key: run for run in runs}.values())

    def run(self, jobs: int, scheduler: str | None, watcher: Watcher) -> Comparison:
        if not 1 <= jobs <= limits.THREADS:
            raise InputError(f"--jobs should be from 1 to {limits.THREADS}, but it is {jobs}.")
        for name in ("runs.csv", "grid.json"):
            check_output(self.store.folder / name, self._inputs)
        with self.store.locked():
            self._records = self.stored()
            self._rows = [row_of(record) if record else None for record in self._records]
            self.store.save_grid(Grid(name=self.experiment.name, runs=self.entries))
            missing = self.missing(self._records)
            watcher.planned(len(self.runs), len(missing))
            for run in missing:
                if run.cannot_run:
                    self._keep(run, RunResult(status="skipped", reason=run.cannot_run), watcher)
            if to_do := [run for run in missing if not run.cannot_run]:
                memory = self.experiment.memory_limit_gb
                if scheduler:
                    results = run_on_cluster(to_do, scheduler, memory, watcher.started)
                else:
                    results = run_locally(to_do, jobs, memory, watcher.started)
                with closing(results):
                    for run, result in results:
                        if result.status != "interrupted":
                            self._keep(run, result, watcher)
            return write_outputs(self.store, list(filter(None, self._records)), self.experiment.figures)

    def _keep(self, run: Run, result: RunResult, watcher: Watcher) -> None:
        def record_of(named: Run) -> RunRecord:
            facts = InstanceFacts.of(named.instance)
            return RunRecord(key=run.key, label=named.label, instance=facts, settings=run.settings, **dict(result))

        self.store.save(record_of(run))
        for place, entry in enumerate(self.entries):
            if entry.key == run.key:
                self._records[place] = record = record_of(self.runs[place])
                self._rows[place] = row_of(record)
        save_csv(frame_of(list(filter(None, self._rows))), self.store.folder / "runs.csv")
        watcher.finished(record_of(run))


def compare(
    config: Config, output: PathLike | None = None, *, jobs: int = 1, scheduler: str | None = None, **changes: Any
) -> Comparison:
    """Run an experiment, given as a YAML file or a mapping. Any of its keys may be changed by name.

    Raises CrossCheckError, after writing everything, if one run's plan beats another's bound.
    """
    comparison = GridRunner(config, output, changes).run(jobs, scheduler, Watcher())
    comparison.raise_if_contradicted()
    return comparison
