"""`zonecli import trips`."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer.core import TyperCommand

from zonecli.cli.options import Fees, given, listed, option, pairs
from zonecli.errors import InputError

EXAMPLE = (
    "zonecli import trips --stations stations.csv --trips trips.csv --vehicles 60 --window 07:00-09:00 -o city.json"
)


class TakesLists(TyperCommand):
    """Reads `--trips a.csv b.csv`, as a shell expands `--trips *.csv`, as the flag given twice."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Put the flag before each further file."""
        spread: list[str] = []
        for word in args:
            if spread[-2:-1] == ["--trips"] and not word.startswith("-"):
                spread.append("--trips")
            spread.append(word)
        return super().parse_args(ctx, spread)


def _file(help_text: str) -> Any:
    return option(help_text, metavar="FILE")


def _rate(help_text: str) -> Any:
    return option(help_text, metavar="AMOUNT")


def command(
    stations: Annotated[
        Path | None, _file("CSV, Excel or GBFS station_information. Without it, stations are made from cells.")
    ] = None,
    trips: Annotated[
        list[Path] | None, _file("CSV, Excel or Parquet; one or more. Without it, only the stations are checked.")
    ] = None,
    output: Annotated[Path | None, option("The instance file to write.", "--output", "-o", metavar="OUT.json")] = None,
    status: Annotated[Path | None, _file("GBFS station_status, for the cars at each station.")] = None,
    vehicle_types: Annotated[
        str | None, option("The feed's vehicle types that count as cars. Default: all.", metavar="A,B,...")
    ] = None,
    vehicles: Annotated[
        int | None, option("Spread this many cars by demand, whatever the files say.", metavar="V")
    ] = None,
    reuse_cars: Annotated[
        bool | None, option("Keep the trips' times, so that a car serves again where it ends.", "--reuse-cars")
    ] = None,
    days_a_scenario: Annotated[
        int | None, option("With --reuse-cars, the days before cars are put back. Default: 1.", metavar="DAYS")
    ] = None,
    distances: Annotated[Path | None, _file("Road distances: from,to,km rows or a square table.")] = None,
    cell_metres: Annotated[
        float | None, option("About how wide a cell is, with no --stations. Default: 500.", metavar="METRES")
    ] = None,
    snap_metres: Annotated[
        float | None,
        option(
            "How far a trip's coordinates may be from a station. Default: 500, or the stations' spacing.",
            metavar="METRES",
        ),
    ] = None,
    window: Annotated[
        str | None, option("The part of each day to use. Default: all of it.", metavar="07:00-09:00")
    ] = None,
    weekdays: Annotated[str | None, option("Such as mon-fri or sat,sun. Default: every day.", metavar="DAYS")] = None,
    timezone: Annotated[str | None, option("Convert a log kept in UTC, to Europe/Oslo say.", metavar="ZONE")] = None,
    log_timezone: Annotated[
        str | None, option("Times with no offset are local to this zone, clock changes included.", metavar="ZONE")
    ] = None,
    longest_trip_hours: Annotated[
        float | None, option("Longer trips are left out. Default: 24.", metavar="HOURS")
    ] = None,
    drop_repeats: Annotated[bool | None, option("Leave out rows that repeat an earlier row.", "--drop-repeats")] = None,
    fees: Fees = None,
    currency: Annotated[str | None, option("Default: EUR.", metavar="CODE")] = None,
    per_minute: Annotated[float | None, _rate("Fare a minute. Default: 0.30.")] = None,
    per_km: Annotated[float | None, _rate("Fare a kilometre. Default: 0.")] = None,
    per_trip: Annotated[float | None, _rate("Fixed fare a trip. Default: 0.")] = None,
    max_fare: Annotated[float | None, _rate("A cap on each trip's fare. Default: none.")] = None,
    cost_per_km: Annotated[float | None, _rate("Running cost a kilometre. Default: 0.20.")] = None,
    cost_per_minute: Annotated[float | None, _rate("Running cost a minute. Default: 0.")] = None,
    current_fee: Annotated[
        float | None, _rate("The drop-off fee that everyone in the log accepted. Default: 0.")
    ] = None,
    fee_sensitivity: Annotated[
        float | None,
        option("The share of those left that each further unit of fee loses. Default: 0.15.", metavar="SHARE"),
    ] = None,
    estimate_response: Annotated[
        bool | None, option("Estimate that share from the log's column of fees paid.", "--estimate-response")
    ] = None,
    fees_offered_equally: Annotated[
        bool | None, option("For the estimate: riders got a fee at random, each as often.", "--fees-offered-equally")
    ] = None,
    seed: Annotated[int | None, option("For the draw of willingness to pay. Default: 0.", metavar="N")] = None,
    name: Annotated[
        str | None, option("The instance's name. Default: that of the output file.", metavar="TEXT")
    ] = None,
    column: Annotated[
        list[str] | None,
        option(
            "Name a column; repeatable. Stations: id, lat, lon, lat_lon, name, short_name, old_name, vehicles, area. "
            "Trips: origin, destination, origin_lat, origin_lon, destination_lat, destination_lon, start, end, "
            "duration, date, end_date, vehicle, fare, trip_distance, fee_paid, max_fee. Distances: from, to, distance.",
            metavar="ROLE=NAME",
        ),
    ] = None,
    encoding: Annotated[str | None, option("Of text that is not UTF-8, such as cp1250.", metavar="NAME")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, option("Settles what 1,234 means.")] = None,
    date_order: Annotated[Literal["day-first", "month-first"] | None, option("Settles what 01/02/2026 means.")] = None,
    time_format: Annotated[
        str | None, option('The format of the times, such as "%d/%m/%Y %H:%M".', metavar="FORMAT")
    ] = None,
    duration_unit: Annotated[
        Literal["milliseconds", "seconds", "minutes", "hours"] | None, option("Settles what a bare duration means.")
    ] = None,
    distance_unit: Annotated[
        Literal["kilometres", "metres", "miles", "feet"] | None, option("Settles what a bare distance means.")
    ] = None,
    match_on: Annotated[Literal["id", "short_name", "name"] | None, option("What the log calls stations by.")] = None,
    repeated_ids: Annotated[
        Literal["first", "last"] | None, option("Which of two stations with one id to keep.")
    ] = None,
) -> None:
    """Convert an operator's stations and trip log."""
    flags = dict(locals())  # every parameter is an option of the same name, but for those adjusted here
    del flags["output"], flags["column"]
    flags |= {"fees": listed(fees), "vehicle_types": listed(vehicle_types), "columns": pairs("--column", column)}
    flags["name"] = name or (output and output.stem)
    _run(given(**flags), output)


