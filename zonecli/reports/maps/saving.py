"""`zonecli.save_map`: the zones as a picture that needs no network, or as GeoJSON."""

import json
from pathlib import Path
from typing import Any

import shapely

from zonecli.errors import InputError, notices
from zonecli.files.output import check_output, write_text
from zonecli.files.text import PathLike
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.maps.shapes import ZoneShapes, zone_shapes

MAP_SUFFIXES = (".png", ".svg", ".pdf", ".geojson")


def check_map_path(path: PathLike, inputs: list[PathLike | None]) -> None:
    """Refuse a map's name before any work is done, if it has no known ending or cannot be written."""
    if Path(path).suffix.lower() not in MAP_SUFFIXES:
        raise InputError(
            f"{path}: a map's file name should end in {', '.join(MAP_SUFFIXES[:-1])} or {MAP_SUFFIXES[-1]}."
        )
    check_output(path, inputs)


def save_map(solution: StoredPlan | Plan, instance: Instance, path: PathLike) -> None:
    """Draw the zones and fees of a solution or a bare plan.

    Args:
        solution, instance: The plan, and the instance whose stations it names.
        path: The file to write. Its ending picks the format: .png, .svg, .pdf or .geojson.

    Example:
        >>> city = zonecli.generate(stations=6, customers=60)
        >>> zonecli.save_map(zonecli.solve(city, zones=2), city, "zones.svg")
    """
    check_map_path(path, [instance.file])
    stored = StoredPlan.of(solution, instance)
    plan = stored.plan_for(instance)
    shapes = zone_shapes(instance, plan, stored.zone_labels)
    for caveat in shapes.caveats:
        notices.warning("%s: %s", path, caveat)
    if Path(path).suffix.lower() == ".geojson":
        write_text(path, json.dumps(_geojson(stored, instance, plan, shapes), ensure_ascii=False) + "\n")
    else:
        from zonecli.reports.maps.picture import save_picture

        save_picture(stored, instance, plan, shapes, path)


def _geojson(stored: StoredPlan, instance: Instance, plan: Plan, shapes: ZoneShapes) -> dict[str, Any]:
    def feature(geometry: Any, **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": shapely.geometry.mapping(geometry), "properties": properties}

    def fees_from(zone: int) -> dict[str, Any]:
        if stored.periods:
            return {"periods": [{"start": period.start, "fees": period.fees[zone]} for period in stored.periods]}
        return {"fees": stored.fees[zone]}

    features = [
        feature(
            shapes.plane.on_globe(shapes.polygons[number]),
            kind="zone",
            zone=number,
            label=stored.zone_labels[number],
            generator=zone.generator,
            stations=zone.stations,
            **fees_from(number),
            currency=instance.currency,
        )
        for number, zone in enumerate(stored.zones)
    ]
    features += [
        feature(
            shapely.Point(station.lon, station.lat),
            kind="station",
            id=station.id,
            name=station.name,
            zone=int(plan.zone[place]),
            is_generator=place in (plan.generators or ()),
            vehicles=station.vehicles,
        )
        for place, station in enumerate(instance.stations)
    ]
    return {"type": "FeatureCollection", "features": features}
