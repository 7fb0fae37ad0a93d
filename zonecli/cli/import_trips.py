"""`zonecli import trips`."""

from pathlib import Path
from typing import Annotated, Any, Literal

from zonecli.cli.options import Fees, given, listed, option, pairs
from zonecli.errors import InputError

EXAMPLE = (
    "zonecli import trips --stations stations.csv --trips trips.csv --vehicles 60 --window 07:00-09:00 -o city.json"
)


def _rate(help_text: str) -> Any:
    return option(help_text, metavar="AMOUNT")


def command(
    stations: Annotated[Path, option("CSV, Excel or GBFS station_information.", metavar="FILE")],
    trips: Annotated[
        Path | None, option("CSV, Excel or Parquet. Without it, only the stations are checked.", metavar="FILE")
    ] = None,
    output: Annotated[Path | None, option("The instance file to write.", "--output", "-o", metavar="OUT.json")] = None,
    status: Annotated[Path | None, option("GBFS station_status, for the cars at each station.", metavar="FILE")] = None,
    vehicles: Annotated[
        int | None, option("Spread this many cars by demand, whatever the files say.", metavar="V")
    ] = None,
    distances: Annotated[
        Path | None, option("Road distances: from,to,km rows or a square table.", metavar="FILE")
    ] = None,
    window: Annotated[
        str | None, option("The part of each day to use. Default: all of it.", metavar="07:00-09:00")
    ] = None,
    weekdays: Annotated[str | None, option("Such as mon-fri or sat,sun. Default: every day.", metavar="DAYS")] = None,
    timezone: Annotated[str | None, option("Convert a log kept in UTC, to Europe/Oslo say.", metavar="ZONE")] = None,
    longest_trip_hours: Annotated[
        float | None, option("Longer trips are left out. Default: 24.", metavar="HOURS")
    ] = None,
    fees: Fees = None,
    currency: Annotated[str | None, option("Default: EUR.", metavar="CODE")] = None,
    per_minute: Annotated[float | None, _rate("Fare a minute. Default: 0.30.")] = None,
    per_km: Annotated[float | None, _rate("Fare a kilometre. Default: 0.")] = None,
    per_trip: Annotated[float | None, _rate("Fixed fare a trip. Default: 0.")] = None,
    cost_per_km: Annotated[float | None, _rate("Running cost a kilometre. Default: 0.20.")] = None,
    cost_per_minute: Annotated[float | None, _rate("Running cost a minute. Default: 0.")] = None,
    current_fee: Annotated[
        float | None, _rate("The drop-off fee that everyone in the log accepted. Default: 0.")
    ] = None,
    fee_sensitivity: Annotated[
        float | None,
        option("The share of those left that each further unit of fee loses. Default: 0.15.", metavar="SHARE"),
    ] = None,
    seed: Annotated[int | None, option("For the draw of willingness to pay. Default: 0.", metavar="N")] = None,
    name: Annotated[
        str | None, option("The instance's name. Default: that of the output file.", metavar="TEXT")
    ] = None,
    column: Annotated[
        list[str] | None,
        option(
            "Name a column; repeatable. Stations: id, lat, lon, name, short_name, vehicles, area. "
            "Trips: origin, destination, start, end, duration, date, end_date, max_fee. Distances: from, to, distance.",
            metavar="ROLE=NAME",
        ),
    ] = None,
    encoding: Annotated[str | None, option("Of text that is not UTF-8, such as cp1250.", metavar="NAME")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, option("Settles what 1,234 means.")] = None,
    date_order: Annotated[Literal["day-first", "month-first"] | None, option("Settles what 01/02/2026 means.")] = None,
    duration_unit: Annotated[
        Literal["milliseconds", "seconds", "minutes", "hours"] | None, option("Settles what a bare duration means.")
    ] = None,
    match_on: Annotated[Literal["id", "short_name", "name"] | None, option("What the log calls stations by.")] = None,
    repeated_ids: Annotated[
        Literal["first", "last"] | None, option("Which of two stations with one id to keep.")
    ] = None,
) -> None:
    """Convert an operator's stations and trip log."""
    from zonecli.cli.console import notify, say
    from zonecli.cli.instance_view import write_instance
    from zonecli.files.output import check_output
    from zonecli.files.schema import validate
    from zonecli.reports.wording import counted
    from zonecli.sources.operator.importer import import_trips
    from zonecli.sources.operator.options import ImportOptions
    from zonecli.sources.operator.stations import read_stations

    flags = given(
        stations=stations, trips=trips, status=status, vehicles=vehicles, distances=distances, window=window,
        weekdays=weekdays, timezone=timezone, longest_trip_hours=longest_trip_hours, fees=listed(fees),
        currency=currency, per_minute=per_minute, per_km=per_km, per_trip=per_trip, cost_per_km=cost_per_km,
        cost_per_minute=cost_per_minute, current_fee=current_fee, fee_sensitivity=fee_sensitivity, seed=seed,
        name=name or (output and output.stem), columns=pairs("--column", column), encoding=encoding, decimal=decimal,
        date_order=date_order, duration_unit=duration_unit, match_on=match_on, repeated_ids=repeated_ids,
    )  # fmt: skip
    options = validate(ImportOptions, flags)
    if trips is None:
        known = read_stations(options)
        _print_readings([reading.to_dict() for reading in known.readings])
        counts = known.known_vehicles
        cars = (
            f"{counted(sum(counts), 'car')} at the {len(counts):,} that have a count"
            if counts
            else "cars unknown (use --vehicles)"
        )
        say(f"{counted(len(known.stations), 'station')}; {cars}.")
        notify("Nothing was written: add --trips and -o to make an instance.")
        return
    if output is None:
        raise InputError("Name the instance file to write with -o OUT.json.")
    check_output(output, options.files)
    instance = import_trips(**flags)
    _print_readings(instance.source["files"])
    say("Assumptions", style="bold")
    for assumption in instance.source["assumptions"]:
        say(f"  {assumption}")
    write_instance(instance, output)


def _print_readings(readings: list[dict[str, Any]]) -> None:
    from zonecli.cli.console import say

    for reading in readings:
        say(f"{reading['file']}: {reading['used']:,} of {reading['rows']:,} rows used", style="bold")
        say(
            "  "
            + "; ".join(
                [", ".join(f'{role} = "{name}"' for role, name in reading["columns"].items()), *reading["notes"]]
            )
        )
        for left in reading["left_out"]:
            say(f"  left out {left['rows']:,}: {left['reason']} (first at {left['first']})")
