"""What the vehicles' own chains of trips show: where each stood, and when staff moved it."""

import numpy as np
import polars as pl

from zonecli.files.times.parsing import DAY, MINUTE, SECOND
from zonecli.problem.distances import great_circle
from zonecli.sources.operator.trips.log import TripLog

IDLE_DAYS = 14  # a vehicle is taken to be in service for this long before its first trip and after its last
LONG_WAIT_QUANTILE, LONG_WAITS_IN_SERVICE = 0.95, 3  # or, when followed, for so many of its station's long waits
NEIGHBOUR_WIDTHS = 1.2  # a parked car's position drifts into the next cell, which is no move


class Chains:
    """Each vehicle's trips in order. Times are local, in microseconds."""

    def __init__(self, log: TripLog, trips: pl.DataFrame) -> None:
        self._log = log
        lasts = (pl.col("seconds").fill_null(0).clip(0, 1e9) * SECOND).cast(pl.Int64)
        trips = trips.with_columns(ends=pl.col("local") + lasts).sort("vehicle", "local", "ends")
        # A repeated row would look like a move back to where the trip began.
        trips = trips.filter(pl.any_horizontal(pl.all().ne_missing(pl.all().shift())))
        same_vehicle = pl.col("vehicle") == pl.col("vehicle").shift()
        self._trips = trips.with_columns(
            came_to=pl.when(same_vehicle).then(pl.col("arrives").shift()),
            came_at=pl.when(same_vehicle).then(pl.col("ends").shift()),
            is_last=pl.col("vehicle").ne_missing(pl.col("vehicle").shift(-1)),
        )

    def stays(self, night_minute: int | None = None) -> pl.DataFrame:
        """The `station` at which a vehicle stood `since` and `until`.

        Staff are taken to move it halfway through, or else at this minute of the last night before its next trip.
        With nights, a vehicle's time in service before its first trip and after its last also goes by how long others
        wait at that station: vehicles join and leave a fleet.
        """
        came_at, leaves_at = pl.col("came_at"), pl.col("local")
        moved_at, before, after = (came_at + leaves_at) // 2, pl.lit(IDLE_DAYS * DAY), pl.lit(IDLE_DAYS * DAY)
        if night_minute is not None:
            night = leaves_at - (leaves_at - night_minute * MINUTE) % DAY
            moved_at = pl.when(night > came_at).then(night).otherwise(moved_at)
            before, after = self._longest_wait("leaves"), self._longest_wait("arrives")
        stays = [
            self._trips.select(station="came_to", since=came_at, until=moved_at),
            self._trips.select(station="leaves", since=moved_at.fill_null(leaves_at - before), until=leaves_at),
            self._trips.filter("is_last").select(station="arrives", since="ends", until=pl.col("ends") + after),
        ]
        return pl.concat(stays).drop_nulls().filter(pl.col("since") < pl.col("until"))

    def _longest_wait(self, station: str) -> pl.Expr:
        """How long a vehicle may well stand at the station in this column while it is in service."""
        longest = (pl.col("local") - pl.col("came_at")).quantile(LONG_WAIT_QUANTILE) * LONG_WAITS_IN_SERVICE
        waits = self._trips.drop_nulls("came_to").group_by("came_to").agg(wait=longest.clip(DAY).cast(pl.Int64))
        return pl.col(station).replace_strict(waits["came_to"], waits["wait"], default=IDLE_DAYS * DAY)

    def mean_cars(self, moments: np.ndarray) -> np.ndarray:
        """The mean number of vehicles at each station at those moments, which are in order.

        A vehicle counts where its next trip leaves, so that the staff's moves up to then are made; after its last
        trip, where that ended.
        """
        idle, start = IDLE_DAYS * DAY, pl.col("local")
        start_before = pl.when(pl.col("came_at").is_not_null()).then(start.shift()).otherwise(start - idle)
        spans = pl.concat(
            [
                self._trips.select(station=pl.coalesce("leaves", "came_to", "arrives"), after=start_before, to=start),
                self._trips.filter("is_last").select(
                    station=pl.coalesce("arrives", "leaves"), after=start, to=start + idle
                ),
            ]
        ).drop_nulls()
        after, to = (np.searchsorted(moments, spans[name].to_numpy(), side="right") for name in ("after", "to"))
        return np.bincount(spans["station"].to_numpy(), to - after, len(self._log.known.stations)) / len(moments)

    def between_stations(self) -> "Chains":
        """Without the trips to or from no known station. What they did to a vehicle then counts as a move."""
        trips = self._trips.drop("ends", "came_to", "came_at", "is_last")
        return Chains(self._log, trips.drop_nulls(["leaves", "arrives"]))

    def count_moves(self) -> int:
        """How many of the scenarios' trips left from elsewhere than their vehicle's last one ended."""
        moves = self._trips.filter(pl.col("came_to") != pl.col("leaves"))
        if self._log.grid is not None:
            lat, lon = self._log.known.lat, self._log.known.lon
            before, after = moves["came_to"].to_numpy(), moves["leaves"].to_numpy()
            metres = 1000 * great_circle(lat[before], lon[before], lat[after], lon[after])
            moves = moves.filter(pl.Series(metres > NEIGHBOUR_WIDTHS * self._log.grid.metres))
        used = self._log.trips.select("vehicle", "local", "leaves")
        return len(used.join(moves.select(used.columns), on=used.columns, how="semi"))
