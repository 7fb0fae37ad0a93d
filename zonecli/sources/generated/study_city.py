"""The authors' Copenhagen, with its real travel times, as a city to generate customers in."""

import numpy as np

from zonecli.errors import InputError
from zonecli.files.text import PathLike
from zonecli.sources.generated.mode_choice import Trips
from zonecli.sources.study.data import (
    JOURNEYS,
    TRAVELLERS,
    Parser,
    Roads,
    input_folder,
    latitude,
    longitude,
    minutes,
    read_rows,
)


class StudyCity:
    """Some or all of the authors' stations, and the journeys of their travellers between those."""

    description = "the study's Copenhagen, with real travel times"

    def __init__(self, path: PathLike, stations: int | None, random: np.random.Generator) -> None:
        self.path, folder = path, input_folder(path)
        roads = Roads(folder)
        total = len(roads.stations)
        if stations and stations > total:
            raise InputError(f"{path}: {stations} stations were asked for, but it has only {total}.")
        kept = np.sort(random.permutation(total)[:stations])
        self.stations = [roads.stations[place] for place in kept]
        self.distance = roads.km[np.ix_(kept, kept)]

        modes: dict[str, Parser] = {
            "traveller_id": str,
            "wt_css": minutes,
            "taxi_duration": minutes,
            "public_duration": minutes,
        }
        times = {traveller: rest for traveller, *rest in read_rows(folder / JOURNEYS, modes)}
        known = roads.place.__getitem__
        ends = {
            "css_o": known,
            "css_d": known,
            "lat_o": latitude,
            "lng_o": longitude,
            "lat_d": latitude,
            "lng_d": longitude,
        }
        rows = read_rows(folder / TRAVELLERS, {"traveller_id": times.__getitem__, **ends})
        journeys = np.array([(*taken, *rest) for taken, *rest in rows]).reshape(-1, 9)
        journeys = journeys[np.isin(journeys[:, 3:5], kept).all(axis=1)]
        walk, taxi, transit = journeys[:, :3].T
        origin, destination = journeys[:, 3].astype(int), journeys[:, 4].astype(int)
        self.points = np.unique(journeys[:, 5:].reshape(-1, 2), axis=0)
        by_road = roads.km[origin, destination], roads.minutes[origin, destination]
        self._all = Trips(
            np.searchsorted(kept, origin), np.searchsorted(kept, destination), *by_road, walk, taxi, transit
        )

    def draw_trips(self, count: int, scenarios: int, random: np.random.Generator, distinct: bool = True) -> Trips:
        """`count` journeys for each scenario; with `distinct`, none twice in one scenario."""
        known = len(self._all.origin)
        if not known or (distinct and count > known):
            raise InputError(
                f"{self.path}: it has only {known} journeys between those {len(self.stations)} stations, too few "
                "for the customers asked for. Use more stations or fewer customers, or leave out --city."
            )
        chosen = np.concatenate([random.choice(known, count, replace=not distinct) for _ in range(scenarios)])
        return Trips(*(column[chosen] for column in self._all))
