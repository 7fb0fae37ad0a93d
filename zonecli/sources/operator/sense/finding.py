"""What a check of the log looks at, and the one form in which it says what it found."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from zonecli.files.times.parsing import DAY
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading


class Extent(NamedTuple):
    """How much of the log a finding touches."""

    rows: int
    among: int
    first: str  # such as "trips.csv, line 7"
    share_of_fares: float | None = None  # not known for rows that never became trips
    trips: pl.Series | None = None  # true for each of the log's trips that it touches


@dataclass(frozen=True)
class Oddity:
    """What was seen, how much it touches, what the import does about it, and the cure."""

    seen: str  # it follows "12 of 300 rows"
    extent: Extent
    cure: str
    left_out_as: str | None = None  # the reason in the file's account, if the trips are to be left out
    are_copies: bool = False  # even if they count as trips, they moved no vehicle
    spoils_ids: bool = False  # the vehicles cannot be followed
    stops: bool = False

    def message(self, label: str, check: str) -> str:
        """The warning, or the error."""
        rows, among, first, share, _ = self.extent
        sentences = [f"{label}: {rows:,} of {among:,} rows {self.seen}{f', first at {first}' * (rows < among)}."]
        if share is not None and rows < among:
            sentences.append(f"They hold {share:.{0 if share > 0.02 else 1}%} of the fares.")
        if self.left_out_as:
            sentences.append("They were left out.")
        if self.spoils_ids:
            sentences.append("The fleet is worked out without the ids.")
        return " ".join([*sentences, self.cure, f"(Check: {check})"])


@dataclass(frozen=True, eq=False)
class Evidence:
    """The usable trips of all the tables, whatever their day or hour. Each has its table's `part` and its `row`."""

    trips: pl.DataFrame
    chains: pl.DataFrame | None
    readings: list[Reading]
    options: ImportOptions
    pricing: Callable[[pl.DataFrame], np.ndarray]

    @cached_property
    def fares(self) -> pl.Series:
        """Each trip's fare."""
        return pl.Series(self.pricing(self.trips))

    @cached_property
    def trips_by_day(self) -> dict[int, int]:
        """For each day that has any, in order."""
        return dict(sorted((self.trips["local"] // DAY).value_counts().iter_rows()))

    def where(self, condition: pl.Expr) -> pl.Series:
        """True for each trip that meets the condition."""
        return self.trips.with_columns(met=condition.fill_null(False))["met"]

    def extent(self, touched: pl.Series, among: pl.Series | None = None) -> Extent:
        """Of these trips, of which there must be some, against all or those `among` which they were looked for."""
        part, row = self.trips.select("part", "row").row(touched.arg_max() or 0)
        fares = self.fares if among is None else self.fares.filter(among)
        share = float(self.fares.filter(touched).sum()) / float(fares.sum()) if fares.sum() else None
        return Extent(int(touched.sum()), len(fares), self.readings[part].where(row), share, touched)
