"""Checks on whole columns of parsed JSON: fast when all is well, exact about the place when not."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from zonecli import limits
from zonecli.errors import Faults, quoted, suggestion

PlaceOf = Callable[[int], str]
MISSING = object()


def plain_data(value: Any, depth: int = 0) -> Any:
    """What JSON would give: numpy's values as Python's, tuples and arrays as lists, and any mapping as a dict."""
    if type(value) in (str, float, int) or depth > limits.NESTING:
        return value
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain_data(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item, depth + 1) for item in value]
    return value


def check_keys(record: dict[str, Any], known: Collection[str], place: str, faults: Faults) -> None:
    """Report each key that is not known, with the one that may have been meant."""
    for key in record:
        if key not in known:
            hint = suggestion(key, known) if faults.count < 100 else ""
            faults.add(place, f"unknown key {quoted(key)}.{hint}")


def records(rows: object, name: str, known: Collection[str], faults: Faults) -> list[dict[str, Any]] | None:
    """A list of objects, with any unknown key reported; None if it is not such a list."""
    if not isinstance(rows, list):
        faults.add("", wrong_value(name, "a list", rows))
        return None
    if set(map(type, rows)) - {dict}:
        index = next(index for index, row in enumerate(rows) if not isinstance(row, dict))
        faults.add(f"{name}[{index}]", f"expected an object, but found {quoted(rows[index])}.")
        return None
    if not set().union(*rows) <= set(known):
        for index, row in enumerate(rows):
            check_keys(row, known, f"{name}[{index}]", faults)
    return rows


def numbers(
    values: list[Any],
    name: str,
    span: tuple[float, float],
    place_of: PlaceOf,
    faults: Faults,
    whole: bool = False,
    nullable: bool = False,
) -> np.ndarray:
    """The values as floats, null as NaN. One that is out of place is reported and read as zero."""
    low, high = span
    kinds = {int, float, type(None)} if nullable else {int, float}
    try:
        if set(map(type, values)) <= kinds:
            array = np.array(values, float)
            fine = (array >= low) & (array <= high)
            if whole:
                fine &= array == np.floor(array)
            if np.count_nonzero(~fine) == (values.count(None) if nullable else 0):
                return array
    except OverflowError:
        pass
    wanted = f"{'a whole number' if whole else 'a number'} from {low:,.0f} to {high:,.0f}"
    if nullable:
        wanted += " or null"
    array = np.zeros(len(values))
    for index, value in enumerate(values):
        if type(value) in kinds and (value is None or (low <= value <= high and not (whole and value % 1))):
            array[index] = np.nan if value is None else value
        else:
            faults.add(place_of(index), wrong_value(name, wanted, value))
    return array


def text(value: object, name: str, place: str, faults: Faults) -> str:
    """Text, or a whole number written where text belongs."""
    if type(value) is int or (isinstance(value, str) and value.strip() and _encodable(value)):
        return str(value)
    faults.add(place, wrong_value(name, "text", value))
    return ""


def wrong_value(name: str, wanted: str, value: object) -> str:
    """The sentence for a key that is missing, or that does not hold what is `wanted`."""
    if value is MISSING:
        return f'"{name}" is missing.'
    return f'"{name}" should be {wanted}, but it is {quoted(value)}.'


def _encodable(value: str) -> bool:
    return value.isascii() or not any("\ud800" <= character <= "\udfff" for character in value)
