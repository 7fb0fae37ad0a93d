"""Warnings about a user's files, which are shown at once and can also be kept with what is made from the files."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from zonecli.errors import notices

# A logging handler would miss the warnings of a caller who has turned the notices down, and hear other threads'.
_kept: ContextVar[list[str] | None] = ContextVar("kept_warnings", default=None)


def warn(sentence: str) -> None:
    """Give a warning. Within `keeping_warnings`, one that was given already is not repeated."""
    kept = _kept.get()
    if kept is not None:
        if sentence in kept:
            return
        kept.append(sentence)
    notices.warning("%s", sentence)


@contextmanager
def keeping_warnings() -> Iterator[list[str]]:
    """Yield a list that gathers every warning given inside the block."""
    kept: list[str] = []
    token = _kept.set(kept)
    try:
        yield kept
    finally:
        _kept.reset(token)
