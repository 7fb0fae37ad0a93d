"""What an abbreviation such as CST means, given the time zone that a user names."""

from datetime import datetime
from zoneinfo import ZoneInfo

import polars as pl

from zonecli.errors import warn
from zonecli.files.times.spellings import OTHER_ZONE_HOURS, ZONE_HOURS, ZONES_ALL_YEAR
from zonecli.files.times.zones import offsets_at_clocks

MICROSECONDS_AN_HOUR = 3_600_000_000


def hours_by_abbreviation(zone: str | None) -> dict[str, float | None]:
    """Hours ahead of UTC. Of several meanings, the one that is the zone's own time wins."""
    own = _own_times(zone)
    suiting = {name: hours for name, others in OTHER_ZONE_HOURS.items() for hours in others if hours in own.values()}
    return ZONE_HOURS | suiting | own


def settled_offsets(times: pl.DataFrame, zone: str | None, label: str) -> pl.DataFrame:
    """Each `clock` and `offset`, with what its `abbreviation` means on that date. Warns of one that is in doubt."""
    offset, own, hours = times["offset"], _own_times(zone).values(), hours_by_abbreviation(zone)
    for name in times["abbreviation"].drop_nulls().unique(maintain_order=True):
        rows = (times["abbreviation"] == name).arg_true()
        clocks, ahead = times["clock"].gather(rows), hours[name]
        if name in ZONES_ALL_YEAR:
            # Arizona, for one, is in Mountain Time but keeps no summer time.
            is_own = zone and min(own) == min(_own_times(ZONES_ALL_YEAR[name]).values())
            offset = offset.scatter(rows, offsets_at_clocks(clocks, str(zone) if is_own else ZONES_ALL_YEAR[name]))
        elif zone and ahead and (ahead in own or name in OTHER_ZONE_HOURS):
            first, second = (offsets_at_clocks(clocks, zone, again) / MICROSECONDS_AN_HOUR for again in (False, True))
            if count := ((first != ahead) & (second != ahead)).sum():
                warn(
                    f"{label}: {name} was taken for UTC{ahead:+g}, which at {count:,} of its times is not the time in "
                    f"{zone}. If the times are local as written, leave out --timezone and --log-timezone."
                )
    return times.select("clock", offset=offset)


def _own_times(zone: str | None) -> dict[str, float]:
    """What that time zone calls its winter and summer times, and their hours ahead of UTC."""
    if zone is None:
        return {}
    moments = (datetime(2020, month, 1, tzinfo=ZoneInfo(zone)) for month in (1, 7))
    return {str(at.tzname()): ahead.total_seconds() / 3600 for at in moments if (ahead := at.utcoffset()) is not None}