def _run(flags: dict[str, Any], output: Path | None) -> None:
    from zonecli.cli.console import notify, say
    from zonecli.cli.instance_view import write_instance
    from zonecli.files.output import check_output, mention_json
    from zonecli.files.schema import validate
    from zonecli.sources.operator.fleet.placing import should_reuse_cars
    from zonecli.sources.operator.importer import check_stations, import_trips
    from zonecli.sources.operator.options import ImportOptions
    from zonecli.wording import counted

    options = validate(ImportOptions, flags)
    if options.stations is not None and not options.trips:
        known = check_stations(options.stations, options)
        _print_readings([reading.to_dict() for reading in known.readings])
        cars = "cars unknown (use --vehicles)"
        if counts := known.known_vehicles:
            cars = f"{counted(sum(counts), 'car')} at the {len(counts):,} that have a count"
        say(f"{counted(len(known.stations), 'station')}; {cars}.")
        notify("Nothing was written: add --trips and -o to make an instance.")
        return
    if output is None:
        raise InputError("Name the instance file to write with -o OUT.json.")
    check_output(output, options.files)
    mention_json(output)
    instance = import_trips(**flags)
    _print_readings(instance.source["files"])
    say("Assumptions", style="bold")
    for assumption in instance.source["assumptions"]:
        say(f"  {assumption}")
    write_instance(instance, output)
    if should_reuse_cars(options):
        notify("In a window this long, a car makes more than one trip. --reuse-cars models that.")


def _print_readings(readings: list[dict[str, Any]]) -> None:
    from zonecli.cli.console import say

    for reading in readings:
        sheet = f', sheet "{reading["sheet"]}"' if "sheet" in reading else ""
        say(f"{reading['file']}{sheet}: {reading['used']:,} of {reading['rows']:,} rows used", style="bold")
        roles = ", ".join(f'{role} = "{name}"' for role, name in reading["columns"].items())
        say("  " + "; ".join([roles, *reading["notes"]]))
        for left in reading["left_out"]:
            say(f"  left out {left['rows']:,}: {left['reason']} (first at {left['first']})")
