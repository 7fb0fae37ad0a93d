"""How long each trip took: its duration, checked against its end minus its start, which win where the two differ."""

import numpy as np
import polars as pl

from zonecli.errors import InputError, quoted, warn
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading
from zonecli.sources.operator.trips.duration_cells import SECONDS_IN, seconds_in, unit_in_header

ROUNDINGS = (3600, 1800, 900, 600, 300)  # the seconds to which logs round their times, for privacy
MINUTE, HOUR, DAY = 60, 3600, 86_400  # seconds. Any time or duration may be rounded to a minute
LONGEST_BILLING_STEP = 900
# A pause explains a duration that is shorter than the times say. One that leaves less than this share of them is
# believed only while such rows are this rare, and not if another unit explains it.
LEAST_SHARE_DRIVEN, LONG_PAUSES = 0.25, 0.03
OTHER_UNITS = (60, 1000, 3600)  # how many times too short a duration is, if it is in a larger unit than the rest
UNIT_SLACK = 2  # a unit fits if the durations in it are within this factor of the times
NO_TIME = "lasts no time"  # a reason to leave a row out
STATED, ELAPSED = pl.col("stated"), pl.col("elapsed")


def trip_seconds(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> pl.Series:
    """Null where neither can be read. `rows` has the columns that `with_times` adds."""
    if "duration" not in rows:
        return rows["elapsed"]
    header = reading.columns["duration"]
    cells = rows["duration"].alias(header)
    unit: str | None = options.duration_unit or unit_in_header(header)
    with_own_unit = seconds_in(reading.table, cells, None, options.decimal)
    in_minutes = seconds_in(reading.table, cells, "minutes", options.decimal)
    needs_unit = in_minutes.is_not_null() & with_own_unit.is_null()
    if "elapsed" not in rows:
        return _unchecked(reading, rows, needs_unit, unit, options)
    wrong_unit = False
    if needs_unit.any():
        fitting = _unit_by_times(rows.with_columns(stated=in_minutes).filter(needs_unit))
        if unit and fitting and fitting != unit:
            warn(
                f"{reading.table.label}: the durations in {quoted(header)} disagree with end minus start unless they "
                f"are in {fitting}, not {unit}. The times were used."
            )
            unit, wrong_unit = fitting, True
        unit = unit or fitting
        if unit is None:
            warn(
                f"{reading.table.label}: no unit makes the durations in {quoted(header)} agree with end minus start. "
                "The times were used."
            )
        else:
            reading.notes.append(f"durations are in {unit}")
    rows = rows.with_columns(stated=seconds_in(reading.table, cells, unit, options.decimal))
    if wrong_unit and _rounding_of_times(rows) == MINUTE:
        return rows.select(pl.when(ELAPSED > 0).then(ELAPSED).fill_null(STATED)).to_series()
    return _checked(reading, rows)


def _unchecked(
    reading: Reading, rows: pl.DataFrame, needs_unit: pl.Series, unit: str | None, options: ImportOptions
) -> pl.Series:
    header = reading.columns["duration"]
    seconds = seconds_in(reading.table, rows["duration"].alias(header), unit, options.decimal)
    if not needs_unit.any():
        return seconds
    if unit is None:
        first = rows.filter(needs_unit).row(0, named=True)
        raise InputError(
            f"{reading.where(first['row'])}: the duration {quoted(first['duration'])} in {quoted(header)} has no "
            "unit. Settle it with --duration-unit seconds, minutes or hours."
        )
    reading.notes.append(f"durations are in {unit}")
    typical = seconds.filter(seconds > 0).median()
    if isinstance(typical, float) and typical < MINUTE:
        warn(
            f"{reading.table.label}: with {quoted(header)} in {unit}, a typical trip lasts {typical:.3g} seconds. "
            "If that is wrong, give --duration-unit; for 00:12 it is the unit of the first part."
        )
    return seconds


def _unit_by_times(rows: pl.DataFrame) -> str | None:
    """The unit that makes the durations fit the times. `stated` has them as if they were minutes."""
    rows = rows.filter(STATED > 0, ELAPSED >= 0)
    if rows.is_empty():
        return None
    if _rounding_of_times(rows) > MINUTE:  # rounding evens out in a sum, which only the longest trips could upset
        ratio = rows.filter(STATED.quantile(0.95, "higher") >= STATED).select(ELAPSED.sum() / STATED.sum()).item()
    else:
        ratio = rows.select((ELAPSED / STATED).median()).item()
    return next(
        (unit for unit, size in SECONDS_IN.items() if 1 / UNIT_SLACK < ratio * MINUTE / size < UNIT_SLACK), None
    )


def _rounding_of_times(rows: pl.DataFrame) -> int:
    """The step that all the times are multiples of, unless the durations show that they are so by chance."""
    step = common_step(rows["clock"] / 1e6)
    if step > MINUTE:
        step = min(step, common_step(rows["elapsed"]))
    if step > MINUTE:
        for factor in {a / b for a in SECONDS_IN.values() for b in SECONDS_IN.values()}:
            exact = ((STATED * factor - ELAPSED).abs() < 1).filter(ELAPSED > 0).sum()
            if rows.select(exact).item() > len(rows) / 2:
                return MINUTE
    return step


def common_step(seconds: pl.Series) -> int:
    """The seconds to which all these seem rounded; a minute at the least."""
    divisor = int(np.gcd.reduce(seconds.drop_nulls().round().cast(pl.Int64, strict=False).fill_null(1).to_numpy()))
    return next((step for step in ROUNDINGS if divisor % step == 0), MINUTE)


def _checked(reading: Reading, rows: pl.DataFrame) -> pl.Series:
    """The duration where rounding, a pause or a change of clocks explains how it differs, and else the times."""
    tolerance = _rounding_of_times(rows) + min(common_step(rows["stated"]), LONGEST_BILLING_STEP)
    excess = STATED - ELAPSED
    agrees = excess.abs() <= tolerance
    if "may_change_clocks" in rows:
        agrees |= pl.col("may_change_clocks") & ((excess.abs() - HOUR).abs() <= tolerance)
    if "may_end_days_later" in rows:
        agrees |= (excess > 0) & ((excess + tolerance) % DAY <= 2 * tolerance)
    rows = rows.with_columns(differs=~agrees.fill_null(True))
    far_shorter = pl.col("differs") & (STATED < LEAST_SHARE_DRIVEN * ELAPSED)
    in_other_unit = pl.any_horizontal((STATED * times - ELAPSED).abs() <= tolerance for times in OTHER_UNITS)
    paused = (excess < 0) & (STATED >= 0) & (~far_shorter | ((far_shorter.mean() <= LONG_PAUSES) & ~in_other_unit))
    contradicted = pl.col("differs") & ~paused & (ELAPSED > 0)  # an end before its start cannot be the better figure
    label = reading.table.label
    if len(wrong := rows.filter(contradicted)):
        first = wrong.row(0, named=True)
        warn(
            f"{label}: in {len(wrong):,} of {len(rows):,} rows, the duration and end minus start disagree by more "
            f"than rounding or a pause explains ({reading.table.place(first['row'])}: {first['stated'] / 60:.4g} "
            f"against {first['elapsed'] / 60:.4g} minutes). The times were used; --column end= uses the durations."
        )
    if len(backwards := rows.filter(pl.col("differs"), ELAPSED <= 0)):
        warn(
            f"{label}: in {len(backwards):,} of {len(rows):,} rows, the end is not after the start "
            f"({reading.table.place(backwards['row'][0])}). Their durations were used."
        )
    if pauses := rows.select((pl.col("differs") & paused).sum()).item():
        reading.notes.append(f"{pauses:,} of them shorter than end minus start, as after a pause")
    return rows.select(pl.when(contradicted).then(ELAPSED).otherwise(STATED).fill_null(ELAPSED)).to_series()
