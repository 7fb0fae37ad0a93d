"""The highest fee that each customer accepts: the log's own, or drawn from an assumed or an estimated response."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zonecli import limits
from zonecli.errors import InputError, notices, warn
from zonecli.evaluation.unseen import put_off_by_the_fee
from zonecli.problem.doubts import absurd_response, menu_too_short
from zonecli.problem.instance import Customers
from zonecli.problem.provenance import Estimate
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.response.estimate import NoEstimate, estimate_response
from zonecli.sources.operator.trips.log import TripLog
from zonecli.wording import share_text

CONFOUNDING = (
    "The estimate is confounded by whatever else changed with the fee, such as the season, the weather or the supply "
    "of cars: if fees were raised when demand was high, riders are more sensitive than it says. Only fees set at "
    "random rule that out."
)


@dataclass(frozen=True, eq=False)
class Willingness:
    """Each customer's limit, and where the limits came from.

    Attributes:
        response: An instance's `source["fee_response"]`.
        accepted: The fee that each is known to have accepted. None where the limits are the log's own.
    """

    max_fee: np.ndarray
    response: dict[str, Any]
    assumption: str
    accepted: np.ndarray | None = None

    @property
    def weights(self) -> np.ndarray:
        """How many customers each trip stands for at today's fee: more than one if it paid more."""
        if self.accepted is None:
            return np.ones(len(self.max_fee))
        return (1 - self.response["sensitivity"]) ** (self.response["current_fee"] - self.accepted)

    def with_limits(self, added: Customers, options: ImportOptions) -> Customers:
        """Customers who accept today's fee, with limits drawn anew unless those are the log's own."""
        if self.accepted is None:
            return added
        accepted = np.full(len(added), options.current_fee)
        return replace(added, max_fee=_drawn_limits(accepted, self.response["sensitivity"], [options.seed, 1]))

    def put_off(
        self, customers: Customers, lowest_fee: float, options: ImportOptions, weekend: np.ndarray | None = None
    ) -> Customers:
        """Those whom a fee above `lowest_fee` kept away. The `customers` are the log's, and then any added ones."""
        if self.accepted is None:
            return customers.take(np.arange(0))
        accepted = np.append(self.accepted, np.full(len(customers) - len(self.accepted), options.current_fee))
        others = put_off_by_the_fee(customers, accepted, lowest_fee, self.response["sensitivity"], 0, weekend)
        if (total := len(customers) + len(others)) > limits.CUSTOMERS:
            beyond = limits.beyond(total, limits.CUSTOMERS, "customers, with those whom a lower fee would bring,")
            raise InputError(f"{options.log_label}: {beyond} Raise the lowest of the --fees, or use a shorter log.")
        return replace(others, max_fee=others.max_fee.round(6))


def willingness_to_pay(
    log: TripLog, typical_fare: float, options: ImportOptions, measured: Estimate | None = None
) -> Willingness:
    """The limits of the log's trips. `measured` is what a trial showed."""
    response: dict[str, Any] = {"current_fee": options.current_fee, "sensitivity": options.fee_sensitivity}
    if "own_max_fee" in log.trips:
        if options.estimate_response:
            raise InputError(f"{options.log_label}: it has its own max_fee, so leave out --estimate-response.")
        if blanks := log.trips["own_max_fee"].null_count():
            warn(f"{options.log_label}: {blanks} trips have a blank max_fee, and are taken never to rent.")
        assumption = "Willingness to pay comes from the log's max_fee column."
        return Willingness(log.column("own_max_fee"), {"assumed": False, **response}, assumption)
    money, origin, doubt = options.currency, "an assumption, not data", ""
    estimate = _estimate(log, options) if options.estimate_response else measured
    if estimate:
        response["estimate"] = estimate.model_dump()
        interval = f"95% confidence interval {share_text(estimate.low)} to {share_text(estimate.high)}"
        # A trial that shows nothing may have the wrong schedule, and must not pass for proof that riders do not mind.
        is_used = (options.fee_sensitivity if measured and estimate.low <= 0 else 0) < estimate.sensitivity < 1
        if estimate.low <= 0:
            outcome = "" if is_used else " The assumed response was kept."
            if measured:
                outcome += " Check that this schedule is the one that was run. If so, it takes a longer trial."
            warn(
                f"{options.log_label}: it does not show that a higher fee loses riders: the estimate is "
                f"{share_text(estimate.sensitivity)} for each 1 {money} ({interval}).{outcome}"
            )
        if is_used:
            response["sensitivity"] = estimate.sensitivity
            evidence = "a trial" if measured else "the fees paid"
            origin, doubt = f"estimated from {evidence}, by comparing {estimate.compared}", f" ({interval})"
    elif has_menu_of_fees(log):
        _offer_estimate(log, options)
    _warn_of_odd_fees(log, response["sensitivity"], typical_fare, options)
    accepted = _fees_accepted(log, options)
    is_todays = (accepted == options.current_fee).all()
    fee = f"a fee of {options.current_fee:g} {money}" if is_todays else "the fee that they paid"
    assumption = (
        f"Willingness to pay is {origin}: everyone in the log accepted {fee}, and "
        f"each further 1 {money} loses {share_text(response['sensitivity'])} of those who are left{doubt}. "
        "Each customer's limit is one random draw; --seed gives another."
    )
    if estimate and (not measured or response["sensitivity"] == estimate.sensitivity):
        assumption += f" {estimate.caveat}"
    # Who of those with a discount would have come at today's fee too is settled first, and the seed has no say in it.
    settled = _drawn_limits(accepted, response["sensitivity"], [0, 2])
    drawn = _drawn_limits(np.maximum(accepted, options.current_fee), response["sensitivity"], options.seed)
    drawn = np.where((accepted < options.current_fee) & (settled < options.current_fee), settled, drawn)
    return Willingness(drawn, {"assumed": True, **response}, assumption, accepted)


