"""An advice, and its progress, on a terminal."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from zonecli.advice.result import Advice
from zonecli.cli.console import err, notify, print_table, say
from zonecli.cli.progress import PLAIN_LINE_SECONDS, live_bar
from zonecli.cli.views.solution import print_plan
from zonecli.reports import advice_words as words
from zonecli.reports.text_table import TextTable


def print_advice(advice: Advice) -> None:
    """The recommendation first, then its reasons, the figures and the prices."""
    say(words.headline(advice), style="bold")
    for sentence in words.outcome(advice):
        say(sentence)
    for sentence in words.doubts(advice):
        say(sentence, style="yellow")
    say()
    for sentence in words.reasons(advice):
        say(sentence)
    print_table(_a_column_an_option(words.options_table(advice)))
    if advice.advised is advice.candidate:
        print_plan(advice.plan, advice.currency)
    for table in words.tables(advice):
        print_table(table)
    say()
    for sentence in filter(None, [*words.response_sentences(advice), words.other_flat_fees(advice)]):
        if sentence not in " ".join(words.doubts(advice)):
            say(sentence)


@contextmanager
def advice_progress() -> Iterator[Callable[[float], None]]:
    """A live bar on a terminal, and an occasional plain line anywhere else."""
    next_line = time.monotonic() + PLAIN_LINE_SECONDS
    with live_bar() as bar:
        task = bar.add_task("preparing", total=1)

        def show(share_done: float) -> None:
            nonlocal next_line
            description = f"{share_done:.0%} of the plans tried"
            bar.update(task, description=description, completed=share_done)
            if not err.is_terminal and time.monotonic() >= next_line:
                next_line = time.monotonic() + PLAIN_LINE_SECONDS
                notify(description)

        yield show


def _a_column_an_option(table: words.OptionsTable) -> TextTable:
    """Turned on its side, with the intervals on rows of their own, the table fits 80 columns."""
    rows = []
    for measure, cells in zip(table.measures, zip(*table.rows.values(), strict=True), strict=True):
        rows.append([measure, *(cell.figure for cell in cells)])
        if any(cell.interval for cell in cells):
            rows.append(["", *(cell.interval for cell in cells)])
    return TextTable("options", table.title, ["A day", *table.rows], rows, note=table.note)
