"""The paper's figures 2 and 3: where generated demand is, and how its customers value their time."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from zonecli.problem.instance import Instance
from zonecli.reports.drawing import line_style, save_figure, styled
from zonecli.reports.maps.shapes import Plane

KINDS_OF_TIME = {
    "carsharing": "in a shared car",
    "other_vehicle": "in another vehicle",
    "walking_and_waiting": "walking or waiting",
}
BLUR_KM, GRID = 0.35, 200
MOST_POINTS_DRAWN = 3000


def save_demand_figures(instance: Instance, points: np.ndarray, folder: Path, suffix: str) -> list[Path]:
    """Write both figures for a generated instance. `points` are its points of interest."""
    paths = [folder / f"{name}.{suffix}" for name in ("stations", "values-of-time")]
    recipe = instance.provenance.recipe or {}
    with styled():
        save_figure(_stations_over_demand(instance, points), paths[0])
        save_figure(_values_of_time(recipe["values_of_time"], instance.currency), paths[1])
    return paths


def _stations_over_demand(instance: Instance, points: np.ndarray) -> Figure:
    plane = Plane.around(instance)
    stations, places = plane.km(instance.lat, instance.lon), plane.km(*points.T)
    x, y = (np.linspace(places[:, k].min() - 1, places[:, k].max() + 1, GRID) for k in (0, 1))
    near_x, near_y = (
        np.exp(-((axis[:, None] - places[:, k]) ** 2) / (2 * BLUR_KM**2)) for k, axis in enumerate((x, y))
    )
    density = near_y @ near_x.T / (2 * np.pi * BLUR_KM**2)
    figure = Figure(figsize=(6, 6.2))
    axes = figure.subplots()
    shading = axes.imshow(density, cmap="Oranges", origin="lower", extent=(x[0], x[-1], y[0], y[-1]))
    figure.colorbar(shading, label="Points of interest (per square km)", shrink=0.7)
    axes.plot(
        *places[:: 1 + len(places) // MOST_POINTS_DRAWN].T, ".", color="0.35", markersize=1.5, label="point of interest"
    )
    size = 7 if len(stations) <= 100 else 3
    axes.plot(
        *stations.T,
        "^",
        color="black",
        markeredgecolor="white",
        markeredgewidth=size / 12,
        markersize=size,
        label="station",
    )
    axes.set(title=f"Stations over demand: {instance.provenance.city}", xlabel="East (km)", ylabel="North (km)")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def _values_of_time(values: Mapping[str, float], currency: str) -> Figure:
    figure = Figure(figsize=(6, 3.6))
    axes, deviation = figure.subplots(), max(values["deviation"], 0.01)
    hourly = np.linspace(0, np.exp(max(values[key] for key in KINDS_OF_TIME) + 2.5 * deviation), 600)[1:]
    for number, (key, kind) in enumerate(KINDS_OF_TIME.items()):
        density = np.exp(-(((np.log(hourly) - values[key]) / deviation) ** 2) / 2) / (
            hourly * deviation * np.sqrt(2 * np.pi)
        )
        style: dict[str, Any] = line_style(number) | {"marker": ""}
        axes.plot(hourly, density, label=f"{kind} (median {np.exp(values[key]):.1f})", **style)
    axes.legend()
    axes.set(title="The distributions of the values of time", xlabel=f"Value of time ({currency} an hour)")
    axes.set(ylabel=f"Density (per {currency} an hour)", ylim=(0, None))
    return figure
