"""Everything that is drawn from a folder's stored runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from zonecli.errors import CrossCheckError
from zonecli.experiments.grid.sweep import RENAMED_COLUMNS, setting_name
from zonecli.experiments.nested import flattened
from zonecli.experiments.results.conditions import shown_runs
from zonecli.experiments.results.cross_check import contradictions
from zonecli.experiments.results.record import HOW_TO_SOLVE, RunRecord
from zonecli.experiments.results.rows import frame_of, row_of
from zonecli.experiments.results.store import Store
from zonecli.experiments.results.tables import all_tables
from zonecli.files.tables.writer import save_csv
from zonecli.files.text import PathLike
from zonecli.reports.text_table import TextTable, save_tables


@dataclass(frozen=True, eq=False)
class Comparison:
    """The results of `zonecli.compare`. All of them are in its folder too.

    Attributes:
        folder: Holds runs.csv, the tables, the figures and a file for each run.
        runs: A polars frame with a row for each run, as in runs.csv. `objective`, `bound` and `gap` are the run's
            result; `own_objective`, `own_bound` and `own_gap` leave out what its method was seeded with.
        tables: Each has a `name`, `headers` and `rows` of text, and gives its `markdown()` and `latex()`.
        contradictions: A sentence for each disagreement between runs of one problem. It should be empty.
        other_runs: How many runs the folder stores that are not part of this grid.
    """

    folder: Path
    runs: pl.DataFrame
    tables: list[TextTable]
    contradictions: list[str]
    other_runs: int

    def table(self, name: str) -> TextTable:
        """The table with this `name`, such as "profit". Raises KeyError, naming those that there are."""
        by_name = {table.name: table for table in self.tables}
        if name not in by_name:
            raise KeyError(f'There is no table "{name}". These runs have: {", ".join(by_name)}.')
        return by_name[name]

    def raise_if_contradicted(self) -> None:
        """Raise CrossCheckError if there is any contradiction."""
        if self.contradictions:
            lines = ["CROSS-CHECK FAILED. A plan beats a bound, so at least one result is wrong:", *self.contradictions]
            raise CrossCheckError("\n".join(lines))


def write_outputs(store: Store, name: str, records: list[RunRecord], figure_formats: Sequence[str]) -> Comparison:
    """Write runs.csv, the tables and the figures of the experiment with this name."""
    frame, runs = frame_of([row_of(record) for record in records]), shown_runs(records)
    save_csv(frame, store.folder / "runs.csv")
    tables = all_tables(runs)
    written = save_tables(tables, store.folder / "tables", name)
    if figure_formats:
        from zonecli.experiments.results.figures import save_figures

        written += save_figures(runs, store.folder / "figures", figure_formats)
    store.remove_outdated(written, frame.select("instance", "label", "key", "seconds").write_csv())
    others = len(store.keys() - {record.key for record in records})
    return Comparison(store.folder, frame, tables, contradictions(records), others)


def redraw(folder: PathLike, every_run: bool = False, figure_formats: Sequence[str] = ("png",)) -> Comparison:
    """Write the tables and figures again from the stored runs, solving nothing."""
    store = Store(folder)
    grid = store.load_grid()
    with store.locked():
        records = list(filter(None, store.load(grid)))
        if every_run:
            present = {record.key for record in records}
            records += [record for record in store.all_records() if record.key not in present]
            records = _told_apart(sorted(records, key=lambda record: record.finished))
        return write_outputs(store, grid.name, records, figure_formats)


def _told_apart(records: list[RunRecord]) -> list[RunRecord]:
    """Runs of different grids may share a label; those that were solved in another way get a number."""
    ways: dict[str, list[str]] = {}
    relabelled = []
    for record in records:
        known, way = ways.setdefault(record.label, []), _way_of_solving(record)
        if way not in known:
            known.append(way)
        number = known.index(way) + 1
        relabelled.append(record.model_copy(update={"label": f"{record.label} #{number}"}) if number > 1 else record)
    return relabelled


def _way_of_solving(record: RunRecord) -> str:
    """What a label stands for. The tables have columns for the rest: the problem and the swept keys."""
    settings = record.settings
    original_keys = {column: key for key, column in RENAMED_COLUMNS.items()}
    swept = {setting_name(original_keys.get(column, column)) for column in record.sweep or ()}
    chosen = flattened(settings.model_dump(mode="json", include=HOW_TO_SOLVE - settings.ignored))
    way = {name: value for name, value in chosen.items() if not swept & {name, name.partition(".")[0]}}
    return repr([way, record.own_code])
