import pytest

from zonecli.problem.doubts import absurd_response, halving_rise, share_accepting


def test_each_further_unit_loses_the_same_share():
    assert share_accepting([-1, 1, 2, 3.5], 1, 0.2) == pytest.approx([1, 1, 0.8, 0.8**2.5])
    assert share_accepting(halving_rise(0.15), 0, 0.15) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("fees", "sensitivity", "currency", "fare", "words"),
    [
        ([-100, 0, 100, 200], 0.15, "EUR", None, "the first step up, to 100 EUR, loses 100%"),
        ([0, 1, 2, 3], 0.0016, "EUR", None, "even the highest fee, 3 EUR, loses only 0.5%"),
        ([0, 1, 2, 3], 0.15, "XYZ", 900, "though a typical fare is 900 XYZ"),
        ([0, 1, 2, 3], 0.15, "jpy", 5, "a rise of 4.27 jpy loses half"),
    ],
)
def test_an_absurd_response_is_named(fees, sensitivity, currency, fare, words):
    assert words in absurd_response(fees, 0, sensitivity, currency, fare)


@pytest.mark.parametrize(
    ("fees", "sensitivity", "currency", "fare"),
    [([-1, 0, 1, 2, 3], 0.15, "EUR", 40), ([0, 100, 200], 0.0016, "JPY", 900), ([-1, 0], 0.15, "EUR", 5)],
)
def test_a_plausible_response_is_not(fees, sensitivity, currency, fare):
    assert absurd_response(fees, 0, sensitivity, currency, fare) is None
