"""Everything that is drawn from a folder's stored runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from zonecli.errors import CrossCheckError
from zonecli.experiments.record import RunRecord
from zonecli.experiments.rows import contradictions, frame_of, row_of
from zonecli.experiments.store import Store
from zonecli.files.text import PathLike
from zonecli.reports.csv_file import save_csv
from zonecli.reports.run_tables import all_tables
from zonecli.reports.text_table import TextTable


@dataclass(frozen=True, eq=False)
class Comparison:
    folder: Path
    runs: pl.DataFrame  # as in runs.csv
    tables: list[TextTable]
    contradictions: list[str]
    other_runs: int  # stored in the folder, but not part of this grid

    def raise_if_contradicted(self) -> None:
        if self.contradictions:
            lines = ["CROSS-CHECK FAILED. A plan beats a bound, so at least one result is wrong:", *self.contradictions]
            raise CrossCheckError("\n".join(lines))


def write_outputs(store: Store, records: list[RunRecord], figure_formats: Sequence[str]) -> Comparison:
    runs = frame_of([row_of(record) for record in records])
    save_csv(runs, store.folder / "runs.csv")
    detailed = runs.with_columns(
        problem=pl.Series([record.problem for record in records], dtype=pl.String),
        solution=pl.Series([record.solution for record in records], dtype=pl.Object),
    )
    tables = all_tables(detailed)
    written = [path for table in tables for path in table.save(store.folder / "tables")]
    if figure_formats:
        from zonecli.reports.run_figures import save_figures

        written += save_figures(detailed, store.folder / "figures", figure_formats)
    store.remove_outdated(written, runs.select("instance", "label", "key", "seconds").write_csv())
    others = len(store.keys() - {record.key for record in records})
    return Comparison(store.folder, runs, tables, contradictions(records), others)


def redraw(folder: PathLike, every_run: bool = False, figure_formats: Sequence[str] = ("png",)) -> Comparison:
    """Write the tables and figures again from the stored runs, solving nothing."""
    store = Store(folder)
    grid = store.load_grid()
    with store.locked():
        records = _told_apart(store.all_records()) if every_run else list(filter(None, map(store.load, grid.runs)))
        return write_outputs(store, records, figure_formats)


def _told_apart(records: list[RunRecord]) -> list[RunRecord]:
    """Runs of different grids may share a label; those whose settings differ get a number."""
    variants: dict[str, list[str]] = {}
    relabelled = []
    for record in records:
        known, settings = (
            variants.setdefault(record.label, []),
            record.settings.model_dump_json(exclude={"zones", "fix_zones"}),
        )
        known += [settings] * (settings not in known)
        number = known.index(settings) + 1
        relabelled.append(record.model_copy(update={"label": f"{record.label} #{number}"}) if number > 1 else record)
    return relabelled
