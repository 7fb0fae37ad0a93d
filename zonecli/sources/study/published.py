"""Reads one of the authors' published instance files: a table of customers, and then one of cars."""

import re

import numpy as np

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted
from zonecli.files.text import PathLike, read_text
from zonecli.sources.study.data import STATIONS, STUDY_FEES, Roads
from zonecli.sources.study.draw import StudyDemand

MAX_FEES = {str(level): fee for level, fee in enumerate(STUDY_FEES)} | {"none": np.nan}
CUSTOMER_HEADER, CAR_HEADER = ["traveller_id", "cus_o", "cus_d", "highest_pl"], ["vehicle_id", "loc_css"]
MOST_BYTES = 20 * limits.CUSTOMERS


def read_demand(file: PathLike, roads: Roads) -> StudyDemand:
    """The file's customers and cars. The stations that take part are those that some customer names."""
    trips, cars = _read_tables(file, roads)
    origin, destination, max_fee = map(np.array, zip(*trips, strict=True))
    parked = np.bincount(np.array(cars, np.int64), minlength=len(roads.stations))
    return StudyDemand(np.union1d(origin, destination), origin, destination, max_fee, parked)


def _read_tables(file: PathLike, roads: Roads) -> tuple[list[tuple[int, int, float]], list[int]]:
    faults, headers = Faults(file), []
    trips: list[tuple[int, int, float]] = []
    cars: list[int] = []

    def station(name: str, line: int) -> int:
        if name not in roads.place:
            faults.add(f"line {line}", f"{quoted(name)} is not a station of {STATIONS}.")
        return roads.place.get(name, 0)

    for line, text in enumerate(read_text(file, MOST_BYTES).splitlines(), start=1):
        cells = [cell.strip().strip('"') for cell in re.split("[,;\t]", text)]
        lower = [cell.lower() for cell in cells]
        header = next((known for known in (CUSTOMER_HEADER, CAR_HEADER) if lower[: len(known)] == known), None)
        if header in headers:
            raise InputError(
                f"{file}, line {line}: a second instance starts here. Split the file, one instance to each."
            )
        if header:
            headers.append(header)
        elif not headers or not any(cells):
            continue
        elif len(cells) < len(headers[-1]):
            faults.add(f"line {line}", f"expected {', '.join(headers[-1])}, but found {quoted(text)}.")
        elif headers[-1] is CAR_HEADER:
            cars.append(station(cells[1], line))
        elif lower[3] in MAX_FEES:
            trips.append((station(cells[1], line), station(cells[2], line), MAX_FEES[lower[3]]))
        else:
            faults.add(f"line {line}", f"highest_pl should be 0 to 4 or None, but it is {quoted(cells[3])}.")
    for header in (CUSTOMER_HEADER, CAR_HEADER):
        if header not in headers:
            faults.add(
                "", f"it has no table with the header {','.join(header)}. Is it cut off, or another kind of file?"
            )
    if not trips and not faults.count:
        faults.add("", "it has no customers, and so no stations.")
    faults.raise_any()
    return trips, cars
