"""`zonecli.import_study`: the authors' published instance files, a table of customers and then one of cars."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from zonecli import limits
from zonecli.errors import Faults, InputError, notices, quoted
from zonecli.files.text import PathLike, read_text
from zonecli.problem.instance import Customers, Instance
from zonecli.sources.recipe import Tariffs
from zonecli.sources.study_data import STATIONS, Roads, input_folder

# What `highest_pl` indexes. The paper's text says -1 to 3, but its profits come from this menu.
STUDY_FEES = (-2.0, -1.0, 0.0, 1.0, 2.0)
MAX_FEES = {str(level): fee for level, fee in enumerate(STUDY_FEES)} | {"none": np.nan}
CUSTOMER_HEADER, CAR_HEADER = ["traveller_id", "cus_o", "cus_d", "highest_pl"], ["vehicle_id", "loc_css"]
MOST_BYTES = 20 * limits.CUSTOMERS


def import_study(file: PathLike, data: PathLike) -> Instance:
    """`data` is the authors' `Input_data` folder. The stations are those that some customer names."""
    roads, tariffs = Roads(input_folder(data)), Tariffs()
    trips, cars = _read_tables(file, roads)
    origin, destination = np.array([trip[0] for trip in trips]), np.array([trip[1] for trip in trips])
    kept = np.union1d(origin, destination)
    if idle := int(np.count_nonzero(~np.isin(cars, kept))):
        notices.info(
            "%s: %d of its %d cars stand at stations that no customer names, and take no part.", file, idle, len(cars)
        )
    return Instance(
        name=Path(file).stem,
        fees=STUDY_FEES,
        stations=tuple(replace(roads.stations[place], vehicles=cars.count(place)) for place in kept.tolist()),
        customers=Customers(
            origin=np.searchsorted(kept, origin).astype(np.int32),
            destination=np.searchsorted(kept, destination).astype(np.int32),
            fare=np.round(tariffs.per_minute * roads.minutes[origin, destination], 6),
            cost=np.round(tariffs.cost_per_km * roads.km[origin, destination], 6),
            max_fee=np.array([trip[2] for trip in trips]),
            scenario=np.zeros(len(trips), np.int32),
        ),
        distance=roads.km[np.ix_(kept, kept)],
        source={"kind": "study", "file": Path(file).name, "authors": "Jiali Deng and Giovanni Pantuso"},
    )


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
