"""The road kilometres behind the authors' later results, recovered from their records of single rides.

Those runs used kilometres to the metre, where the published matrix has them rounded down to a tenth.
"""

from pathlib import Path

import numpy as np

from zonecli.errors import InputError
from zonecli.files.text import PathLike
from zonecli.sources.generated.recipe import Tariffs
from zonecli.sources.study.data import MATRIX, TRAVELLERS, Parser, Roads, number, read_rows

RECORD_FILES = "financial_record_*.csv"
MEAN_ROUNDING_KM = 0.05  # added where no ride was recorded
MOST_ROUNDING_KM = 0.5  # a record that is further than this from the matrix is of other roads, or of another cost
KM_DECIMALS = 6


def record_files(folder: PathLike) -> list[Path]:
    """The folder's records, of which there must be some."""
    if files := sorted(Path(folder).glob(RECORD_FILES)):
        return files
    raise InputError(
        f"{folder}: expected the authors' ride records, but it has no {RECORD_FILES}. "
        "They are in a folder under Results/system_performance."
    )


def recorded_kilometres(folder: PathLike, roads: Roads) -> np.ndarray:
    """The matrix of kilometres: a recorded ride's cost over the cost of a kilometre, and an estimate for the rest."""
    # The records number the stations in an order of their own, so a ride's ends are taken from its traveller.
    station = roads.place.__getitem__
    travellers = read_rows(roads.folder / TRAVELLERS, {"traveller_id": str, "css_o": station, "css_d": station})
    ends = {traveller: (origin, destination) for traveller, origin, destination in travellers}
    columns: dict[str, Parser] = {"request_id": ends.__getitem__, "operation_cost": number}
    recorded: dict[tuple[int, int], float] = {}
    cost_per_km = Tariffs().cost_per_km
    for file in record_files(folder):
        for (origin, destination), cost in read_rows(file, columns):
            km, published = round(cost / cost_per_km, KM_DECIMALS), roads.km[origin, destination]
            ride = f"{file}: a ride from {roads.stations[origin].id} to {roads.stations[destination].id} has {km:g} km"
            if abs(km - published) > MOST_ROUNDING_KM:
                raise InputError(f"{ride}, but {MATRIX} has {published:g}. Use the records that go with this data.")
            if (earlier := recorded.setdefault((origin, destination), km)) != km:
                raise InputError(f"{ride}, but an earlier one has {earlier:g}. Use the records of one experiment.")
    kilometres = np.round(roads.km + MEAN_ROUNDING_KM, KM_DECIMALS)
    np.fill_diagonal(kilometres, 0)
    for pair, km in recorded.items():
        kilometres[pair] = km
    return kilometres
