"""A grid's plan, progress and results, for reading on a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from zonecli.cli.console import notify, print_table, say
from zonecli.cli.progress import clock_text, live_bar
from zonecli.experiments.compare import GridRunner, Watcher
from zonecli.experiments.grid import Run
from zonecli.experiments.outputs import Comparison
from zonecli.experiments.record import RunRecord
from zonecli.reports.text_table import TextTable
from zonecli.reports.wording import counted, percent, seconds_text

FEW_RUNS = 12  # up to here one table says it all; past it the summaries say more


class _Bar(Watcher):
    def __init__(self, bar: Any) -> None:
        self.bar, self.task = bar, bar.add_task("preparing", total=1)
        self.done = self.to_do = 0

    def planned(self, total: int, to_do: int) -> None:
        self.to_do = to_do
        self.bar.update(self.task, total=to_do or 1)
        notify(f"{counted(total, 'run')}: {total - to_do:,} already stored, {to_do:,} to do.")

    def started(self, run: Run) -> None:
        self.bar.update(
            self.task,
            description=f"{self.done}/{self.to_do} done  {_name(run.instance.name, run.settings.zones, run.label)}",
        )

    def finished(self, record: RunRecord) -> None:
        self.done += 1
        self.bar.advance(self.task)
        how = (
            f"gap {percent(record.solution.gap, 2)}, {seconds_text(record.seconds)} s"
            if record.solution
            else record.reason
        )
        name = _name(record.instance.name, record.settings.zones, record.label)
        notify(
            f"[{self.done}/{self.to_do}] {name}: {record.status}, {how}", style=None if record.solution else "yellow"
        )


def _name(instance: str, zones: int | None, label: str) -> str:
    return ", ".join(filter(None, [instance, zones and counted(zones, "zone"), label]))  # type: ignore[list-item]


@contextmanager
def watching() -> Iterator[Watcher]:
    with live_bar() as bar:
        yield _Bar(bar)


def print_plan(runner: GridRunner, jobs: int) -> None:
    missing = {run.key: run for run in runner.missing(runner.stored())}
    rows = [
        [
            *(run.instance.name, run.label, "skip" if run.cannot_run else "to do" if run.key in missing else "stored"),
            *(str(run.settings.zones or "-"), f"{run.settings.time_limit:g}"),
        ]
        for run in runner.runs
    ]
    print_table(
        TextTable(
            "plan", f"Runs for {runner.store.folder}", ["Instance", "Method", "State", "Zones", "Limit (s)"], rows, 3
        )
    )
    seconds = [run.settings.time_limit for run in missing.values() if not run.cannot_run]
    finish_times = [0.0] * max(1, jobs)
    for length in seconds:
        finish_times[finish_times.index(min(finish_times))] += length
    worst = f"{max(finish_times):,.0f} s ({clock_text(max(finish_times))})"
    say(f"\n{len(seconds):,} of {counted(len(rows), 'run')} to do. Worst case with --jobs {jobs}: {worst}.")


def print_comparison(comparison: Comparison) -> None:
    few = len(comparison.runs) <= FEW_RUNS
    for table in comparison.tables:
        if table.name in ("baselines", "holdout") or (table.name == "each-run") == few:
            print_table(table)
    notify(f"\nThe results are in {comparison.folder}.")
    for status in ("failed", "skipped"):
        if count := (comparison.runs["status"] == status).sum():
            notify(
                f"{count} of the {len(comparison.runs)} runs have the status {status}: runs.csv gives each reason.",
                style="yellow",
            )
    if comparison.other_runs:
        others = counted(comparison.other_runs, "run")
        notify(
            f"It also keeps {others} of other instances or settings: see `zonecli tables {comparison.folder} --all`."
        )
