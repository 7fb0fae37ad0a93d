"""A planned trial. The models' fields are the keys of trial.json."""

import datetime
from typing import Any, Literal

from pydantic import Field

from zonecli.files.schema import Schema

TRIAL_FORMAT = "zonecli-trial/1"


class TrialDay(Schema):
    """What is added to today's fee on one day."""

    date: datetime.date
    surcharge: float


class Decision(Schema):
    """What hangs on the fee response, and how long a trial takes to settle it.

    A trial settles it if its 95% interval lies wholly on one side of the break-even.

    Attributes:
        about: Whether the "advice" beats today's prices, whether the best "flat" fee does, or, where today's is the
            best flat fee, whether to "keep" it.
        flat_fee: The best one at the assumed response, unless it is about the advice.
        break_even: The nearest response at which the answer changes.
        weeks: The fewest that settle it four times in five, if the response is as assumed. None if a year would not.
        settled_outside: The planned weeks settle it that often if the true response is below or above these.
    """

    about: Literal["advice", "flat", "keep"]
    flat_fee: float | None
    break_even: float
    weeks: int | None
    settled_outside: tuple[float, float]


class Trial(Schema):
    """What `zonecli.trial` returns. `zonecli.save_trial` writes it.

    Attributes:
        schedule: Each day, on the weekdays that the instance has.
        window: The part of the day that the instance has, if not all of it. The figures are for that part.
        sensitivity: The response that the figures assume.
        interval: The 95% interval to expect, if the estimate comes out at that response.
        margin: Half its width.
        cost: The profit that the whole trial gives up at that response. Below 0, it earns more than today's prices.
        plausible, cost_range: The responses that `advise` allows for, and the cost at each of the two.
        counts_riders_won: False for a discount on a log whose cars are not followed, whose cost is then the most.
        decision: None if the answer is the same at any response from an eighth to eight times the rate.
        weeks, step, seed: As they were asked for.
        current_fee: Today's fee, to which the step is added.
        instance, currency: The instance's name, and its money.
        format, zonecli_version: The versions of the file's layout, and of the zonecli that made it.
    """

    format: str = TRIAL_FORMAT
    instance: str
    currency: str
    weeks: int
    step: float
    seed: int
    current_fee: float
    window: str | None
    sensitivity: float
    interval: tuple[float, float]
    margin: float
    cost: float
    plausible: tuple[float, float]
    cost_range: tuple[float, float]
    counts_riders_won: bool
    decision: Decision | None
    schedule: list[TrialDay] = Field(repr=False)
    zonecli_version: str

    def to_dict(self) -> dict[str, Any]:
        """What trial.json holds."""
        return self.model_dump(mode="json")
