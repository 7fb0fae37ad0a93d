"""Reads zones that are given and not chosen: the stations' areas, or a station-to-zone table."""

import unicodedata
from collections.abc import Mapping

import numpy as np

from zonecli import limits
from zonecli.errors import InputError, quoted
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Partition


def given_partition(instance: Instance, source: str | Mapping[str, str]) -> Partition:
    """`source` is "area", the path of a table with a station and its zone on each row, or a mapping of the two."""
    if source == "area":
        labels = _areas(instance)
    elif isinstance(source, str):
        from zonecli.formats.zone_table import zone_of_each_station  # which loads polars

        labels = zone_of_each_station(instance, source)
    elif strays := sorted(set(source) ^ set(instance.ids)):
        raise InputError(
            f"{instance.label}: fix_zones should name just its stations, but differs at {quoted(strays[0])}."
        )
    else:
        labels = [source[station] for station in instance.ids]
    return partition_of(labels, source if isinstance(source, str) and source != "area" else instance.label)


def partition_of(labels: list[str], file: str) -> Partition:
    """From the name of each station's zone. `file` is where the names are from, for messages."""
    # "North", "north " and "NORTH" are one zone, under its first spelling.
    spellings: dict[str, str] = {}
    labels = [spellings.setdefault(unicodedata.normalize("NFKC", label).strip().casefold(), label) for label in labels]
    names = list(spellings.values())
    if len(names) > limits.ZONES:
        raise InputError(f"{file}: {limits.beyond(len(names), limits.ZONES, 'zones')}")
    return Partition(np.array([names.index(label) for label in labels]), names)


def _areas(instance: Instance) -> list[str]:
    if without := [station.id for station in instance.stations if station.area is None]:
        which = "its stations have" if len(without) == len(instance.ids) else f"the station {quoted(without[0])} has"
        raise InputError(f'{instance.label}: the zones cannot be fixed to areas, as {which} no "area".')
    return [str(station.area) for station in instance.stations]
