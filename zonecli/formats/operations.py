"""Reads what version 3 adds to an instance: `operations`, and what a followed log keeps of its unseen customers."""

from typing import Any

import numpy as np

from zonecli import limits
from zonecli.errors import Faults, InputError
from zonecli.files.schema import Schema, validate
from zonecli.formats.json_columns import PlaceOf, check_keys, numbers, wrong_value
from zonecli.problem.instance import ESTIMATED, EmptySpells
from zonecli.problem.operations import Operations


class _Keyed(Schema):
    """So that an error names its place as "operations.staff.at"."""

    operations: Operations


def read_operations(data: object, faults: Faults) -> Operations | None:
    """None where there are none, or they cannot be used."""
    try:
        return None if data is None else validate(_Keyed, {"operations": data}).operations
    except InputError as error:
        for cause in str(error).splitlines():
            faults.add("", cause)
        return None


def read_estimated(values: list[Any], place_of: PlaceOf, faults: Faults) -> np.ndarray | None:
    """Each customer's place in `ESTIMATED`. None where no customer is marked."""
    if values.count(None) == len(values):
        return None
    for index in (index for index, value in enumerate(values) if value not in ESTIMATED):
        faults.add(place_of(index), wrong_value("estimated", f'"{ESTIMATED[1]}" or "{ESTIMATED[2]}"', values[index]))
    return np.array([ESTIMATED.index(value) if value in ESTIMATED else 0 for value in values], np.int8)


def read_empty_spells(data: object, stations: int, faults: Faults) -> EmptySpells | None:
    """From a list for each field. A station is a place in the list of stations."""
    if data is None:
        return None
    columns = [data.get(key) for key in EmptySpells._fields] if isinstance(data, dict) else [None]
    lengths = {len(column) if isinstance(column, list) else None for column in columns}
    if not isinstance(data, dict) or len(lengths) > 1 or None in lengths:
        faults.add("empty_spells", f"it should have equally long lists for {', '.join(EmptySpells._fields)}.")
        return None
    check_keys(data, EmptySpells._fields, "empty_spells", faults)
    highest = (stations - 1, limits.MINUTES, limits.MINUTES, limits.CUSTOMERS)
    station, start, end, expected = (
        numbers(data[key], key, (0, most), f"empty_spells.{key}[{{}}]".format, faults, whole=key == "station")
        for key, most in zip(EmptySpells._fields, highest, strict=True)
    )
    for index in np.flatnonzero(end < start)[:1]:
        faults.add(f"empty_spells.end[{index}]", "it is before its start.")
    if expected.sum() > limits.CUSTOMERS:
        faults.add("empty_spells", limits.beyond(round(expected.sum()), limits.CUSTOMERS, "expected customers"))
    return EmptySpells(station.astype(np.int32), start, end, expected)
