"""What could change the decision, in a sentence each. The report puts these at the top, and all else further down."""

from zonecli.advice.result import Advice
from zonecli.problem.instance import Instance
from zonecli.wording import counted, fee_text, supported

MUCH = 0.25  # two gains differ much if by this share of the larger
RIDES_SLACK = 0.02  # of today's rides
UNLIKE_DAYS = 0.2  # the test days are unlike the rest if their trips a day differ by this share


def doubts_about_advice(advice: Advice, instance: Instance, trips_a_day: tuple[float, float]) -> list[str]:
    """`trips_a_day` are those of the choosing days and of the test days."""
    failed = advice.back_test.failed if advice.back_test else None
    doubts = [failed, rests_on_shortage(advice), _assumed_fare(instance), _unlike_days(*trips_a_day)]
    doubts.append(_kinder_test_days(advice))
    if advice.keep_rides and advice.today.rides.mean:
        doubts.append(_rides_not_kept(advice.keep_rides, advice.advised.rides.mean / advice.today.rides.mean))
    if others := [warning for warning in instance.provenance.warnings if warning != failed]:
        doubts.append(f"The import gave {counted(len(others), 'warning')} about the data, listed at the end.")
    return list(filter(None, doubts))


def rests_on_shortage(advice: Advice) -> str | None:
    """Both figures, where the gain would be much smaller or larger if the model's shortage of cars is not real."""
    if advice.shortage is None:
        return None
    own, without = advice.gain, advice.shortage.gain_without
    if without.shown and abs(own.gain - without.gain) <= MUCH * max(abs(own.gain), abs(without.gain)):
        return None
    low, high = without.gain_interval or (0, 0)
    gain, low_text, high_text = (supported(value, without.gain_interval, True) for value in (without.gain, low, high))
    return (
        f"The gain rests on a shortage of cars that the log does not show: {advice.shortage.unserved_trips:,.1f} "
        f"logged trips a day find no car in the model, though they took place. The advised prices make "
        f"{supported(own.gain, own.gain_interval, True)} {advice.currency} a day against today's with that shortage, "
        f"and {gain} (95% interval {low_text} to {high_text}) if staff keep the stations stocked."
    )


def _assumed_fare(instance: Instance) -> str | None:
    if (per_minute := instance.provenance.assumed_fare) is None:
        return None
    rate = f"{fee_text(per_minute)} {instance.currency}"
    return f"The fare is assumed to be {rate} a minute, and the best fee depends on it. Import with your own tariff."


def _unlike_days(choosing: float, test: float) -> str | None:
    if abs(test - choosing) <= UNLIKE_DAYS * choosing:
        return None
    return (
        f"The test days are unlike the rest: {test:,.0f} trips a day, against {choosing:,.0f} on the earlier days. "
        "The figures hold for days like the test days. A longer log would show other seasons."
    )


def _kinder_test_days(advice: Advice) -> str | None:
    candidate = advice.candidate
    if candidate is None or advice.advised is not candidate or candidate.over_flat_fee.interval is None:
        return None
    earlier = next(score for score in advice.shapes if score.shape == candidate.shape)
    lowest_uplift, _ = candidate.over_flat_fee.interval
    highest_earlier = earlier.gain + 2 * earlier.standard_error
    if advice.keep_rides or highest_earlier >= lowest_uplift * abs(earlier.profit - earlier.gain):
        return None
    here, there = (
        supported(gain, candidate.over_flat_fee.gain_interval) for gain in (candidate.over_flat_fee.gain, earlier.gain)
    )
    return (
        f"The test days may have been unusually kind: the plan earns {here} {advice.currency} a day more than the flat "
        f"fee there, but such plans earned {there} more on the earlier days."
    )


def _rides_not_kept(wanted: float, kept: float) -> str | None:
    if kept >= wanted - RIDES_SLACK:
        return None
    return f"The plan was chosen to keep {wanted:.0%} of the rides, but keeps only {kept:.0%} on the test days."
