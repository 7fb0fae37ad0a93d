"""The columns and marks that a comparison's tables share."""

from collections.abc import Sequence

from zonecli.reports.run_views import ShownRun

UNSOLVED = "*"
MISSING = "-"


class Conditions:
    """The columns that say under what conditions a row holds. `besides` names those that the table has anyway.

    With `families`, a first column names the instances that are not averaged with others, if there are any.
    """

    def __init__(self, runs: Sequence[ShownRun], besides: Sequence[str] = (), families: bool = False) -> None:
        self.names = list(runs[0].conditions_besides(besides)) if runs else []
        self.has_families = families and any(run.family for run in runs)

    @property
    def headers(self) -> list[str]:
        """A condition goes by its name in the config."""
        return ["Instance", *self.names] if self.has_families else self.names

    def cells(self, run: ShownRun) -> list[str]:
        """The run's value in each column."""
        cells = [run.conditions[name] for name in self.names]
        return [run.family or MISSING, *cells] if self.has_families else cells


def starred(text: str, solved: bool) -> str:
    """A figure, marked if it comes from a run that was not solved."""
    return text if solved else text + UNSOLVED


def count_text(count: float | None) -> str:
    """A count, or a mean of counts, as a whole number."""
    return MISSING if count is None else f"{count:.0f}"


def in_currency(text: str, runs: Sequence[ShownRun]) -> str:
    """The text and then "(EUR)". Where the runs have several currencies, a column names each row's."""
    currencies = {run.currency for run in runs}
    return f"{text} ({currencies.pop()})" if len(currencies) == 1 else text
