"""Writes a new instance, and says what it holds."""

from pathlib import Path

from zonecli.cli.console import say
from zonecli.formats.instance_writer import save_instance
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.wording import counted


def write_instance(instance: Instance, path: Path) -> None:
    """Save it, and print one line with its sizes."""
    save_instance(instance, path)
    sizes = [
        counted(len(instance.stations), "station"),
        counted(int(instance.vehicles.sum()), "car"),
        f"{counted(len(instance.customers), 'customer')} ({counted(instance.requests, 'request')})",
        counted(instance.scenarios, "scenario"),
    ]
    if model_of(instance).has_clock:
        sizes[-1] += f" of {counted(instance.days_a_scenario, 'day')}"
    say(f"Wrote {path}: {', '.join(sizes)}.")
