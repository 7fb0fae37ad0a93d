"""Tells apart the versions of one file format."""

from collections.abc import Mapping, Sequence
from typing import Any

from zonecli.errors import InputError, NewerFormatError, quoted
from zonecli.files.json_file import check_format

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
    try:
        check_format(data, known[-1], path)
    except NewerFormatError:
        raise
    except InputError:
        pass  # its message names one version only
    has = "has no format" if found is None else f"has the format {quoted(found)}"
    message = f'{path}: expected "format": {" or ".join(map(quoted, known))}, but the file {has}.'
    kind = str(found).partition("/")[0]
    is_mix_up = kind in MIX_UPS and not known[-1].startswith(kind)
    raise InputError(f"{message} {MIX_UPS[kind]}" if is_mix_up else message)
