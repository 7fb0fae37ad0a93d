"""Finds a station from another file's spelling of its id, without ever merging two stations."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

DECIMAL = re.compile(r"([0-9]+)(?:[.,]([0-9]*))?")
EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?e\+[0-9]{2}")
_ID = r"(?P<id>[A-Za-z]{0,4}[-_]?\d+(?:[-.]\d+)?[A-Za-z]?)"
ID_AND_NAME = (
    re.compile(rf"[(\[#]*{_ID}[)\]]?[\s:|/,._\u2013\u2014-]+(?P<name>.*[^\W\d].*)"),  # 12 Harbour, [12] - Harbour
    re.compile(rf"{_ID.replace('[A-Za-z]?', '')}(?P<name>[A-Z][a-z].*)"),  # 12Harbour
    re.compile(rf"(?P<name>.*?[^\W\d].*?)[\s:|/,_\u2013\u2014-]*[\s(\[#]{_ID}[)\]]?"),  # Harbour (12), Harbour - 12
)
LONGEST_CELL = 200


def canonical(station_id: str) -> str:
    """What is left of an id after a spreadsheet has been at it: `007`, `7.0` and `7E+00` are all `7`."""
    text = " ".join(unicodedata.normalize("NFKC", station_id).split()).lstrip("'").casefold()
    if EXPONENT.fullmatch(text):
        text = f"{Decimal(text.replace(',', '.')):f}"
    if number := DECIMAL.fullmatch(text):
        return f"{number[1].lstrip('0') or '0'}.{(number[2] or '').rstrip('0')}".rstrip(".")
    return text


def split_id_and_name(cell: str) -> tuple[str, str] | None:
    """The two parts of a cell such as "12 Harbour" or "Harbour (12)". An id in brackets wins over a house number."""
    shapes = reversed(ID_AND_NAME) if cell.endswith((")", "]")) else ID_AND_NAME
    found = next(filter(None, (shape.fullmatch(cell[:LONGEST_CELL]) for shape in shapes)), None)
    return (found["id"], found["name"]) if found else None


class StationIds:
    """Looks stations up by one kind of key. An alias, such as an old name, counts where no key of today fits."""

    def __init__(self, ids: Sequence[str | None], aliases: Iterable[tuple[str | None, int]] = ()) -> None:
        self._ids, self._aliases = ids, [(alias, place) for alias, place in aliases if alias]
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        self._by_alias: dict[str, set[int]] = defaultdict(set)
        for place, station_id in enumerate(ids):
            if station_id is not None:
                self._exact[station_id].append(place)
                self._loose[canonical(station_id)].append(place)
        for alias, place in self._aliases:
            self._by_alias[canonical(alias)].add(place)

    def candidates(self, spelling: str) -> list[int]:
        """The places of all the stations that could be meant."""
        if spelling in self._exact:
            return self._exact[spelling]
        loosely = canonical(spelling)
        return self._loose.get(loosely) or sorted(self._by_alias.get(loosely, ()))

    def find(self, spelling: str) -> int | None:
        """The station's place in the list; None if no station, or more than one, could be meant."""
        found = self.candidates(spelling)
        return found[0] if len(found) == 1 else None

    def answers_to(self, place: int, spelling: str) -> bool:
        """Whether that is, or once was, a key of the station at this place."""
        return place in self.candidates(spelling) or place in self._by_alias.get(canonical(spelling), ())

    def lookalikes(self) -> list[list[int]]:
        """The groups of stations whose ids differ only as `7` and `007` do."""
        return [places for places in self._loose.values() if len(places) > 1]

    def renumbered(self, new_places: Mapping[int, int]) -> "StationIds":
        """The same for some of the stations, given in their new order."""
        aliases = [(alias, new_places[place]) for alias, place in self._aliases if place in new_places]
        return StationIds([self._ids[place] for place in new_places], aliases)
