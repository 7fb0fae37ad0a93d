"""The errors that zonecli raises on purpose, and the channel for its notices."""

import difflib
import importlib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any

notices = logging.getLogger("zonecli")

MOST_FAULTS_SHOWN = 20  # a screenful
LONGEST_QUOTE = 60  # characters: enough to find a value by, and a message stays on one line
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130  # exit codes
# A logging handler would miss the warnings of a caller who has turned the notices down, and hear other threads'.
_kept: ContextVar[list[str] | None] = ContextVar("kept_warnings", default=None)


class ZonecliError(Exception):
    """Something went wrong that the message explains without a traceback."""


class InputError(ZonecliError, ValueError):
    """A file, flag or setting cannot be used."""


class NewerFormatError(InputError):
    """A file was written by a later release."""


class InvalidPlanError(InputError):
    """A plan is not valid for a problem. The message has a line for each fault."""


class CrossCheckError(ZonecliError):
    """One run's plan beats another's bound on the same problem, so one of the two is wrong."""


class SolverError(ZonecliError):
    """A solver failed, or it or a method gave an answer that cannot be trusted."""


class NoPlanError(ZonecliError):
    """There is no plan: none meets the rules, or the method was stopped before it had one.

    Attributes:
        bound: No plan earns more. It is minus infinity where it is proven that no plan meets the rules.
        seconds: The time used.
        interrupted: Whether Ctrl-C stopped the method.
        statistics: What the method did, as in a solution.
    """

    def __init__(self, message: str, bound: float, seconds: float, interrupted: bool, statistics: Any = None) -> None:
        super().__init__(message, bound, seconds, interrupted, statistics)
        self.bound, self.seconds, self.interrupted, self.statistics = bound, seconds, interrupted, statistics

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that no plan meets the rules."""
        return self.bound == float("-inf")

    def __str__(self) -> str:
        return str(self.args[0])


class Faults:
    """Collects what is wrong with one file, so that the user hears all of it at once."""

    def __init__(self, file: object) -> None:
        self.file = str(file)
        self.count = 0
        self._shown: list[str] = []

    def add(self, place: str, cause: str) -> None:
        """Note a fault. `place` is a line or a key, and may be empty."""
        self.count += 1
        if len(self._shown) < MOST_FAULTS_SHOWN:
            where = ", ".join(part for part in (self.file, place) if part)
            self._shown.append(f"{where}: {cause}" if where else cause)

    def raise_any(self, kind: type[InputError] = InputError) -> None:
        """Raise one error with a line for each fault, if there are any."""
        lines = list(self._shown)
        if self.count > len(lines):
            lines.append(f"... and {self.count - len(lines):,} more.")
        if lines:
            raise kind("\n".join(lines))


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = str(value)
    if len(text) > LONGEST_QUOTE:
        text = text[:LONGEST_QUOTE] + "..."
    text = "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
    return f'"{text}"' if isinstance(value, str) else text


def suggestion(word: str, known: Iterable[str]) -> str:
    """A ' Did you mean ...?' for a near miss, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:LONGEST_QUOTE].lower(), by_lower_case, n=1)
    return f' Did you mean "{by_lower_case[close[0]]}"?' if close else ""


def install_hint(extra: str) -> str:
    """How to get one of the package's extras."""
    return f'run pip install ".[{extra}]" in the zonecli folder'


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f'{purpose} needs the "{extra}" extra: {install_hint(extra)}.') from error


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
