"""`zonecli.import_study`: the instances of the paper's authors, from their files or drawn as they draw them."""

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
from zonecli.sources.study.options import StudyDraw
from zonecli.sources.study.published import read_demand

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
        if asked:
            raise InputError(f"{file}: a file is read as it is. Leave out either the file or --{', --'.join(asked)}.")
        roads = Roads(input_folder(data))
        return _instance(Path(file).stem, roads, read_demand(file, roads), {"file": Path(file).name})
    if not {"customers", "vehicles"} <= asked.keys():
        raise InputError(
            "Name one of the authors' instance files, or give both --customers and --vehicles to draw one."
        )
    (instance,) = draw_study(data, [validate(StudyDraw, asked)])
    return instance


def draw_study(data: PathLike, draws: Iterable[StudyDraw]) -> list[Instance]:
    """An instance for each draw, from one reading of the authors' folder."""
    folder = input_folder(data)
    roads = Roads(folder)
    travellers = Travellers(folder, roads)
    instances = []
    for draw in draws:
        demand = draw_demand(travellers, draw)
        settled = draw.model_dump() | {"stations": len(demand.stations)}
        instances.append(_instance(draw.name, roads, demand, {"draw": settled}))
    return instances


def _instance(name: str, roads: Roads, demand: StudyDemand, origin_of_demand: dict[str, Any]) -> Instance:
    kept, tariffs = demand.stations, Tariffs()
    if idle := demand.cars.sum() - demand.cars[kept].sum():
        notices.info(
            "%s: %d of its %d cars stand at stations that no customer names, and take no part.",
            *(name, idle, demand.cars.sum()),
        )
    trips = demand.origin, demand.destination
    return Instance(
        name=name,
        fees=STUDY_FEES,
        stations=tuple(replace(roads.stations[place], vehicles=int(demand.cars[place])) for place in kept.tolist()),
        customers=Customers(
            origin=np.searchsorted(kept, demand.origin).astype(np.int32),
            destination=np.searchsorted(kept, demand.destination).astype(np.int32),
            fare=np.round(tariffs.per_minute * roads.minutes[trips], 6),
            cost=np.round(tariffs.cost_per_km * roads.km[trips], 6),
            max_fee=demand.max_fee,
            scenario=np.zeros(len(demand.origin), np.int32),
        ),
        distance=roads.km[np.ix_(kept, kept)],
        source={"kind": "study", **origin_of_demand, "authors": AUTHORS},
    )
