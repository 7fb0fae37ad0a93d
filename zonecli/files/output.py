"""Writes that either finish or leave the old file as it was."""

import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from zonecli.errors import InputError, notices
from zonecli.files.text import PathLike

# Within `written_together`: each finished draft, and the file whose place it will take.
_waiting: ContextVar[list[tuple[Path, Path]] | None] = ContextVar("waiting_drafts", default=None)


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any long work, a path that cannot be written or that is one of the inputs."""
    with explained(path):
        if Path(path).is_dir():
            raise InputError(f"{path}: this is a folder. Give a file name to write to.")
        for source in inputs:
            if source is not None and same_file(path, source):
                raise InputError(f"{path}: writing it would overwrite {source}. Choose another name.")
        if not _is_device(path):
            _probe(Path(path).resolve().parent)


def mention_json(path: PathLike, advice: str = "") -> None:
    """Say so where JSON is about to be written under a name that promises something else, such as plan.csv."""
    if Path(path).suffix.lower() not in ("", ".json"):
        notices.warning("%s", f"{path} will hold JSON, whatever its name. {advice}".strip())


def check_folder(path: PathLike) -> None:
    """Refuse, before any long work, a folder that cannot be written to."""
    with explained(path):
        _probe(Path(path).resolve())


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths lead to one file, also through links or before it exists."""
    try:
        return Path(first).samefile(second)
    except OSError:
        return Path(first).resolve() == Path(second).resolve()


@contextmanager
def atomic_file(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole and on disk."""
    with explained(path):
        if _is_device(path):
            with Path(path).open("wb") as device:
                yield device
            return
        target = Path(path).resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                draft.chmod(target.stat().st_mode)
            if (waiting := _waiting.get()) is None:
                draft.replace(target)
            else:
                waiting.append((draft, target))
        except BaseException:
            draft.unlink(missing_ok=True)
            raise


@contextmanager
def written_together() -> Iterator[None]:
    """The files that `atomic_file` writes inside the block take their places at its end: all of them, or none."""
    if _waiting.get() is not None:
        yield
        return
    waiting: list[tuple[Path, Path]] = []
    token = _waiting.set(waiting)
    try:
        yield
        _replace_all(waiting)
    finally:
        _waiting.reset(token)
        for draft, _ in waiting:
            draft.unlink(missing_ok=True)


def _replace_all(drafts: list[tuple[Path, Path]]) -> None:
    """Every old file goes before any new one comes, so that even a killed process leaves no mix of the two."""
    mark = secrets.token_hex(4)
    set_aside = {target: target.with_name(f"{target.name}.{mark}.old") for _, target in drafts if target.exists()}
    try:
        for target, old in set_aside.items():
            with explained(target):
                target.replace(old)
        for draft, target in drafts:
            with explained(target):
                draft.replace(target)
    except BaseException:
        for draft, target in drafts:
            if not draft.exists():
                target.unlink(missing_ok=True)
        for target, old in set_aside.items():
            if old.exists():
                old.replace(target)
        raise
    for old in set_aside.values():
        old.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 atomically."""
    with atomic_file(path) as file:
        file.write(text.encode(errors="replace"))


@contextmanager
def explained(path: PathLike) -> Iterator[None]:
    """Turn the system's refusal to write into a message that names the path."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error


def _is_device(path: PathLike) -> bool:
    """Pipes and devices are written in place: renaming over one would replace it."""
    return Path(path).exists() and not Path(path).is_file() and not Path(path).is_dir()


def _probe(folder: Path) -> None:
    existing = next(parent for parent in (folder, *folder.parents) if parent.exists())
    with tempfile.TemporaryFile(dir=existing, buffering=0) as file:
        file.write(b"0")
