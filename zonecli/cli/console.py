"""The two streams: `say` prints results, and `notify` everything that should stay out of a pipe."""

import json
import logging
import sys
from collections.abc import Mapping
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segments
from rich.table import Table

from zonecli.errors import notices
from zonecli.reports.text_table import TextTable

PIPE_WIDTH = 200
MOST_CELLS_WRAPPED = 2_000  # rich takes a second for some 7,000


def _console(stderr: bool) -> Console:
    # Markup is off for good: station names and paths are users' text.
    terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if terminal else PIPE_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


out, err = _console(stderr=False), _console(stderr=True)


def printable(text: str) -> str:
    """Text with no control character that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def say(text: str = "", style: str | None = None) -> None:
    """Print a result on standard output."""
    out.print(printable(text), style=style, soft_wrap=not sys.stdout.isatty())


def notify(text: str, style: str | None = None) -> None:
    """Print a notice on standard error."""
    err.print(printable(text), style=style, soft_wrap=not sys.stderr.isatty())


def print_json(data: Mapping[str, Any]) -> None:
    """Print one JSON object on one line."""
    print(json.dumps(data, allow_nan=False))


def print_table(table: TextTable) -> None:
    """In a narrow window only text is wrapped, never a number. A table that still does not fit runs over."""
    say()
    if table.title:
        say(table.title, style="bold")
    (_print_wrapped if len(table.rows) * len(table.headers) <= MOST_CELLS_WRAPPED else _print_plain)(table)
    if table.note:
        say(table.note, style="dim")


def _print_wrapped(table: TextTable) -> None:
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for place, header in enumerate(table.headers):
        cells = [header, *(row[place] for row in table.rows)]
        is_text = place < table.text_columns
        unbreakable = " ".join(cells).split() if is_text else header.split() + cells[1:]
        width = max(map(cell_len, unbreakable), default=1)
        grid.add_column(printable(header), justify="left" if is_text else "right", min_width=width, overflow="fold")
    for row in table.rows:
        grid.add_row(*map(printable, row))
    least = sum((column.min_width or 0) + 2 for column in grid.columns)
    lines = out.render_lines(grid, out.options.update(width=max(out.width, least)), pad=False, new_lines=True)
    out.print(Segments(segment for line in lines for segment in line), end="", crop=False)


def _print_plain(table: TextTable) -> None:
    columns = []
    for place, cells in enumerate(zip(table.headers, *table.rows, strict=True)):
        shown = {cell: printable(cell).replace("\n", " ") for cell in set(cells)}
        width = max(map(cell_len, shown.values()))
        for cell, text in shown.items():
            padding = " " * (width - cell_len(text))
            shown[cell] = text + padding if place < table.text_columns else padding + text
        columns.append([shown[cell] for cell in cells])
    header, *lines = map("  ".join, zip(*columns, strict=True))
    print(header, "-" * cell_len(header), *lines, sep="\n", file=out.file)


class _NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        notify(record.getMessage(), style="yellow" if record.levelno >= logging.WARNING else "dim")


def show_notices() -> None:
    """Send the package's notices to standard error."""
    notices.handlers = [_NoticeHandler()]
    notices.setLevel(logging.INFO)
    notices.propagate = False