def _fees_accepted(log: TripLog, options: ImportOptions) -> np.ndarray:
    """What each rider paid, by a trial's schedule or a column of fees that vary; or else today's fee."""
    if options.trial:
        return log.column("paid")
    if not has_menu_of_fees(log) or log.trips["paid"].drop_nulls().n_unique() < 2:
        return np.full(len(log.trips), options.current_fee)
    return log.trips["paid"].fill_null(options.current_fee).to_numpy()


def has_menu_of_fees(log: TripLog) -> bool:
    """Whether the log has the fees paid. A column called "Fee" with ever so many values is more likely the fare."""
    return "paid" in log.trips and log.trips["paid"].n_unique() <= limits.FEES


def _estimate(log: TripLog, options: ImportOptions) -> Estimate:
    if "paid" not in log.trips:
        raise InputError(
            f"{options.log_label}: --estimate-response needs a column of the drop-off fees paid. "
            "If it has one, name it with --column fee_paid=NAME."
        )
    if blanks := log.trips["paid"].null_count():
        warn(
            f"{options.log_label}: {blanks:,} trips have a blank or unreadable fee, and play no part in the estimate. "
            "If that means no fee, write 0."
        )
    try:
        return estimate_response(log.trips, options.fees_offered_equally).model_copy(update={"caveat": CONFOUNDING})
    except NoEstimate as cause:
        raise InputError(f"{options.log_label}: the fee response cannot be estimated: {cause}.") from None


def _offer_estimate(log: TripLog, options: ImportOptions) -> None:
    paid = log.trips["paid"].drop_nulls()
    if paid.n_unique() < 2:
        return
    varied = f"{options.log_label}: the fees paid vary, from {paid.min()!s} to {paid.max()!s}"
    try:
        estimate_response(log.trips)
    except NoEstimate as cause:
        notices.info("%s, but --estimate-response cannot use them as they are: %s.", varied, cause)
    else:
        warn(f"{varied}, but the fee response is assumed. --estimate-response estimates it from them.")


def _warn_of_odd_fees(log: TripLog, sensitivity: float, typical_fare: float, options: ImportOptions) -> None:
    if absurd := absurd_response(options.fees, options.current_fee, sensitivity, options.currency, typical_fare):
        warn(absurd)
    if short := menu_too_short([options.current_fee], options.fees, options.currency, "The --current-fee"):
        warn(short)
    usual_fees = log.trips.filter(surcharge=0) if options.trial else log.trips
    typical = usual_fees["paid"].median() if has_menu_of_fees(log) else None
    if isinstance(typical, float) and typical != 0 and "current_fee" not in options.model_fields_set:
        warn(
            f"{options.log_label}: its riders typically paid a fee of {typical:g}, but today's fee is taken to be "
            "0. Give --current-fee, or --column fee_paid= if that is no drop-off fee."
        )


def _drawn_limits(accepted: np.ndarray, sensitivity: float, seed: int | list[int]) -> np.ndarray:
    """Losing the same share at each further unit of fee is an exponential distribution."""
    beyond = np.random.default_rng(seed).exponential(-1 / np.log1p(-sensitivity), len(accepted))
    drawn = np.round(accepted + np.floor(beyond * 100) / 100, 6)
    return drawn.clip(accepted, limits.AMOUNT)
