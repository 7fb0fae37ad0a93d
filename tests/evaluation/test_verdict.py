"""One comparison and one verdict, whichever command asks."""

import html
from dataclasses import replace
from pathlib import Path

import pytest

import zonecli
from tests.advice.known_truth import Truth
from tests.support import line_instance

QUICK = {"max_zones": 3, "tariff": "destination", "threads": 1}
TWO_ZONES = zonecli.Plan([0, 1], [[1, 0], [1, 0]], (0, 1))


def days(*counts):
    """On each day, so many who go to A and accept a fee of 1, and so many who go to B and accept none. Each pays 1."""
    data = line_instance([0, 1], cars=99) | {"scenarios": len(counts)}
    data["customers"] = [
        {"origin": "A", "destination": to, "fare": 1, "cost": 0, "max_fee": limit, "scenario": day}
        for day, day_counts in enumerate(counts)
        for to, limit, count in zip("AB", (1, 0), day_counts, strict=True)
        for _ in range(count)
    ]
    return zonecli.instance_from_dict(data)


def test_each_of_the_three_tests_can_fail_alone():
    steady = days((5, 1), (6, 1), (7, 1))
    verdict = zonecli.judge(TWO_ZONES, steady, flat_fee=0)
    assert (verdict.over_flat_fee.gain, verdict.best_flat_fee, verdict.over_best_flat_fee.gain) == (6, 1, 1)
    assert str(verdict).startswith("Zones pay: on 3 days")
    assert zonecli.judge(TWO_ZONES, days((0, 1), (9, 1), (0, 1)), flat_fee=0).objection == "flat_fee"
    assert zonecli.judge(TWO_ZONES, days((5, 0), (6, 0), (7, 0)), flat_fee=0).objection == "other_flat_fee"
    same = zonecli.judge(TWO_ZONES, steady, flat_fee=0, today=TWO_ZONES)
    assert (same.objection, str(same).endswith("over today's prices includes zero.")) == ("today", True)


def test_the_flat_fee_that_is_best_in_hindsight_need_only_earn_less():
    verdict = zonecli.judge(TWO_ZONES, days((5, 0), (6, 3), (7, 0)), flat_fee=0)
    assert (verdict.over_best_flat_fee.shown, verdict.pays) == (False, True)
    assert not zonecli.judge(TWO_ZONES, days((5, 0), (6, 3), (7, 0))).pays  # with no fee of its own, that is the rival


@pytest.mark.parametrize("own_limits", [False, True])
def test_advise_gives_the_verdict_of_judge_and_so_do_evaluate_and_report(cli, own_limits):
    log = Truth(0, True, stations=6, trips_a_day=200).log(days=18, own_limits=own_limits)
    advice, later = zonecli.advise(log, **QUICK), log.with_scenarios(12, 18)
    verdict = zonecli.judge(advice.plan, later)
    assert (advice.recommendation, verdict.over_flat_fee) == ("zones", advice.candidate.over_flat_fee)
    assert str(verdict) == advice.candidate.verdict
    with pytest.raises(zonecli.InputError, match="fitted to some of these days"):
        zonecli.judge(advice.plan, log)
    advice.plan.save("plan.json")
    zonecli.save_instance(later, "later.json")
    zonecli.save_report(advice.plan, log, "page.html")
    texts = [cli("evaluate", "plan.json", "later.json").out, html.unescape(Path("page.html").read_text("utf-8"))]
    assert [str(verdict) in text for text in texts] == [own_limits] * 2  # one invented draw gets no verdict


def test_no_advice_hangs_on_the_words_of_an_assumption():
    log = Truth(0, True, stations=4).log(days=9)
    reworded = replace(log, source={**log.source, "assumptions": ["Limits were drawn.", "Willingness to pay is low."]})
    assert zonecli.advise(reworded, max_zones=1).assumptions == ["Willingness to pay is low."]
