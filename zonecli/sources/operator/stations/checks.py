"""What the stations' positions give away: swapped columns, typos, several cities, and two stations at one spot."""

import numpy as np
import polars as pl

from zonecli.errors import quoted, warn
from zonecli.problem.distances import great_circle, twin_groups
from zonecli.sources.operator.stations.listed import StationList

ONE_CITY_KM = 50
# A station is far from the rest beyond this many times the median distance from their middle, and this distance.
FAR_TIMES, FAR_KM = 4, 10
IMPOSSIBLE_KM_AN_HOUR = 150  # in a straight line, from door to door
MOST_SPOTS_NAMED = 5


def warn_of_odd_positions(known: StationList, path: str, swap_advice: str) -> None:
    """Warn of all that the positions alone can show."""
    lat, lon = _middle(known)
    # Swapped, Europe lands in East Africa, Arabia or the sea off them, and the Americas in Antarctica.
    if (-11 < lat < 31 and 36 < lon < 71) or not -56 < lat < 79:
        where = f"latitude {lat:.1f}, longitude {lon:.1f}"
        warn(f"{path}: the coordinates look swapped ({where}). If they are, {swap_advice}.")
    away = _km_from_middle(known)
    if far := int(np.count_nonzero(away > ONE_CITY_KM)):
        warn(
            f"{path}: the stations seem to span several cities, or have a typo: {far} of them over {ONE_CITY_KM} km "
            f"from their middle, up to {away.max():,.0f} km ({_named(known, int(away.argmax()))}). "
            "Zones are meant for one city at a time: list one city's stations, and the others' trips are left out."
        )
    _warn_of_shared_spots(known, path)


def misplaced_stations(known: StationList, trips: pl.DataFrame, path: str) -> list[int]:
    """The stations that lie far from the rest, and whose trips to and from those are mostly impossibly fast."""
    away = _km_from_middle(known)
    is_far = away > max(FAR_KM, FAR_TIMES * float(np.median(away)))
    if not is_far.any():
        return []
    leaves, arrives, seconds = (trips[name].to_numpy() for name in ("leaves", "arrives", "seconds"))
    crossing = is_far[leaves] != is_far[arrives]
    leaves, arrives, hours = leaves[crossing], arrives[crossing], seconds[crossing] / 3600
    km = great_circle(known.lat[leaves], known.lon[leaves], known.lat[arrives], known.lon[arrives])
    far_end = np.where(is_far[leaves], leaves, arrives)
    impossible = np.bincount(far_end, km > IMPOSSIBLE_KM_AN_HOUR * hours, len(away))
    misplaced = np.flatnonzero(impossible > np.bincount(far_end, minlength=len(away)) / 2).tolist()
    if misplaced:
        named = "; ".join(
            f"{_named(known, place)} at {known.lat[place]:g}, {known.lon[place]:g}, {away[place]:,.0f} km from the rest"
            for place in misplaced[:MOST_SPOTS_NAMED]
        )
        warn(
            f"{path}: the coordinates of {len(misplaced)} of the stations are likely a typo, since trips there would "
            f"be faster than {IMPOSSIBLE_KM_AN_HOUR} km/h: {named}. These and their trips were left out."
        )
    return misplaced


def _warn_of_shared_spots(known: StationList, path: str) -> None:
    groups = [[known.stations[place].id for place in group] for group in twin_groups(known.lat, known.lon, None)]
    shared = [" and ".join(map(quoted, ids[:MOST_SPOTS_NAMED])) for ids in groups]
    if shared:
        more = f"; and {len(shared) - MOST_SPOTS_NAMED:,} more" if len(shared) > MOST_SPOTS_NAMED else ""
        warn(
            f"{path}: some stations stand at one spot: {'; '.join(shared[:MOST_SPOTS_NAMED])}{more}. "
            "They stay separate stations. If they are not, merge them or correct their coordinates."
        )


def _middle(known: StationList) -> tuple[float, float]:
    """The median position, with longitudes counted from one station's so that the antimeridian is no border."""
    start = float(np.sort(known.lon)[len(known.lon) // 2])
    east = float(np.median((known.lon - start + 180) % 360 - 180))
    return float(np.median(known.lat)), start + east


def _km_from_middle(known: StationList) -> np.ndarray:
    return great_circle(known.lat, known.lon, *map(np.array, _middle(known)))


def _named(known: StationList, place: int) -> str:
    line = f", {known.readings[0].table.place(known.rows[place])}" if known.readings else ""
    return f"station {quoted(known.stations[place].id)}{line}"
