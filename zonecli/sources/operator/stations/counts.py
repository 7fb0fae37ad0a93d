"""The cars that a station list or a status feed counts at each station."""

from collections import Counter

import polars as pl

from zonecli import limits
from zonecli.errors import InputError, quoted, warn
from zonecli.files.tables.numbers import parse_numbers
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading
from zonecli.sources.operator.stations.gbfs import StationTable, form_factors

UNKNOWN = -1  # as GBFS feeds write it
NO = ("false", "0", "0.0", "no", "n", "f")


def rentable_cars(source: StationTable, reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> list[int]:
    """For each row, the cars of the chosen types that can be rented there, or UNKNOWN."""
    if "vehicles" not in reading.columns and not options.vehicle_types:
        return [UNKNOWN] * len(rows)
    by_type: list[dict[str, int]] = [
        source.vehicles_by_type[row] if source.vehicles_by_type else {} for row in rows["row"]
    ]
    counts = totals = _stated_counts(reading, rows, options) if "vehicles" in reading.columns else [UNKNOWN] * len(rows)
    if options.vehicle_types:
        of_types = _of_chosen_types(reading.table.path, by_type, options.vehicle_types)
        counts = [_within_total(count, total) for count, total in zip(of_types, totals, strict=True)]
        _warn_of_excess(reading, rows, by_type, totals)
    flags = [pl.col(role).str.to_lowercase().is_in(NO) for role in ("installed", "renting") if role in reading.columns]
    closed = rows.select(pl.any_horizontal(flags).fill_null(False)).to_series() if flags else [False] * len(rows)
    if options.vehicles is None:
        _warn_of_closed_stations(reading, rows.filter(closed), pl.Series(counts, dtype=pl.Int64).filter(closed))
        if not options.vehicle_types:
            _warn_of_types(reading.table.path, [types for types, shut in zip(by_type, closed, strict=True) if not shut])
    return [0 if shut and count != UNKNOWN else count for count, shut in zip(counts, closed, strict=True)]


def _stated_counts(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> list[int]:
    counts = parse_numbers(reading.table, rows["vehicles"], "count", options.decimal)
    for row, text, count in zip(rows["row"], rows["vehicles"], counts, strict=True):
        if text is not None and (count is None or count % 1 or not UNKNOWN <= count <= limits.VEHICLES):
            raise InputError(f"{reading.where(row)}: {quoted(text)} is no number of cars (-1 means unknown).")
    return counts.fill_null(UNKNOWN).cast(pl.Int64).to_list()


def _of_chosen_types(path: str, by_type: list[dict[str, int]], wanted: tuple[str, ...]) -> list[int]:
    """A type is chosen by its id, or by what it is."""
    kinds, forms = list(dict.fromkeys(kind for types in by_type for kind in types)), form_factors(path)
    if not kinds:
        raise InputError(f"{path}: it does not count vehicles by type, so leave out --vehicle-types.")
    chosen = set()
    for word in wanted:
        meant = {kind for kind in kinds if word.strip().casefold() in (kind.casefold(), forms.get(kind))}
        if not meant:
            lack = "" if forms else " To choose by form factor, a readable vehicle_types.json must lie beside it."
            listed = ", ".join(map(quoted, kinds))
            raise InputError(f"{path}: it has no vehicle type {quoted(word)}, only {listed}.{lack}")
        chosen |= meant
    return [sum(types.get(kind, 0) for kind in chosen) if types else UNKNOWN for types in by_type]


def _within_total(count: int, total: int) -> int:
    """Some feeds count disabled vehicles among their types, and a station that has none may list no type at all."""
    if total == UNKNOWN:
        return count
    return min(count, total) if total else 0


def _warn_of_excess(reading: Reading, rows: pl.DataFrame, by_type: list[dict[str, int]], totals: list[int]) -> None:
    counted = zip(rows["id"], by_type, totals, strict=True)
    if over := [station for station, types, total in counted if UNKNOWN < total < sum(types.values())]:
        warn(
            f"{reading.table.label}: at {len(over):,} of the stations, such as {quoted(over[0])}, the counts by type "
            "add up to more than the vehicles available, and may include disabled ones. None got more than its total."
        )


def _warn_of_closed_stations(reading: Reading, closed: pl.DataFrame, counts: pl.Series) -> None:
    if cars := counts.clip(0).sum():
        warn(
            f"{reading.table.label}: the cars at stations that are not installed or not renting do not count: "
            f"{cars:,} in all, at stations such as {quoted(closed['id'].filter(counts > 0)[0])}."
        )


def _warn_of_types(path: str, by_type: list[dict[str, int]]) -> None:
    totals: Counter[str] = sum(map(Counter, by_type), Counter())
    if len(totals) > 1:
        forms = form_factors(path)
        kinds = [
            f"{count:,} {quoted(kind)}" + (f" ({forms[kind]})" if kind in forms else "")
            for kind, count in totals.most_common(10)
        ]
        warn(f"{path}: vehicles of several types all count as cars: {', '.join(kinds)}. Choose with --vehicle-types.")
