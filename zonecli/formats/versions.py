"""Tells apart the versions of one file format."""

from collections.abc import Mapping, Sequence
from typing import Any

from zonecli.errors import InputError, NewerFormatError, quoted
from zonecli.files.json_file import check_format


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
    raise InputError(f'{path}: expected "format": {" or ".join(map(quoted, known))}, but the file {has}.')
