"""What an adapter is asked and what it answers. Values and bounds are those of the model, which maximises."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

import numpy as np

from zonecli.errors import InputError, quoted

if TYPE_CHECKING:
    from zonecli.methods.mip.matrix import Row

ABSOLUTE_GAP = 1e-7  # a tenth of what `optimal` allows


@dataclass(frozen=True)
class Availability:
    """Whether a solver can be used here."""

    version: str | None  # None if it is not installed
    licence: str = "open source"
    licensed: bool = True


class LazyCuts(Protocol):
    """What a solver asks at each candidate in its tree."""

    def accepts(self, values: np.ndarray) -> bool:
        """Whether an integer point needs no cut."""

    def cuts(self, values: np.ndarray) -> "list[Row]":
        """The rows that cut off a point that was not accepted. The same point gives the same rows."""


@dataclass(frozen=True)
class SolverCall:
    """One call of a solver.

    Attributes:
        options: The user's own, under the solver's names. They are set last.
        relaxed: Solve the LP, and give its duals.
        cutoff: Solutions at or below this are of no interest.
        is_small: The model is one of many tiny ones, on which a solver's heuristics and restarts only cost time.
    """

    seconds: float
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    options: Mapping[str, str] = field(default_factory=dict)
    should_stop: Callable[[], bool] = lambda: False
    on_solution: Callable[[np.ndarray], object] = lambda values: None
    on_bound: Callable[[float], None] = lambda bound: None
    lazy: LazyCuts | None = None
    relaxed: bool = False
    cutoff: float = -math.inf
    is_small: bool = False

    @property
    def safe_gap(self) -> float:
        """Solvers divide by the bound, the incumbent or the smaller. Meeting this meets ours in each case."""
        return self.gap / (1 + self.gap)


@dataclass(frozen=True)
class Outcome:
    """What a solver found. A bound of minus infinity says that there is no solution."""

    values: np.ndarray | None  # None without a solution
    bound: float = math.inf
    nodes: int = 0
    timed_out: bool = False
    duals: np.ndarray | None = None  # of an LP's rows: what a unit more on the row's side would gain


INFEASIBLE = Outcome(None, -math.inf)


class CallbackGuard:
    """Solvers swallow an exception raised in a callback, and may then report an optimum."""

    def __init__(self) -> None:
        self.error: BaseException | None = None

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Keep the first exception of the code inside."""
        try:
            yield
        except BaseException as error:
            self.error = self.error or error

    def raise_any(self) -> None:
        """Raise it, once the solver has returned."""
        if self.error:
            raise self.error


def model_bound(minimised: float) -> float:
    """The model's upper bound from a solver's lower one, whatever it uses for infinity."""
    return -minimised if abs(minimised) < 1e19 else math.inf


def bad_option(solver: str, name: str, value: str) -> InputError:
    """The error for a user's option that the solver does not take."""
    return InputError(f"{solver} has no option {quoted(name)}, or does not take {quoted(value)} for it.")
