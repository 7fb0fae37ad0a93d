"""Reads an instance file and says everything that is wrong with it."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted, suggestion
from zonecli.files.json_file import MOST_MARKS, free_form_fault, read_json
from zonecli.files.text import PathLike
from zonecli.formats.json_columns import MISSING, check_keys, numbers, plain_data, records, text, wrong_value
from zonecli.formats.operations import read_empty_spells, read_estimated, read_operations
from zonecli.formats.upgrades import upgraded_instance
from zonecli.formats.versions import format_of
from zonecli.problem.instance import Customers, Instance, Station, time_faults

INSTANCE_FORMAT = "zonecli-instance/1"
INSTANCE_FORMAT_WITH_TIMES = "zonecli-instance/2"
INSTANCE_FORMAT_WITH_OPERATIONS = "zonecli-instance/3"
INSTANCE_FORMATS = (INSTANCE_FORMAT, INSTANCE_FORMAT_WITH_TIMES, INSTANCE_FORMAT_WITH_OPERATIONS)
KEYS = ("format", "name", "fees", "stations", "distance", "scenarios", "customers", "currency", "source")
KEYS_OF_OPERATIONS = ("operations", "empty_spells")
STATION_KEYS = ("id", "lat", "lon", "vehicles", "name", "area", "at_least")
TIME_KEYS = ("start", "end")
CUSTOMER_KEYS = ("origin", "destination", "fare", "cost", "max_fee", "scenario", *TIME_KEYS, "estimated")
INSTANCE_MARKS = {
    b'"max_fee"': (limits.CUSTOMERS, "customers"),
    **MOST_MARKS,
    b",": (limits.STATIONS**2 + (len(CUSTOMER_KEYS) + 1) * limits.CUSTOMERS, "values"),
}
ANY_AMOUNT = (-limits.AMOUNT, limits.AMOUNT)
NOT_NEGATIVE = (0, limits.AMOUNT)


def load_instance(path: PathLike) -> Instance:
    """Read an instance file. Raises InputError with all of its faults.

    Args:
        path: A JSON file, such as `save_instance`, `generate -o` and `import` write.

    Example:
        >>> city = zonecli.generate(stations=6, customers=60)
        >>> zonecli.save_instance(city, "city.json")
        >>> zonecli.load_instance("city.json").hash == city.hash
        True
    """
    faults = Faults(path)
    data = read_json(path, faults, INSTANCE_MARKS)
    return _instance(data, faults, str(path))


def instance_from_dict(data: dict[str, Any]) -> Instance:
    """The instance that a file with this content would give. numpy's numbers and arrays count as plain ones.

    Args:
        data: What the JSON of an instance file holds, as dicts and lists.
    """
    if not isinstance(data, Mapping):
        raise InputError(f"instance: expected a mapping, but got {type(data).__name__}.")
    return _instance(plain_data(data), Faults("instance"), None)


def _instance(data: dict[str, Any], faults: Faults, file: str | None) -> Instance:
    version = format_of(data, INSTANCE_FORMATS, faults.file)
    timed = version != INSTANCE_FORMAT
    _refuse_oversized(data, faults)
    check_keys(data, KEYS + KEYS_OF_OPERATIONS, "", faults)
    given = {key: value for key, value in data.items() if value is not None}
    name = text(given.get("name", Path(file or "instance").stem), "name", "", faults)
    currency = text(given.get("currency", "EUR"), "currency", "", faults)
    span = (1, limits.SCENARIOS)
    scenarios = int(numbers([given.get("scenarios", 1)], "scenarios", span, lambda _: "", faults, True)[0])
    fees = _fees(data.get("fees", MISSING), faults)
    stations = _stations(data.get("stations", MISSING), faults)
    distance = _distance(given["distance"], len(stations), faults) if "distance" in given else None
    customers = _customers(data.get("customers", MISSING), stations, scenarios or limits.SCENARIOS, timed, faults)
    source = given.get("source", {})
    if not isinstance(source, dict):
        faults.add("", wrong_value("source", "an object", source))
    elif fault := free_form_fault(source):
        faults.add("source", fault)
    operations = read_operations(given.get("operations"), faults)
    spells = read_empty_spells(given.get("empty_spells"), len(stations), faults)
    any_times = customers.start is not None
    uses_operations = {
        '"operations"': "operations" in given,
        '"empty_spells"': "empty_spells" in given,
        'a station\'s "at_least"': any(station.at_least is not None for station in stations),
        'a customer\'s "estimated"': customers.estimated is not None,
    }
    for what in (what for what, is_used in uses_operations.items() if is_used):
        if version != INSTANCE_FORMAT_WITH_OPERATIONS or not any_times:
            faults.add("", f'{what} needs "format": "{INSTANCE_FORMAT_WITH_OPERATIONS}", and customers with times.')
    faults.raise_any()
    parts = (name, fees, stations, customers, distance, scenarios, currency, source, file, operations, spells)
    return upgraded_instance(Instance(*parts))


def _refuse_oversized(data: dict[str, Any], faults: Faults) -> None:
    sizes = {"stations": limits.STATIONS, "customers": limits.CUSTOMERS, "fees": limits.FEES}
    over = [key for key, limit in sizes.items() if isinstance(data.get(key), list) and len(data[key]) > limit]
    for key in over:
        faults.add("", limits.beyond(len(data[key]), sizes[key], key))
    if over:
        faults.raise_any()


def _fees(values: object, faults: Faults) -> tuple[float, ...]:
    if not isinstance(values, list) or not values:
        faults.add("", wrong_value("fees", "a list of at least one number", "empty" if values == [] else values))
        return ()
    before = faults.count
    fees = numbers(values, "fee", ANY_AMOUNT, lambda index: f"fees[{index}]", faults).tolist()
    if faults.count == before and len(set(fees)) < len(fees):
        faults.add("fees", f"the fee {max(fees, key=fees.count):g} is repeated.")
    return tuple(sorted(fees))


def _stations(listed: object, faults: Faults) -> tuple[Station, ...]:
    rows = records(listed, "stations", STATION_KEYS, faults)
    if rows == []:
        faults.add("", "there must be at least one station.")
    if not rows:
        return ()

    def place_of(index: int) -> str:
        return f"stations[{index}]" + (f" ({quoted(rows[index]['id'])})" if "id" in rows[index] else "")

    def column(key: str, span: tuple[float, float], whole: bool = False) -> list[float]:
        return numbers([row.get(key, MISSING) for row in rows], key, span, place_of, faults, whole).tolist()

    def optional(index: int, key: str) -> str | None:
        value = rows[index].get(key)
        blank = value is None or (isinstance(value, str) and not value.strip())
        return None if blank else text(value, key, place_of(index), faults)

    ids = [text(row.get("id", MISSING), "id", f"stations[{index}]", faults) for index, row in enumerate(rows)]
    for station_id, count in Counter(ids).items():
        if station_id and count > 1:
            faults.add("stations", f"the id {quoted(station_id)} is repeated.")
    lat, lon = column("lat", (-90, 90)), column("lon", (-180, 180))
    vehicles = column("vehicles", (0, limits.VEHICLES), whole=True)

    def at_least(index: int) -> int | None:
        value = rows[index].get("at_least")
        if value is None:
            return None
        [count] = numbers([value], "at_least", (0, limits.VEHICLES), lambda _: place_of(index), faults, whole=True)
        if count > vehicles[index]:
            faults.add(place_of(index), f'"at_least" is {count:.0f}, but it has only {vehicles[index]:.0f} "vehicles".')
        return int(count)

    return tuple(
        Station(ids[i], lat[i], lon[i], int(vehicles[i]), optional(i, "name"), optional(i, "area"), at_least(i))
        for i in range(len(rows))
    )


def _distance(rows: object, size: int, faults: Faults) -> np.ndarray | None:
    if not isinstance(rows, list):
        faults.add("", wrong_value("distance", "a list of rows", rows))
        return None
    if not size:
        return None
    if len(rows) != size:
        faults.add("distance", f"it has {len(rows)} rows, but there are {size} stations.")
        return None
    matrix = np.zeros((size, size))
    for index, row in enumerate(rows):
        if isinstance(row, list) and len(row) == size:
            matrix[index] = numbers(row, "distance", NOT_NEGATIVE, f"distance[{index}][{{}}]".format, faults)
        else:
            found = f"{len(row)}" if isinstance(row, list) else quoted(row)
            faults.add(f"distance[{index}]", f"expected {size} numbers, one a station, but found {found}.")
    return matrix


def _customers(listed: object, stations: tuple[Station, ...], scenarios: int, timed: bool, faults: Faults) -> Customers:
    rows = records(listed, "customers", CUSTOMER_KEYS, faults) or []
    place_of = "customers[{}]".format

    def column(key: str, default: object = MISSING) -> list[Any]:
        return [row.get(key, default) for row in rows]

    faults_before = faults.count
    scenario = numbers(column("scenario", 0), "scenario", (0, scenarios - 1), place_of, faults, whole=True)
    times = {}
    if _times_are_as_declared(rows, timed, faults) and timed:
        times = {key: numbers(column(key), key, (0, limits.MINUTES), place_of, faults) for key in TIME_KEYS}
    can_compare_times = bool(times) and faults.count == faults_before
    customers = Customers(
        origin=_station_places(column("origin"), "origin", stations, faults),
        destination=_station_places(column("destination"), "destination", stations, faults),
        fare=numbers(column("fare"), "fare", NOT_NEGATIVE, place_of, faults),
        cost=numbers(column("cost"), "cost", NOT_NEGATIVE, place_of, faults),
        max_fee=numbers(column("max_fee"), "max_fee", ANY_AMOUNT, place_of, faults, nullable=True),
        scenario=scenario.astype(np.int32),
        estimated=read_estimated(column("estimated", None), place_of, faults),
        **times,
    )
    if can_compare_times:
        for index, fault in time_faults(customers):
            faults.add(place_of(index), fault)
    return customers


def _times_are_as_declared(rows: list[dict[str, Any]], timed: bool, faults: Faults) -> bool:
    """All customers have times in version 2, and none in version 1. One fault stands for all who differ."""
    has_times = [row.get("start") is not None or row.get("end") is not None for row in rows]
    count = sum(has_times)
    if count == (len(rows) if timed else 0):
        return True
    if count == 0:
        faults.add("", f'no customer has "start" and "end". Add them, or set "format" to "{INSTANCE_FORMAT}".')
    elif count < len(rows):
        cause = f'it has no "start" and "end", but {count:,} of the {len(rows):,} customers do'
        faults.add(f"customers[{has_times.index(False)}]", f"{cause}. Give times to all, or to none.")
    else:
        faults.add("", f'customers with "start" and "end" need "format": "{INSTANCE_FORMAT_WITH_TIMES}".')
    return False


def _station_places(ids: list[Any], key: str, stations: tuple[Station, ...], faults: Faults) -> np.ndarray:
    known = {station.id: place for place, station in enumerate(stations)}
    if set(map(type, ids)) - {str}:
        ids = [text(value, key, f"customers[{index}]", faults) or None for index, value in enumerate(ids)]
    places = np.array([known.get(station_id, -1) for station_id in ids], np.int32)
    for index in np.flatnonzero(places < 0).tolist() if stations else ():
        if ids[index] is not None:
            hint = suggestion(ids[index], known) if faults.count < 20 else ""
            faults.add(f"customers[{index}]", f"its {key} {quoted(ids[index])} is not a station.{hint}")
    return places
