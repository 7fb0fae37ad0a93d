"""A results folder: one file for each finished run, the list of the present grid, and `runs.csv`."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Self

from filelock import FileLock, Timeout
from pydantic import Field, model_validator

from zonecli.errors import InputError, NewerFormatError, notices
from zonecli.experiments.nested import Scalar
from zonecli.experiments.results.record import RUN_FORMAT, InstanceFacts, RunRecord
from zonecli.files.json_file import write_json
from zonecli.files.output import check_folder, explained, write_text
from zonecli.files.schema import Added, Extended
from zonecli.files.text import PathLike
from zonecli.formats.upgrades import upgraded_run
from zonecli.formats.versions import read_model

GRID_FORMAT = "zonecli-grid/1"
DRAFT_FILES = ".????????????????.part"  # how `atomic_file` names what it has not finished


class Entry(Extended):
    """A run under the names that the present grid gives it. `facts` is a place in the grid's `instances`."""

    key: Annotated[str, Field(pattern="^[0-9a-f]+$")]
    label: str
    instance: str
    facts: Added[Annotated[int, Field(ge=0)] | None] = None
    sweep: Added[dict[str, Scalar] | None] = None


class Grid(Extended):
    """The runs of the latest `compare`. One stored run may serve several entries, and several grids."""

    format: str = GRID_FORMAT
    name: str
    runs: list[Entry]
    instances: Added[tuple[InstanceFacts, ...]] = ()

    @model_validator(mode="after")
    def _refers_to_its_own_instances(self) -> Self:
        if any(entry.facts is not None and entry.facts >= len(self.instances) for entry in self.runs):
            raise ValueError('a run refers to an instance that is not in "instances".')
        return self

    def as_entry(self, record: RunRecord, entry: Entry) -> RunRecord:
        """A stored run under the entry's names."""
        if entry.facts is None:
            facts = record.instance.model_copy(update={"name": entry.instance})
        else:
            facts = self.instances[entry.facts]
        return record.model_copy(update={"label": entry.label, "instance": facts, "sweep": entry.sweep})


class Store:
    """Reads and writes one results folder."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system releases the lock when its holder dies, however it dies."""
        check_folder(self.folder)
        lock = FileLock(self.folder / ".lock", timeout=0)
        with explained(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire()
            except Timeout:
                raise InputError(
                    f"{self.folder}: another zonecli command is writing here. Wait, or choose another folder with -o."
                ) from None
        try:
            for draft in self.folder.rglob(DRAFT_FILES):  # left by a command that was killed
                draft.unlink(missing_ok=True)
            yield
        finally:
            lock.release()

    def save(self, record: RunRecord) -> None:
        """Keep a finished run."""
        write_json(self._path(record.key), {"format": RUN_FORMAT} | record.model_dump(mode="json"))

    def load(self, grid: Grid) -> list[RunRecord | None]:
        """The stored run for each entry of the grid, or None."""
        records = {key: self._record(self._path(key)) for key in dict.fromkeys(entry.key for entry in grid.runs)}
        return [(record := records[entry.key]) and grid.as_entry(record, entry) for entry in grid.runs]

    def keys(self) -> set[str]:
        """Of every stored run."""
        return {path.stem for path in (self.folder / "runs").glob("*.json")}

    def all_records(self) -> list[RunRecord]:
        """Every stored run, of whichever grid, oldest first."""
        records = filter(None, (self._record(self._path(key)) for key in self.keys()))
        return sorted(records, key=lambda record: (record.finished, record.key))

    def save_grid(self, grid: Grid) -> None:
        """Make this the present grid."""
        write_json(self.folder / "grid.json", grid.model_dump(mode="json"))

    def load_grid(self) -> Grid:
        """The present grid."""
        if not (self.folder / "grid.json").exists():
            raise InputError(f"{self.folder}: this is not a folder that `zonecli compare` wrote: it has no grid.json.")
        return read_model(Grid, self.folder / "grid.json", GRID_FORMAT)

    def remove_outdated(self, written: list[Path], runs: str) -> None:
        """Delete the tables and figures that were drawn from other `runs` than these, and nothing else."""
        listing, digest = self.folder / ".drawn", hashlib.sha256(runs.encode()).hexdigest()
        names = {path.relative_to(self.folder).as_posix() for path in written}
        with explained(listing):
            earlier = set(listing.read_text(errors="replace").split() if listing.exists() else ())
            if digest in earlier:
                names |= earlier
            for path in [*self.folder.glob("tables/*"), *self.folder.glob("figures/*")]:
                if path.relative_to(self.folder).as_posix() in earlier - names:
                    path.unlink()
        write_text(listing, "\n".join(sorted({digest, *names})))

    def _path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"

    def _record(self, path: Path) -> RunRecord | None:
        if not path.exists():
            return None
        try:
            return read_model(RunRecord, path, RUN_FORMAT, upgraded_run)
        except NewerFormatError:
            raise
        except InputError as error:
            notices.warning("%s That run counts as missing.", str(error).splitlines()[0])
            return None
