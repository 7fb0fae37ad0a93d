"""`zonecli import trips` and `zonecli import study`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from zonecli.cli.declaring import Options, command
from zonecli.cli.flags import flag
from zonecli.errors import InputError


def _trip_options() -> Options:
    from zonecli.files.options import options_of
    from zonecli.sources.operator.options import ImportOptions

    return options_of(ImportOptions)


@command(
    "zonecli import trips --stations stations.csv --trips trips.csv --vehicles 60 --window 07:00-09:00 -o city.json",
    options=_trip_options,
    lists={"--trips": lambda word: True},
)
def trips(
    output: Annotated[Path | None, flag("The instance file to write.", "--output", "-o", metavar="OUT.json")] = None,
    **flags: Any,
) -> None:
    """Convert an operator's stations and trip log. Without --trips, only the stations are checked."""
    from zonecli.cli.console import notify, say
    from zonecli.cli.views.instance import print_accounts, write_instance
    from zonecli.files.output import check_output, mention_json
    from zonecli.files.schema import validate
    from zonecli.problem.provenance import FileAccount
    from zonecli.sources.operator.fleet.placing import should_reuse_cars
    from zonecli.sources.operator.importer import check_stations, import_trips
    from zonecli.sources.operator.options import ImportOptions
    from zonecli.wording import counted

    if output and not flags.get("name"):
        flags["name"] = output.stem
    options = validate(ImportOptions, flags)
    if options.stations is not None and not options.trips:
        known = check_stations(options.stations, options)
        print_accounts([FileAccount(**reading.to_dict()) for reading in known.readings])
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
    print_accounts(instance.provenance.files)
    say("Assumptions", style="bold")
    for assumption in instance.provenance.assumptions:
        say(f"  {assumption}")
    write_instance(instance, output)
    if should_reuse_cars(options):
        notify("In a window this long, a car makes more than one trip. --reuse-cars models that.")


def _study_options() -> Options:
    from zonecli.files.options import options_of
    from zonecli.sources.study.options import StudyDraw

    return options_of(StudyDraw)


@command(
    "zonecli import study --data Input_data --customers 400 --vehicles 200 --seed 0 -o k400.json",
    options=_study_options,
)
def study(
    data: Annotated[Path, flag("The authors' Input_data folder.", metavar="DIR")],
    output: Annotated[Path, flag("The instance file to write.", "--output", "-o", metavar="OUT.json")],
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="One of their instance files, in place of a size.", show_default=False),
    ] = None,
    **options: Any,
) -> None:
    """Draw an instance as the paper's authors do, or convert one that they published."""
    from zonecli.cli.views.instance import write_instance
    from zonecli.files.output import check_output
    from zonecli.sources.study.data import input_files
    from zonecli.sources.study.importer import import_study

    check_output(output, [file, *input_files(data)])
    instance = import_study(file, data, **options)
    write_instance(instance, output)
