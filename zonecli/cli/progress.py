"""Live progress on a terminal; an occasional plain line anywhere else."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from zonecli.cli.console import err, notify
from zonecli.solving.job import Progress
from zonecli.wording import money, percent

PLAIN_LINE_SECONDS = 10


def live_bar() -> Any:
    """A rich progress display that leaves no trace, and shows nothing unless it is on a terminal."""
    from rich.progress import BarColumn, SpinnerColumn, TextColumn
    from rich.progress import Progress as Bar

    columns = (SpinnerColumn(), BarColumn(bar_width=12), TextColumn("{task.description}", markup=False))
    return Bar(*columns, console=err, transient=True, redirect_stdout=False, disable=not err.is_terminal)


def clock_text(seconds: float) -> str:
    """Such as 01:05, or 2:01:05."""
    return str(timedelta(seconds=round(seconds))).removeprefix("0:")


def step_progress(doing: str, steps: Sequence[str]) -> Iterator[str]:
    """Yield the steps, and show which one is under way."""
    with live_bar() as bar:
        task = bar.add_task(doing, total=len(steps))
        for done, step in enumerate(steps):
            text = f"{doing} {done + 1} of {len(steps)}: {step}"
            bar.update(task, description=text, completed=done)
            if not err.is_terminal:
                notify(text)
            yield step


@contextmanager
def solve_progress(time_limit: float) -> Iterator[Callable[[Progress], None]]:
    """Gives the `on_progress` for one solve."""
    if not err.is_terminal:
        yield _PlainLines()
        return
    with live_bar() as bar:
        task = bar.add_task("preparing", total=1)

        def show(progress: Progress) -> None:
            if progress.seconds:
                bar.update(
                    task,
                    description=_describe(progress),
                    completed=progress.share_done or progress.seconds / time_limit,
                )

        yield show


class _PlainLines:
    next_line = PLAIN_LINE_SECONDS

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self.next_line:
            self.next_line += max(PLAIN_LINE_SECONDS, self.next_line // 5)
            notify(f"{progress.seconds:.0f} s: {_describe(progress)}")


def _describe(progress: Progress) -> str:
    figures = f"incumbent {money(progress.incumbent)}  bound {money(progress.bound)}  gap {percent(progress.gap)}"
    done = "" if progress.share_done is None else f"{progress.share_done:.0%} "
    return f"{done}{clock_text(progress.seconds_left)} left  {figures}"
