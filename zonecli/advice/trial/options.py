"""The options of `trial`."""

import datetime
from typing import Any

from pydantic import field_validator

from zonecli.errors import quoted
from zonecli.files.options import option, options_of
from zonecli.files.schema import Amount, Schema, Seed

LEAST_WEEKS, MOST_WEEKS = 2, 52  # each weekday needs a day with the surcharge and one without
YEARS = range(1990, 2100)


class TrialSettings(Schema):
    """How long a trial runs, and what it charges."""

    weeks: int = option(4, "How long the trial runs.", "N", ge=LEAST_WEEKS, le=MOST_WEEKS)
    step: Amount = option(2.0, "What is added to today's fee on half of the days. Below 0, a discount.", "AMOUNT")
    start: datetime.date | None = option(
        None, "The first day, such as 2026-03-02.", "DATE", unset="the next Monday after today and after the log"
    )
    seed: Seed = option(0, "For the draw of the days.", "N")

    @field_validator("step")
    @classmethod
    def _changes_the_fee(cls, step: float) -> float:
        if abs(step) < 0.01:
            raise ValueError("a trial must change the fee. Give a surcharge such as 2, or a discount such as -1.")
        return step

    @field_validator("start", mode="before")
    @classmethod
    def _is_a_date(cls, start: Any) -> datetime.date | None:
        if start is None:
            return None
        try:
            day = datetime.datetime.fromisoformat(str(start)).date()
        except ValueError:
            day = datetime.date.min
        if day.year not in YEARS:
            raise ValueError(f"expected a date such as 2026-03-02, not {quoted(start)}.")
        return day


TRIAL_OPTIONS = options_of(TrialSettings)
