"""A grid's plan, progress and results, for reading on a terminal."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from zonecli.cli.console import notify, print_table, say
from zonecli.cli.progress import clock_text, live_bar
from zonecli.experiments.grid.run import Run
from zonecli.experiments.nested import Scalar, as_text
from zonecli.experiments.results.outputs import Comparison
from zonecli.experiments.results.record import RunRecord, own_result
from zonecli.experiments.runner import GridRunner, Watcher
from zonecli.reports.text_table import TextTable
from zonecli.wording import counted, percent, seconds_text

FEW_RUNS = 12  # up to here one table says it all; past it the summaries say more
ALWAYS_PRINTED = ("baselines", "holdout")
PRINTED_FOR_FEW = ("each-run", "seeded")


class _Bar(Watcher):
    def __init__(self, bar: Any) -> None:
        self.bar, self.task = bar, bar.add_task("preparing", total=1)
        self.done = self.to_do = 0

    def planned(self, total: int, to_do: int) -> None:
        self.to_do = to_do
        self.bar.update(self.task, total=to_do or 1)
        notify(f"{counted(total, 'run')}: {total - to_do:,} already stored, {to_do:,} to do.")

    def started(self, run: Run) -> None:
        name = _name(run.instance.name, run.sweep, run.settings.zones, run.label)
        self.bar.update(self.task, description=f"{self.done}/{self.to_do} done  {name}")

    def finished(self, record: RunRecord) -> None:
        self.done += 1
        self.bar.advance(self.task)
        name = _name(record.instance.name, record.sweep or {}, record.settings.zones, record.label)
        line = f"[{self.done}/{self.to_do}] {name}: {record.status}, {_outcome(record)}"
        notify(line, style=None if record.solution else "yellow")


def _name(instance: str, sweep: Mapping[str, Scalar], zones: int | None, label: str) -> str:
    parts = [instance, *(f"{key}={as_text(value)}" for key, value in sweep.items())]
    if zones:
        parts.append(counted(zones, "zone"))
    return ", ".join([*parts, label])


def _outcome(record: RunRecord) -> str | None:
    if record.solution is None:
        return record.reason
    own, seconds = own_result(record), f"{seconds_text(record.seconds)} s"
    if own.objective is None:
        return f"no plan of its own, {seconds}"
    return f"no bound of its own, {seconds}" if own.bound is None else f"gap {percent(own.gap, 2)}, {seconds}"


@contextmanager
def watching() -> Iterator[Watcher]:
    """A watcher that shows a progress bar, and a line for each run as it ends."""
    with live_bar() as bar:
        yield _Bar(bar)


def print_dry_run(runner: GridRunner, jobs: int) -> None:
    """List the runs, and the time that those still to do take if each reaches its limit."""
    missing = {run.key: run for run in runner.missing(runner.stored())}
    swept, rows = list(runner.runs[0].sweep), []
    for run in runner.runs:
        state = "skip" if run.cannot_run else "to do" if run.key in missing else "stored"
        names = [run.instance.name, *map(as_text, run.sweep.values()), run.label]
        rows.append([*names, state, str(run.settings.zones or "-"), f"{run.settings.time_limit:g}"])
    headers = ["Instance", *swept, "Method", "State", "Zones", "Limit (s)"]
    print_table(TextTable("plan", f"Runs for {runner.store.folder}", headers, rows, headers.index("Zones")))
    seconds = [run.settings.time_limit for run in missing.values() if not run.cannot_run]
    finish_times = [0.0] * max(1, jobs)
    for length in seconds:
        finish_times[finish_times.index(min(finish_times))] += length
    worst = f"{max(finish_times):,.0f} s ({clock_text(max(finish_times))})"
    say(f"\n{len(seconds):,} of {counted(len(rows), 'run')} to do. Worst case with --jobs {jobs}: {worst}.")


def print_comparison(comparison: Comparison) -> None:
    """The tables that suit the number of runs, and where the rest is."""
    few = len(comparison.runs) <= FEW_RUNS
    for table in comparison.tables:
        if table.name in ALWAYS_PRINTED or (table.name in PRINTED_FOR_FEW) == few:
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
