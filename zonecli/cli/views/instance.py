"""Writes a new instance, and says what it holds and how its files were read."""

from collections.abc import Sequence
from pathlib import Path

from zonecli.cli.console import say
from zonecli.formats.instance_writer import save_instance
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.provenance import FileAccount
from zonecli.wording import counted


def write_instance(instance: Instance, path: Path) -> None:
    """Save it, and print one line with its sizes."""
    save_instance(instance, path)
    customers = f"{counted(len(instance.customers), 'customer')} ({counted(instance.requests, 'request')})"
    if count := instance.provenance.headcount:
        estimated = counted(count.no_car + count.lower_fee, "estimated customer")
        customers = f"{counted(count.logged, 'logged trip')} and {estimated}"
    sizes = [
        counted(len(instance.stations), "station"),
        counted(int(instance.vehicles.sum()), "car"),
        customers,
        counted(instance.scenarios, "scenario"),
    ]
    if model_of(instance).has_clock:
        sizes[-1] += f" of {counted(instance.days_a_scenario, 'day')}"
    say(f"Wrote {path}: {', '.join(sizes)}.")


def print_accounts(files: Sequence[FileAccount]) -> None:
    """For each file, what was taken for what, and which rows were left out."""
    for file in files:
        sheet = "" if file.sheet is None else f', sheet "{file.sheet}"'
        say(f"{file.file}{sheet}: {file.used:,} of {file.rows:,} rows used", style="bold")
        roles = ", ".join(f'{role} = "{name}"' for role, name in file.columns.items())
        say("  " + "; ".join([roles, *file.notes]))
        for left in file.left_out:
            say(f"  left out {left.rows:,}: {left.reason} (first at {left.first})")
