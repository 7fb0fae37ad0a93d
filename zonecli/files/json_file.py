"""JSON, read strictly and within limits."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted
from zonecli.files.output import write_text
from zonecli.files.text import PathLike, opened, read_text

SCAN_ABOVE_BYTES = 10_000_000  # a smaller file cannot fill the memory, whatever it holds
CHUNK_BYTES, LONGEST_MARK = 4 * 2**20, 32
NEARBY = 200  # characters around a fault that are searched for its cause
# Counting marks is far cheaper than parsing, so an oversized file is refused before it fills memory.
MOST_MARKS = {
    b"{": (limits.CUSTOMERS + 20 * limits.STATIONS, f"objects (at most {limits.CUSTOMERS:,} customers)"),
    b"[": (limits.CUSTOMERS, "lists"),
    b",": (limits.STATIONS**2 + 7 * limits.CUSTOMERS, "values"),
}


def read_json(
    path: PathLike,
    faults: Faults | None = None,
    most_marks: Mapping[bytes, tuple[int, str]] = MOST_MARKS,
    encoding: str | None = None,
) -> dict[str, Any]:
    """The object in a JSON file. Repeated keys are added to `faults`, or raised if there is none."""
    _refuse_oversized(path, most_marks)
    found = faults or Faults(path)

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            first, value = pairs[0]
            found.add(
                f"the object that starts with {quoted(first)}: {quoted(value)}", f"the key {quoted(key)} is repeated."
            )
        return result

    text = read_text(path, encoding=encoding)
    try:
        data = json.loads(text, object_pairs_hook=mapping)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg}).{likely_slip(text, error.pos)}"
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise InputError(f"{path}: {too_deep()}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: a number has thousands of digits.") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: expected a JSON object, but found {quoted(data)}.")
    if faults is None:
        found.raise_any()
    return data


def write_json(path: PathLike, data: Mapping[str, Any]) -> None:
    """Write JSON atomically, a value to a line."""
    write_text(path, json.dumps(data, indent=1, allow_nan=False) + "\n")


def too_deep() -> str:
    """The words for input that is nested beyond the limit."""
    return f"it is nested deeper than the limit of {limits.NESTING} levels."


def free_form_fault(value: object) -> str | None:
    """Why a value of no fixed shape could not be written back as JSON, if it could not."""
    level = [value]
    for _ in range(limits.NESTING):
        nested = [item for item in level if isinstance(item, dict | list)]
        level = [child for item in nested for child in (item.values() if isinstance(item, dict) else item)]
    if level:
        return too_deep()
    try:
        json.dumps(value, allow_nan=False, ensure_ascii=False).encode()
    except (TypeError, ValueError):
        return "it holds a value that is not a finite number or valid text."
    return None


def likely_slip(text: str, position: int) -> str:
    """A sentence on what most likely makes JSON invalid at that position, or nothing."""
    before, after = text[max(0, position - NEARBY) : position].rstrip(), text[position : position + NEARBY].lstrip()
    if not before and re.match(r"[^{\n]*[,;\t]", after):
        return " A table of stations or trips goes through `zonecli import trips` first."
    if after.startswith(("//", "/*", "#", "```")):
        return " JSON takes no comments or code fences."
    if re.match(r",\s*[]}]", before[-1:] + after) or re.match(r",\s*[]}]", after):
        return " Remove the comma before the closing bracket."
    if text[:NEARBY].lstrip().startswith("{") and not text[-NEARBY:].rstrip().endswith("}"):
        return " The file looks cut off."
    return ""


def _refuse_oversized(path: PathLike, most_marks: Mapping[bytes, tuple[int, str]]) -> None:
    if not Path(path).is_file():
        return
    with opened(path) as file:
        if Path(path).stat().st_size <= SCAN_ABOVE_BYTES:
            return
        seen: Counter[bytes] = Counter()
        tail = b""
        while chunk := file.read(CHUNK_BYTES):
            for mark, (limit, what) in most_marks.items():
                seen[mark] += (tail + chunk).count(mark) - tail.count(mark)
                if seen[mark] > limit:
                    raise InputError(f"{path}: it holds more than the limit of {limit:,} {what}.")
            tail = chunk[-LONGEST_MARK:]
