"""Makes an instance from data frames."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from zonecli.errors import InputError
from zonecli.formats.instance_reader import (
    CUSTOMER_KEYS,
    INSTANCE_FORMAT,
    INSTANCE_FORMAT_WITH_OPERATIONS,
    INSTANCE_FORMAT_WITH_TIMES,
    STATION_KEYS,
    TIME_KEYS,
    instance_from_dict,
)
from zonecli.problem.instance import Instance


def instance_from_frames(
    stations: Any,
    customers: Any,
    fees: Sequence[float],
    *,
    distance: Any = None,
    scenarios: int | None = None,
    name: str = "instance",
    currency: str = "EUR",
    operations: Mapping[str, Any] | None = None,
) -> Instance:
    """An instance from two tables: polars or pandas frames, or mappings of columns. Other columns are left out.

    Args:
        stations: The columns `id`, `lat`, `lon` and `vehicles`, and optionally `name`, `area` and `at_least`.
        customers: In order of arrival, the columns `origin`, `destination`, `fare`, `cost` and `max_fee`, and
            optionally `scenario`, counted from 0. A missing `max_fee` is a customer who never rents. With
            `start` and `end`, in minutes from the midnight that begins the scenario, cars are used again.
        fees: The menu.
        distance: A square table with a row and a column for each station, in their order. The default is the
            great circle.
        scenarios: How many there are. The default is one more than the highest `scenario`.
        name, currency: For reports.
        operations: Staff and walking, as in a file: `{"walk_metres": 500, "staff": {"at": "03:00", "move_cost": 10}}`.

    Raises:
        InputError: With all that is wrong, by row.

    Example:
        >>> stations = {"id": ["A", "B"], "lat": [55.6, 55.7], "lon": [12.5, 12.5], "vehicles": [1, 0]}
        >>> customers = {"origin": ["A"], "destination": ["B"], "fare": [6], "cost": [2], "max_fee": [1]}
        >>> zonecli.solve(zonecli.instance_from_frames(stations, customers, fees=[0, 1, 2]), zones=1).profit
        5.0
    """
    rides = _rows(customers, "customers", CUSTOMER_KEYS)
    if scenarios is None:
        numbered = (ride.get("scenario") for ride in rides)
        scenarios = 1 + int(max((number for number in numbered if isinstance(number, int | float)), default=0))
    timed = any(ride.get(key) is not None for ride in rides for key in TIME_KEYS)
    version = INSTANCE_FORMAT_WITH_TIMES if timed else INSTANCE_FORMAT
    return instance_from_dict(
        {
            "format": version if operations is None else INSTANCE_FORMAT_WITH_OPERATIONS,
            "operations": operations,
            "name": name,
            "currency": currency,
            "fees": list(fees),
            "stations": _rows(stations, "stations", STATION_KEYS),
            "distance": None if distance is None else np.asarray(distance).tolist(),
            "scenarios": scenarios,
            "customers": rides,
        }
    )


def _rows(frame: Any, what: str, keys: Sequence[str]) -> list[dict[str, Any]]:
    if not isinstance(frame, Mapping) and not hasattr(frame, "columns"):
        raise InputError(f"{what} should be a data frame or a mapping of columns, not {type(frame).__name__}.")
    names = list(frame) if isinstance(frame, Mapping) else list(frame.columns)
    columns = {key: _values(frame[key]) for key in keys if key in names}
    lengths = {key: len(values) for key, values in columns.items()}
    if not columns or len(set(lengths.values())) > 1:
        found = ", ".join(f"{key} with {length}" for key, length in lengths.items()) or "none of them"
        raise InputError(f"{what} should have equally long columns out of {', '.join(keys)}, but it has {found}.")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _values(column: Any) -> list[Any]:
    """Plain Python values, with None for each library's way of saying that one is missing."""
    if hasattr(column, "isna"):
        column = column.astype(object).where(~column.isna(), None)
    values = column.to_list() if hasattr(column, "to_list") else list(column)
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    return [None if isinstance(value, float) and math.isnan(value) else value for value in plain]
