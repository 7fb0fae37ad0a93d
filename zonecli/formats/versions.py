"""Which kind and version of our own files one is."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from zonecli.errors import Faults, InputError, NewerFormatError, quoted
from zonecli.files.json_file import read_json
from zonecli.files.schema import Model, validate
from zonecli.files.text import PathLike

# What to tell someone who has given one of our files in place of another.
MIX_UPS = {
    "zonecli-instance": "It is an instance, and a plan is needed here. A command that takes both takes the plan first.",
    "zonecli-solution": "It is a plan, and an instance is needed here. A command that takes both takes the plan first.",
    "zonecli-advice": "It holds the figures of `zonecli advise`. The advised prices are in plan.json, beside it.",
}


def format_of(data: Mapping[str, Any], known: Sequence[str], path: object) -> str:
    """Which of the `known` formats, oldest first, a file has. Refuses another kind of file, or a newer version."""
    found = data.get("format")
    if found in known:
        return str(found)
    kind, _, version = str(found).partition("/")
    own_kind, _, newest = known[-1].partition("/")
    if kind == own_kind and version.isdecimal() and len(version) < 9 and int(version) > int(newest):
        raise NewerFormatError(f'{path}: its format "{found}" is newer than "{known[-1]}". Upgrade zonecli.')
    has = "has no format" if found is None else f"has the format {quoted(found)}"
    message = f'{path}: expected "format": {" or ".join(map(quoted, known))}, but the file {has}.'
    is_mix_up = kind in MIX_UPS and kind != own_kind
    raise InputError(f"{message} {MIX_UPS[kind]}" if is_mix_up else message)


def read_model(
    model: type[Model], path: PathLike, expected_format: str, upgrade: Callable[[dict[str, Any]], dict[str, Any]] = dict
) -> Model:
    """A file of one of our formats, checked against its model. Raises InputError with all of its faults."""
    faults = Faults(path)
    data = read_json(path, faults)
    format_of(data, [expected_format], path)
    return validate(model, upgrade(data), faults)
