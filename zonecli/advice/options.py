"""The options of `advise`."""

from typing import Annotated

from pydantic import Field

from zonecli.files.options import option, options_of
from zonecli.files.schema import Amount, Price, Schema
from zonecli.problem.rules import Periods, Rules, Tariff
from zonecli.solving.settings import RULES_HELP, Seconds, Threads, ZoneCount

USUAL_ZONES_COST = 0.01  # of the profit
USUAL_PERIODS = ("06:00", "10:00", "15:00", "19:00")  # the two peaks, midday and the night


class AdviceSettings(Schema):
    """What may be tried, and what to assume."""

    current_fee: Amount | None = option(None, "Today's prices, if one flat fee.", "FEE", unset="the import's, or 0")
    fee_sensitivity: Annotated[float, Field(gt=0, lt=1)] | None = option(
        None,
        "The share of riders lost for each unit of fee, where their limits are assumed.",
        "SHARE",
        unset="the import's",
    )
    keep_rides: Annotated[float, Field(gt=0, le=1)] | None = option(
        None, "Advise the best plan found that keeps this share of today's rides, such as 0.9.", "SHARE"
    )
    zones_cost: Price | None = option(
        None,
        "What zones cost to run, a day. They must beat the flat fee by that much.",
        "AMOUNT",
        unset=f"{USUAL_ZONES_COST:.0%} of today's profit",
    )
    max_zones: ZoneCount = option(6, "The most zones to try.", "S")
    rules: Rules = option(Rules, f"{RULES_HELP} A flat fee is always an option.", "FILE.yaml")
    tariff: Tariff | None = option(None, "Try this tariff alone.", unset="all three, or the one in the rules")
    periods: Periods | None = option(
        None,
        "For whole days: when fees may change, if that earns its place. A single time allows no change.",
        "HH:MM,...",
        unset=",".join(USUAL_PERIODS),
    )
    time_limit: Seconds = option(
        600.0, "For all the searches, which usually end far sooner. A warning says if not.", "SECONDS"
    )
    threads: Threads | None = option(None, "How many cores to use.", "N", unset="all")


ADVICE_OPTIONS = options_of(AdviceSettings)
