"""The arguments that several commands share, and small helpers for reading flags."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from zonecli.errors import InputError, quoted
from zonecli.solving.registry import METHODS


def option(help_text: str, *names: str, metavar: str | None = None, **more: Any) -> Any:
    """A flag whose help states its default in words."""
    return typer.Option(*names, help=help_text, metavar=metavar, show_default=False, **more)


def method_names(incomplete: str) -> list[str]:
    """For the shell's completion."""
    return [name for name in METHODS if name.startswith(incomplete)]


InstanceFile = Annotated[Path, typer.Argument(metavar="INSTANCE", help="An instance file.")]
SolutionFile = Annotated[Path, typer.Argument(metavar="SOLUTION", help="A file that `solve -o` wrote.")]
AsJson = Annotated[bool, option("Print one JSON object, and nothing else, on standard output.", "--json")]
TimeLimit = Annotated[float | None, option("Seconds for building and solving. Default: 60.", metavar="SECONDS")]
Gap = Annotated[float | None, option("Stop at this relative gap; 0.005 is 0.5%. Default: 0.", metavar="SHARE")]
Threads = Annotated[int | None, option("Threads for one solve. Default: all cores.", metavar="N")]
Scheduler = Annotated[str | None, option("Use the Dask cluster with this scheduler.", metavar="ADDRESS")]
RulesFile = Annotated[
    Path | None, option("The tariff, zone sizes, and stations together or apart.", "--rules", metavar="FILE.yaml")
]
TariffShape = Annotated[
    Literal["pair", "destination", "origin"] | None,
    option("One fee for each pair of zones (the default), each destination zone, or each origin zone.", "--tariff"),
]
Fees = Annotated[str | None, option("The menu of drop-off fees. Default: -1,0,1,2,3.", metavar="A,B,...")]


def given(**flags: Any) -> dict[str, Any]:
    """The flags that were given, so that the rest keep their defaults or a config's values."""
    return {name: value for name, value in flags.items() if value is not None and value not in ([], {})}


def pairs(flag: str, entries: list[str] | None) -> dict[str, str]:
    """The NAME=VALUE entries of a repeatable flag."""
    for entry in entries or ():
        if "=" not in entry:
            raise InputError(f"{flag} takes NAME=VALUE, but got {quoted(entry)}.")
    return {name.strip(): value.strip() for name, _, value in (entry.partition("=") for entry in entries or ())}


def nested_settings(entries: list[str] | None) -> dict[str, Any]:
    """From `--set bd.zoning_cuts=false` to {"bd": {"zoning_cuts": "false"}}."""
    from zonecli.files.schema import overlay

    settings: dict[str, Any] = {}
    for name, text in pairs("--set", entries).items():
        value: Any = text
        if text == "null":
            value = None
        elif text.startswith("["):
            value = text.strip("[]").split(",")
        for key in reversed(name.split(".")):
            value = {key: value}
        settings = overlay(settings, value)
    return settings


def listed(text: str | None) -> list[str] | None:
    """The items of a flag's comma-separated value."""
    return None if text is None else text.split(",")
