"""The day that a date means, and whether a column's dates have the day or the month first."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import pairwise
from typing import Literal

from zonecli.errors import InputError, quoted
from zonecli.files.times.spellings import DATE_PADDING, MONTH_NAMES

DateOrder = Literal["day-first", "month-first"]
EPOCH = date(1970, 1, 1).toordinal()
FIRST_YEAR, LAST_YEAR = 1900, 2200  # others are typos, or stand for "never"
BREAK_DAYS = 14  # a day that is read as a month leaves a longer gap than this, and a weekend or a holiday does not
YEAR_FIRST = re.compile(r"(\d{4})[-/. 年년]+(\d\d?)[-/. 月월]+(\d\d?)[.日일]?|(\d{4})(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)\.?")


class DayOrMonth(InputError):
    """Nothing in a column tells its days from its months."""


def day_number(spelling: str, order: DateOrder | None) -> int | None:
    """Days since 1970; None if this is no date. Dates with dots have the day first, whatever the order."""
    text = _bare(spelling)
    if found := YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := YEAR_LAST.fullmatch(text):
        day, month, year = int(found["first"]), int(found["second"]), int(found["year"])
        if month > 12 or (order == "month-first" and found["mark"] != "." and day <= 12):
            day, month = month, day
    else:
        months, numbers = _months_named(text), [int(number) for number in re.findall(r"\d{1,4}", text)]
        if len(months) != 1 or len(numbers) != 2:
            return None
        month = months.pop()
        day, year = reversed(numbers) if numbers[0] > 31 else numbers
    if year < 100:
        year += 2000
    try:
        return date(year, month, day).toordinal() - EPOCH if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None


def as_date(day: int) -> date:
    """The date of a day counted from 1970."""
    return date.fromordinal(EPOCH + day)


def swapped(day: int) -> int:
    """The day with its day and month exchanged, where that is a date; otherwise the same day."""
    read = as_date(day)
    return date(read.year, read.day, read.month).toordinal() - EPOCH if read.day <= 12 else day


def breaks(days: Iterable[int | None]) -> int:
    """How many long gaps lie between these days. Of two ways to read a log's dates, the right one has fewer."""
    known = sorted({day for day in days if day is not None})
    return sum(later - earlier > BREAK_DAYS for earlier, later in pairwise(known))


def proven_order(
    spellings: Sequence[str], label: str, place_of: Callable[[str], str], likely: DateOrder | None = None
) -> DateOrder | None:
    """The order that a number above twelve gives away; None where no date depends on it.

    Where none does, it is the `likely` one, unless that scatters days which the other order keeps together.
    """
    examples: dict[DateOrder | None, str] = {}  # None for a date that reads both ways
    for spelling in spellings:
        if (found := YEAR_LAST.fullmatch(_bare(spelling))) and found["mark"] != ".":
            first, second = int(found["first"]), int(found["second"])
            if first != second and min(first, second) <= 12 and max(first, second) <= 31:
                examples.setdefault("day-first" if first > 12 else "month-first" if second > 12 else None, spelling)

    def example(order: DateOrder | None) -> str:
        return f"{place_of(examples[order])}: {quoted(_bare(examples[order]))}"

    cure = "Settle it with --date-order day-first or --date-order month-first."
    if set(examples) == {"day-first", "month-first", None}:
        raise InputError(
            f"{label}, {example('day-first')} has the day first, but {example('month-first')} the month. {cure}"
        )
    if set(examples) == {None} and likely:
        orders: list[DateOrder] = [likely, "day-first", "month-first"]
        return min(orders, key=lambda order: breaks(day_number(spelling, order) for spelling in spellings))
    if set(examples) == {None}:
        raise DayOrMonth(f"{label}, {example(None)} may have the day or the month first. {cure}")
    return next(filter(None, examples), None)


def against_order(spellings: Sequence[str], order: DateOrder) -> str | None:
    """A date that cannot have that order, if there is one."""
    month = "second" if order == "day-first" else "first"
    dates = filter(None, (YEAR_LAST.fullmatch(_bare(spelling)) for spelling in spellings))
    return next((found[0] for found in dates if found["mark"] != "." and int(found[month]) > 12), None)


def _bare(spelling: str) -> str:
    return re.sub(DATE_PADDING, "", spelling[:100])


def _months_named(text: str) -> set[int]:
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    words = re.findall("[a-z]{3,}", unaccented.lower())
    return {month for month, names in enumerate(MONTH_NAMES, start=1) for word in words if word.startswith(names)}
