"""`zonecli.import_study`: the instances of the paper's authors, from their files or drawn as they draw them."""

import functools
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from zonecli.errors import InputError, notices
from zonecli.files.options import options_of, takes_options
from zonecli.files.schema import validate
from zonecli.files.text import PathLike
from zonecli.problem.instance import Customers, Instance
from zonecli.sources.generated.recipe import Tariffs
from zonecli.sources.study.data import STUDY_FEES, Roads, input_folder
from zonecli.sources.study.draw import StudyDemand, Travellers, draw_demand
from zonecli.sources.study.options import StudyDraw, StudyVariant
from zonecli.sources.study.published import read_demand
from zonecli.sources.study.ride_records import recorded_kilometres

AUTHORS = "Jiali Deng and Giovanni Pantuso"


@takes_options(options_of(StudyDraw))
def import_study(file: PathLike | None = None, data: PathLike | None = None, **options: Any) -> Instance:
    """One of the authors' instances: read from a file that they published, or drawn by their procedure.

        zonecli.import_study(data="Input_data", customers=400, vehicles=200, seed=0)

    Args:
        file: One of their instance files. Its stations are those that some customer names.
        data: Their `Input_data` folder, or the folder that holds it. It is always needed.

    Raises:
        InputError: A file cannot be used, or the data has too few travellers for the size.
    """
    if data is None:
        raise InputError("The authors' Input_data folder is needed: name it with data=.")
    asked = {name: value for name, value in options.items() if value is not None}
    if file is not None:
        records = asked.pop("ride_records", None)
        if asked:
            raise InputError(f"{file}: a file is read as it is. Leave out either the file or --{', --'.join(asked)}.")
        roads = Roads(input_folder(data))
        km = recorded_kilometres(records, roads) if records else roads.km
        variant = StudyVariant(kilometres="recorded" if records else "published")
        return _instance(Path(file).stem, roads, km, read_demand(file, roads), variant, {"file": Path(file).name})
    if not {"customers", "vehicles"} <= asked.keys():
        raise InputError(
            "Name one of the authors' instance files, or give both --customers and --vehicles to draw one."
        )
    (instance,) = draw_study(data, [validate(StudyDraw, asked)])
    return instance


def draw_study(data: PathLike, draws: Iterable[StudyDraw], base: Path = Path()) -> list[Instance]:
    """An instance for each draw, from one reading of the authors' folder. The ride records are relative to `base`."""
    folder = input_folder(data)
    roads = Roads(folder)
    travellers = Travellers(folder, roads)
    recorded = functools.cache(lambda records: recorded_kilometres(base / Path(records).expanduser(), roads))
    instances = []
    for draw in draws:
        demand = draw_demand(travellers, draw)
        km = recorded(draw.ride_records) if draw.ride_records else roads.km
        variant = StudyVariant(kilometres="recorded" if draw.ride_records else "published", cars=draw.cars)
        settled = draw.model_dump(exclude={"cars", "ride_records"}) | {"stations": len(demand.stations)}
        instances.append(_instance(draw.name, roads, km, demand, variant, {"draw": settled}))
    return instances


def _instance(
    name: str, roads: Roads, km: np.ndarray, demand: StudyDemand, variant: StudyVariant, made_from: dict[str, Any]
) -> Instance:
    kept, tariffs = demand.stations, Tariffs()
    if idle := demand.cars.sum() - demand.cars[kept].sum():
        notices.info(
            "%s: %d of its %d cars stand at stations that no customer names, and take no part.",
            *(name, idle, demand.cars.sum()),
        )
    trips = demand.origin, demand.destination
    return Instance(
        name=name + variant.suffix,
        fees=STUDY_FEES,
        stations=tuple(replace(roads.stations[place], vehicles=int(demand.cars[place])) for place in kept.tolist()),
        customers=Customers(
            origin=np.searchsorted(kept, demand.origin).astype(np.int32),
            destination=np.searchsorted(kept, demand.destination).astype(np.int32),
            fare=np.round(tariffs.per_minute * roads.minutes[trips], 6),
            cost=np.round(tariffs.cost_per_km * km[trips], 6),
            max_fee=demand.max_fee,
            scenario=np.zeros(len(demand.origin), np.int32),
        ),
        distance=km[np.ix_(kept, kept)],
        source={"kind": "study", **made_from, **variant.departures, "authors": AUTHORS},
    )
