"""Warnings that an instance from a log may mislead: by its fee response, its menu of fees or its number of cars.

Where a log does not say what each rider would have paid, the response is this.
Everyone in the log accepted `current_fee`, and each further unit of fee loses the share `sensitivity` of those who
are left:

    share who accept a fee = (1 - sensitivity) ** max(0, fee - current_fee)
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from zonecli.wording import share_text

PLAUSIBLY_SERVED = 0.85  # every logged trip took place, so a replay that serves less has a shortage that never was
NEARLY_NOBODY = 0.05  # left after the menu's first step up: no higher fee could then be worth trying
NEARLY_EVERYBODY = 0.98  # left at the menu's highest fee: that fee then wins everywhere
# No real market loses half its riders to a fee this small.
LEAST_HALVING_SHARE_OF_FARE = 0.02
LEAST_HALVING_EUROS = 0.25
# Currencies with a small unit, and how many make a euro. Only the order of magnitude matters.
UNITS_A_EURO = {
    **dict.fromkeys(("CZK", "MXN", "ZAR", "TWD", "THB", "TRY", "UAH", "UYU", "EGP", "PHP"), 30),
    **dict.fromkeys(("JPY", "INR", "ISK", "RUB", "RSD", "KES", "CENT", "CENTS", "CT", "PENCE"), 100),
    **dict.fromkeys(("HUF", "KZT", "PKR"), 400),
    **dict.fromkeys(("KRW", "CLP", "ARS", "NGN", "COP"), 1_000),
    **dict.fromkeys(("IDR", "VND"), 20_000),
}


def share_accepting(fee: ArrayLike, current_fee: float, sensitivity: float) -> np.ndarray:
    """The share of the log's riders who would still ride at each fee. A lower fee attracts nobody new."""
    return (1 - sensitivity) ** np.maximum(0.0, np.asarray(fee, float) - current_fee)


def rate_of(sensitivity: float) -> float:
    """The same response as a rate: a rise of x in the fee leaves exp(-rate * x) of the riders."""
    return -math.log1p(-sensitivity)


def halving_rise(sensitivity: float) -> float:
    """The rise in the fee that loses half of the riders."""
    return math.log(2) / rate_of(sensitivity)


def absurd_response(
    fees: Sequence[float], current_fee: float, sensitivity: float, currency: str, typical_fare: float | None = None
) -> str | None:
    """A warning if the response cannot be meant for this menu of fees, these fares or this currency; else None."""
    higher = sorted(fee for fee in fees if fee > current_fee)
    if not higher:
        return None
    at_first_step, at_highest = share_accepting([higher[0], higher[-1]], current_fee, sensitivity)
    halving = halving_rise(sensitivity)
    units_a_euro = UNITS_A_EURO.get(currency.upper())
    halves = f"a rise of {halving:.3g} {currency} loses half of the riders"
    if at_first_step < NEARLY_NOBODY:
        effect = f"the first step up, to {higher[0]:g} {currency}, loses {1 - at_first_step:.0%} of the riders"
    elif at_highest > NEARLY_EVERYBODY:
        effect = f"even the highest fee, {higher[-1]:g} {currency}, loses only {1 - at_highest:.1%} of the riders"
    elif typical_fare is not None and halving < LEAST_HALVING_SHARE_OF_FARE * typical_fare:
        effect = f"{halves}, though a typical fare is {typical_fare:,.0f} {currency}"
    elif units_a_euro is not None and halving < LEAST_HALVING_EUROS * units_a_euro:
        effect = halves
    else:
        return None
    return (
        f"The fee response looks wrong for this currency or these fees: at {share_text(sensitivity)} lost for each "
        f"1 {currency}, {effect}. Import with a --fee-sensitivity and --fees that suit the currency: "
        "0.15 a euro is 0.0016 a cent."
    )


def menu_too_short(fees_in_use: Iterable[float], menu: Sequence[float], currency: str, what: str) -> str | None:
    """A warning if `what` (such as "The plan") reaches the highest fee. An analyst's menu may decide the answer."""
    if len(menu) == 1 or max(fees_in_use) < menu[-1]:
        return None
    return (
        f"{what} reaches the highest fee on the menu, {menu[-1]:g} {currency}. Higher fees were not tried, and may "
        "earn more: import with more --fees."
    )


def false_shortage(share_served: float) -> str | None:
    """A warning if one trip a car serves too few of the logged trips. Fees would fit a shortage that never was."""
    if share_served >= PLAUSIBLY_SERVED:
        return None
    return (
        f"With one trip a car, these cars could serve only {share_served:.0%} of the logged trips. That favours high "
        "fees: try --reuse-cars, a shorter --window or more --vehicles."
    )
