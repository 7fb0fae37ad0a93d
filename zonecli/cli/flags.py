"""The arguments that several commands share, and small helpers for reading flags."""

from pathlib import Path
from typing import Annotated, Any

import typer

from zonecli.errors import InputError, quoted


def flag(help_text: str, *names: str, metavar: str | None = None, **more: Any) -> Any:
    """A flag, with its default, if any, stated in its help."""
    return typer.Option(*names, help=help_text, metavar=metavar, show_default=False, **more)


InstanceFile = Annotated[Path, typer.Argument(metavar="INSTANCE", help="An instance file.")]
SolutionFile = Annotated[
    Path,
    typer.Argument(metavar="SOLUTION", help="A plan: a file that `solve` or `advise` wrote, or a folder of `export`."),
]
StreetsFile = Annotated[
    Path | None, flag("A GeoJSON file of roads or water, to draw beneath the map.", "--streets", metavar="FILE.geojson")
]
AsJson = Annotated[bool, flag("Print one JSON object, and nothing else, on standard output.", "--json")]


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
