"""Finds a station from another file's spelling of its id, without ever merging two stations."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

DECIMAL = re.compile(r"([0-9]+)(?:[.,]([0-9]*))?")


def canonical(station_id: str) -> str:
    """What is left of an id after a spreadsheet has been at it: `007`, `7` and `7.0` are all `7`."""
    text = unicodedata.normalize("NFKC", station_id).strip().lstrip("'").casefold()
    if number := DECIMAL.fullmatch(text):
        return f"{number[1].lstrip('0') or '0'}.{(number[2] or '').rstrip('0')}".rstrip(".")
    return text


class StationIds:
    def __init__(self, ids: Sequence[str | None]) -> None:
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for place, station_id in enumerate(ids):
            if station_id is not None:
                self._exact[station_id].append(place)
                self._loose[canonical(station_id)].append(place)

    def candidates(self, spelling: str) -> list[int]:
        return self._exact.get(spelling) or self._loose.get(canonical(spelling), [])

    def find(self, spelling: str) -> int | None:
        """The station's place in the list; None if no station, or more than one, could be meant."""
        found = self.candidates(spelling)
        return found[0] if len(found) == 1 else None

    def lookalikes(self) -> list[list[int]]:
        return [places for places in self._loose.values() if len(places) > 1]
