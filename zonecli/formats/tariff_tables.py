"""A plan as two tables for a spreadsheet: each station's zone, and each fee. `export` writes them."""

import itertools

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted
from zonecli.files.station_ids import StationIds
from zonecli.files.tables.columns import Role, assign_columns, plain
from zonecli.files.tables.numbers import parse_numbers
from zonecli.files.tables.reader import read_table
from zonecli.files.tables.table import Table
from zonecli.files.text import PathLike
from zonecli.formats.given_zones import partition_of
from zonecli.formats.zone_table import find_name, names_as_written, zone_of_each_station
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.rules import checked_clock_time, checked_periods
from zonecli.problem.stored_plan import StoredPlan

STATIONS_FILE, FEES_FILE = "stations.csv", "fees.csv"
STATION_COLUMNS, FEE_COLUMNS = ("station", "name", "zone"), ("period", "from", "to", "fee")
ALL_DAY = "all day"  # the period of a plan that has none
FEE_ROLES = (
    Role("period", ("period", "start", "time"), required=False),
    Role("from", ("from", "from zone", "origin", "origin zone")),
    Role("to", ("to", "to zone", "destination", "destination zone")),
    Role("fee", ("fee", "drop-off fee", "price")),
)

FeeKey = tuple[str, int, int]  # the period's start, the origin zone and the destination zone


def station_table(plan: StoredPlan, instance: Instance) -> pl.DataFrame:
    """A row for each station, zone by zone."""
    names = {station.id: station.name for station in instance.stations}
    rows = [
        (station, names[station], label)
        for label, zone in zip(plan.zone_labels, plan.zones, strict=True)
        for station in zone.stations
    ]
    return pl.DataFrame(rows, schema=dict.fromkeys(STATION_COLUMNS, pl.String), orient="row")


def fee_table(plan: StoredPlan) -> pl.DataFrame:
    """A row for each period and pair of zones. A period is named by its start."""
    fees = plan.fees_frame()
    return (fees if "period" in fees else fees.with_columns(period=pl.lit(ALL_DAY))).select(FEE_COLUMNS)


def load_tariff_tables(one: PathLike, other: PathLike, instance: Instance) -> StoredPlan:
    """The plan in a table of stations and a table of fees, given in either order. Raises InputError."""
    fees, stations = read_table(other, FEE_ROLES, header_optional=True), one
    if not _has_fees(fees):
        fees, stations = read_table(one, FEE_ROLES, header_optional=True), other
    if not _has_fees(fees):
        raise InputError(f"Neither {one} nor {other} is a table of fees, with the columns {', '.join(FEE_COLUMNS)}.")
    # A zone that is called NA by mistake has no fees, and is refused for that.
    zones = partition_of(zone_of_each_station(instance, str(stations), any_word_is_a_zone=True), str(stations))
    names = list(zones.names)
    periods, tables = _fee_tables(fees, names, str(stations))
    plan = Plan(zones.zone, tables if periods else tables[0], None, periods)
    return StoredPlan.of(plan, instance).model_copy(update={"zone_names": names})


def _has_fees(table: Table) -> bool:
    return any(role.matches(table.names) for role in FEE_ROLES if role.name == "fee")


def _fee_tables(table: Table, names: list[str], stations_file: str) -> tuple[tuple[str, ...], np.ndarray]:
    """The periods, and the fees as `[period, from, to]`. Every one must be there."""
    fees, faults = _fees_by_key(table, names, stations_file), Faults(table.path)
    starts = sorted({start for start, _, _ in fees}) or [ALL_DAY]
    if ALL_DAY in starts and len(starts) > 1:
        raise InputError(f"{table.path}: some fees are for all day and some for a period. Give each row its period.")
    try:
        periods = checked_periods(starts) if len(starts) > 1 else ()
    except ValueError as error:
        raise InputError(f"{table.path}: {error}") from error
    keys = list(itertools.product(starts, range(len(names)), range(len(names))))
    for start, origin, destination in keys:
        if (start, origin, destination) not in fees:
            pair = f"from zone {quoted(names[origin])} to zone {quoted(names[destination])}"
            faults.add("", f"it has no fee {pair} ({start}). Add a row for it.")
    faults.raise_any()
    return periods, np.array([fees[key] for key in keys]).reshape(len(starts), len(names), len(names))


def _fees_by_key(table: Table, names: list[str], stations_file: str) -> dict[FeeKey, float]:
    columns = assign_columns(table, FEE_ROLES, {})
    text = table.text(list(columns.values()))
    amounts = parse_numbers(table, text[columns["fee"]], "amount")
    faults, zones = Faults(table.path), StationIds(names)
    fees: dict[FeeKey, float] = {}
    pairs = names_as_written(table, [columns["from"], columns["to"]])
    for number, (cells, pair, fee) in enumerate(zip(text.iter_rows(named=True), pairs, amounts, strict=True)):
        row = {role: cells[column] for role, column in columns.items()}
        if not any(row.values()):
            continue
        try:
            origin, destination = (_zone(end, zones, stations_file) for end in pair)
            key = (_period_start(row.get("period")), origin, destination)
            if fee is None or abs(fee) > limits.AMOUNT:
                raise ValueError(f"the fee should be an amount, but it is {quoted(row['fee'] or '')}.")
            if fees.setdefault(key, fee) != fee:
                raise ValueError(f"an earlier row gives these zones a fee of {fees[key]:g}, and this one {fee:g}.")
        except ValueError as error:
            faults.add(table.place(number), str(error))
    faults.raise_any()
    return fees


def _zone(name: str, zones: StationIds, stations_file: str) -> int:
    number = find_name(name, zones)
    if number is None:
        raise ValueError(f"{quoted(name.strip())} is not a zone of {stations_file}.")
    return number


def _period_start(cell: str | None) -> str:
    """From "06:00", "6:00:00" or "06:00-15:00" to "06:00". Excel puts a date before a time."""
    if cell is None or plain(cell) in (plain(ALL_DAY), "all"):
        return ALL_DAY
    times = [word for word in cell.replace("-", " ").split() if ":" in word]
    return checked_clock_time(times[0] if times else cell)
