"""Which station each id in another file means."""

import polars as pl

from zonecli.errors import InputError, notices, quoted
from zonecli.problem.station_ids import StationIds
from zonecli.sources.operator.stations import StationList

UNKNOWN_STATION, SEVERAL_STATIONS = -1, -2


def station_places(columns: list[pl.Series], known: StationList, match_on: str | None, path: str) -> list[pl.Series]:
    """For each column of ids, the stations' places in `known.keys`, or a negative reason.

    A file uses one kind of key throughout: the id, the short name or the name, whichever fits most cells.
    """
    tallies = pl.collect_all([column.alias("id").to_frame().lazy().group_by("id").len() for column in columns])
    counts = pl.concat(tallies).drop_nulls()
    cells = dict(counts.group_by("id").sum().sort("id").iter_rows())
    readings = {}
    for key in [match_on] if match_on else known.keys:
        ids = StationIds(known.keys[key])
        found = ((spelling, ids.candidates(spelling)) for spelling in cells)
        readings[key] = {s: places[0] if len(places) == 1 else SEVERAL_STATIONS for s, places in found if places}
    fit = {key: sum(cells[spelling] for spelling in places) for key, places in readings.items()}
    best = max(fit, key=fit.__getitem__)
    places = readings[best]
    for key, other in readings.items():
        clash = next((spelling for spelling in other if places.get(spelling, other[spelling]) != other[spelling]), None)
        if clash is not None and key != "name" and fit[key] == fit[best]:
            raise InputError(
                f"{path}: {quoted(clash)} is the {best} of one station and the {key} of another. "
                f"Settle it with --match-on {best} or --match-on {key}."
            )
    if best != "id":
        notices.info("%s: its stations were matched on their %s.", path, best)
    frame = pl.DataFrame({str(number): column for number, column in enumerate(columns)})
    return frame.select(pl.all().replace_strict(places, default=UNKNOWN_STATION, return_dtype=pl.Int32)).get_columns()
