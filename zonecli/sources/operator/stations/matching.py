"""Which station each id in another file means, checked against the names where the file has those too."""

from collections import Counter
from difflib import SequenceMatcher
from typing import NamedTuple

import polars as pl

from zonecli.errors import InputError, notices, quoted, warn
from zonecli.files.station_ids import StationIds, split_id_and_name
from zonecli.files.tables.columns import plain
from zonecli.sources.operator.stations.listed import StationList

UNKNOWN_STATION, SEVERAL_STATIONS = -1, -2
ALIKE = 0.6  # two names with this much in common, by difflib's ratio, may be one station's
MOST_NAMES_COMPARED = 500


class Mention(NamedTuple):
    """How a row refers to a station."""

    key: str
    name: str | None


def station_places(ends: list[pl.DataFrame], known: StationList, match_on: str | None, path: str) -> list[pl.Series]:
    """For each frame of keys, with names as an optional second column, the stations' places or a negative reason.

    A file uses one kind of key throughout: the id, the short name or the name, whichever fits most cells.
    """
    has_names = any(end.width > 1 for end in ends)
    ends = [_as_mentions(end) for end in ends]
    tallies = pl.concat(pl.collect_all([end.lazy().group_by("key", "name").len() for end in ends])).drop_nulls("key")
    tallies = tallies.group_by("key", "name").sum().sort("key", "name")
    cells = Counter({Mention(key, name): count for key, name, count in tallies.iter_rows()})
    meant = _taken_apart(cells, known, path)
    mentions: Counter[Mention] = Counter()
    for cell, count in cells.items():
        mentions[meant[cell]] += count
    places = _by_keys(mentions, known, match_on, path)
    if match_on != "name":
        places = _checked_by_names(places, mentions, known, path, keys_win=match_on is not None)
    lookup = tallies.select("key", "name", place=pl.Series([places[meant[cell]] for cell in cells], dtype=pl.Int32))
    if has_names:
        found = [
            end.join(lookup, on=["key", "name"], how="left", nulls_equal=True, maintain_order="left") for end in ends
        ]
        return [end["place"].fill_null(UNKNOWN_STATION) for end in found]
    place = pl.col("key").replace_strict(lookup["key"], lookup["place"], default=UNKNOWN_STATION, return_dtype=pl.Int32)
    return [end.to_series() for end in pl.collect_all([end.lazy().select(place.cast(pl.Int32)) for end in ends])]


def _as_mentions(end: pl.DataFrame) -> pl.DataFrame:
    name = pl.nth(1) if end.width > 1 else pl.lit(None)
    return end.select(key=pl.first().cast(pl.String), name=name.cast(pl.String))


def _place(ids: StationIds, spelling: str | None) -> int:
    found = ids.candidates(spelling) if spelling else []
    if len(found) > 1:
        return SEVERAL_STATIONS
    return found[0] if found else UNKNOWN_STATION


def _taken_apart(cells: Counter[Mention], known: StationList, path: str) -> dict[Mention, Mention]:
    """Where most cells hold an id and a name together, as "0012 Harbour" does, each as those two."""

    def is_known(spelling: str) -> bool:
        return any(ids.candidates(spelling) for ids in known.keys.values())

    split = {cell: Mention(*parts) for cell in cells if (parts := split_id_and_name(cell.key))}
    whole = sum(count for cell, count in cells.items() if is_known(cell.key))
    in_parts = sum(cells[cell] for cell, parts in split.items() if any(map(is_known, map(str, parts))))
    if in_parts <= whole:
        return {cell: cell for cell in cells}
    notices.info("%s: its cells were read as a station's id and name, as in %s.", path, quoted(next(iter(split)).key))
    return {cell: split.get(cell, cell) for cell in cells}


