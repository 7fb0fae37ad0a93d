"""A results folder: one file for each finished run, the list of the present grid, and `runs.csv`."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from filelock import FileLock, Timeout
from pydantic import Field

from zonecli.errors import InputError, NewerFormatError, notices
from zonecli.experiments.record import RUN_FORMAT, RunRecord
from zonecli.files.json_file import read_model, write_json
from zonecli.files.output import check_folder, explained, write_text
from zonecli.files.schema import Schema
from zonecli.files.text import PathLike

GRID_FORMAT = "zonecli-grid/1"


class Entry(Schema):
    """A run under the names that the present grid gives it."""

    key: Annotated[str, Field(pattern="^[0-9a-f]+$")]
    label: str
    instance: str


class Grid(Schema):
    format: str = GRID_FORMAT
    name: str
    runs: list[Entry]


class Store:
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
            for draft in self.folder.rglob(".????????????????.part"):  # left by a command that was killed
                draft.unlink(missing_ok=True)
            yield
        finally:
            lock.release()

    def save(self, record: RunRecord) -> None:
        write_json(self._path(record.key), {"format": RUN_FORMAT} | record.model_dump(mode="json"))

    def load(self, entry: Entry) -> RunRecord | None:
        record = self._record(self._path(entry.key))
        if record is None:
            return None
        return record.model_copy(
            update={"label": entry.label, "instance": record.instance.model_copy(update={"name": entry.instance})}
        )

    def keys(self) -> set[str]:
        return {path.stem for path in (self.folder / "runs").glob("*.json")}

    def all_records(self) -> list[RunRecord]:
        records = filter(None, (self._record(self._path(key)) for key in self.keys()))
        return sorted(records, key=lambda record: (record.finished, record.key))

    def save_grid(self, grid: Grid) -> None:
        write_json(self.folder / "grid.json", grid.model_dump())

    def load_grid(self) -> Grid:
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
            return read_model(RunRecord, path, RUN_FORMAT)
        except NewerFormatError:
            raise
        except InputError as error:
            notices.warning("%s That run counts as missing.", str(error).splitlines()[0])
            return None
