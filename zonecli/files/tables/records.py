"""JSON records as a table: a list of them, an API's answer that holds one, or either of those on each line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.json_file import likely_slip, too_deep
from zonecli.files.tables.header import HEAD_COLUMNS
from zonecli.files.tables.table import Table, table_of_records

# A comment or a code fence above it makes it invalid JSON, but no CSV.
JSON_START = re.compile(rb'\s*+((//|/\*|#|```).*\n\s*+){0,5}(\{\s*["}]|\[\s*[{\]])')
BETWEEN_DOCUMENTS = re.compile(r"[\s,]*")
# Where APIs put their records. MDS has them at "trips", and before version 2 at "data.trips".
ENVELOPES = ("data", "trips", "stations", "records", "results", "result", "items", "rows", "value")


def json_table(path: str, text: str) -> Table:
    """A nested object gives columns such as "start_location.lat"."""
    if (objects := text.count("{")) > limits.TABLE_ROWS:
        raise InputError(f"{path}: {limits.beyond(objects, limits.TABLE_ROWS, 'objects')}")
    try:
        records = [dict(_cells(record)) for document in _documents(text) for record in _records(document)]
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(
            f"{path}, {place}: this is not valid JSON ({error.msg}).{likely_slip(text, error.pos)}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: {too_deep()}") from None
    table = table_of_records(path, records, "record")
    if len(table.names) > HEAD_COLUMNS:
        raise InputError(f"{path}: expected a list of like records, but they have {len(table.names):,} keys.")
    return table


def _documents(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)  # a long id keeps its digits
    at = 0
    while (gap := BETWEEN_DOCUMENTS.match(text, at)) and gap.end() < len(text):
        document, at = decoder.raw_decode(text, gap.end())
        yield document


def _records(document: Any) -> Iterator[dict[str, Any]]:
    if isinstance(document, list):
        for entry in document:
            yield from _records(entry)
    elif isinstance(document, dict):
        inside = _enclosed(document)
        yield from [document] if inside is None else _records(inside)


def _enclosed(document: dict[str, Any]) -> list[Any] | None:
    """The records in an envelope; None if this is itself a record."""
    for key in ENVELOPES:
        inside = document.get(key)
        if isinstance(inside, dict):
            inside = _enclosed(inside)
        if isinstance(inside, list) and all(isinstance(entry, dict) for entry in inside):
            return inside
    return None


def _cells(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str | None]]:
    for key, value in record.items():
        name = prefix + _valid(key)
        if isinstance(value, list):  # of one word, as some feeds give a trip's type
            value = value[0] if len(value) == 1 and isinstance(value[0], str) else None
        if not isinstance(value, dict):
            yield name, None if value is None else _valid(str(value))
        elif isinstance(value.get("features"), list):
            yield from _cells(_ends_of_route(value["features"]), prefix)
        else:
            yield from _cells(_point(value) or value, f"{name}.")


def _ends_of_route(features: list[Any]) -> dict[str, Any]:
    """Before version 2, MDS gives a trip's places only as a route of GeoJSON points, each with its time."""

    def time(feature: dict[str, Any]) -> str:
        properties = feature.get("properties")
        return str(properties.get("timestamp", "")) if isinstance(properties, dict) else ""

    points = sorted((feature for feature in features if isinstance(feature, dict)), key=time)
    return {"start_location": _point(points[0]), "end_location": _point(points[-1])} if len(points) > 1 else {}


def _point(shape: dict[str, Any]) -> dict[str, Any]:
    """The coordinates of a GeoJSON point, or of a feature that is one. Empty for anything else."""
    geometry = shape.get("geometry", shape)
    match geometry.get("coordinates") if isinstance(geometry, dict) else None:
        case [str(lon), str(lat), *_]:
            return {"lat": lat, "lng": lon}
    return {}


def _valid(text: str) -> str:
    return text if text.isascii() else text.encode(errors="replace").decode()