def _by_keys(mentions: Counter[Mention], known: StationList, match_on: str | None, path: str) -> dict[Mention, int]:
    kinds = [match_on] if match_on else list(known.keys)
    by_kind = {kind: {mention: _place(known.keys[kind], mention.key) for mention in mentions} for kind in kinds}
    if match_on == "name":  # the file may have the names in a column beside its ids
        by_name = {mention: _place(known.keys["name"], mention.name) for mention in mentions}
        by_kind["name"] |= {mention: place for mention, place in by_name.items() if place != UNKNOWN_STATION}
    fit = {
        kind: sum(mentions[mention] for mention, place in places.items() if place != UNKNOWN_STATION)
        for kind, places in by_kind.items()
    }
    best = max(fit, key=fit.__getitem__)
    for rival in (kind for kind in kinds if kind != "name" and fit[kind] == fit[best]):
        for mention in mentions:
            places = {by_kind[best][mention], by_kind[rival][mention]}
            if len(places - {UNKNOWN_STATION}) > 1:
                raise InputError(
                    f"{path}: {quoted(mention.key)} is the {best} of one station and the {rival} of another. "
                    f"Settle it with --match-on {best} or --match-on {rival}."
                )
    if best != "id":
        notices.info("%s: its stations were matched on their %s.", path, best)
    return by_kind[best]


def _checked_by_names(
    places: dict[Mention, int], mentions: Counter[Mention], known: StationList, path: str, keys_win: bool
) -> dict[Mention, int]:
    """Where an id and the name beside it are different stations, the name wins: numberings change more quietly."""
    names = known.keys["name"]
    by_name = {mention: _place(names, mention.name) for mention in mentions}
    recognised = [mention for mention in mentions if by_name[mention] != UNKNOWN_STATION]
    at_odds = [mention for mention in recognised if not names.answers_to(places[mention], str(mention.name))]
    total = sum(mentions[mention] for mention in recognised)
    another_numbering = sum(mentions[mention] for mention in at_odds) > total / 2
    if not another_numbering:
        _warn_of_strange_names(places, mentions, known, path)
        at_odds = [mention for mention in at_odds if places[mention] != UNKNOWN_STATION]
    if not at_odds:
        return places
    example = max(at_odds, key=mentions.__getitem__)
    if keys_win:
        outcome = "The ids were used, as --match-on says."
    elif any(places[mention] >= 0 for mention in at_odds):
        outcome = "The names were used; --match-on id uses the ids."
    else:
        outcome = "The names were used."
    warn(
        f"{path}: {sum(mentions[mention] for mention in at_odds):,} of {total:,} station names disagree with their "
        f"ids: in the list, {quoted(example.name)} is not {quoted(example.key)}. {outcome}"
    )
    if keys_win:
        return places
    return by_name if another_numbering else places | {mention: by_name[mention] for mention in at_odds}


def _warn_of_strange_names(
    places: dict[Mention, int], mentions: Counter[Mention], known: StationList, path: str
) -> None:
    """Ids from another operator or city match by chance. Only the names show that."""
    compared, strange = 0, []
    for mention, count in mentions.most_common(MOST_NAMES_COMPARED):
        place = places[mention]
        listed = known.stations[place].name if 0 <= place < len(known.stations) else None
        if listed and mention.name and not mention.name.isdecimal():
            compared += count
            if not (known.keys["name"].answers_to(place, mention.name) or _alike(mention.name, listed)):
                strange.append((mention, listed))
    if (count := sum(mentions[mention] for mention, _ in strange)) > compared / 2:
        mention, listed = strange[0]
        warn(
            f"{path}: {count:,} of {compared:,} station names disagree with their ids: it calls {quoted(mention.key)} "
            f"{quoted(mention.name)}, and the list calls it {quoted(listed)}. The ids were used. Is it the right list?"
        )


def _alike(first: str, second: str) -> bool:
    first, second = plain(first[:100]), plain(second[:100])
    return first in second or second in first or SequenceMatcher(None, first, second).ratio() >= ALIKE
