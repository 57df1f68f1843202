"""Rule 1001(a) and (b): the month's size and its two floors."""

import pytest
from fund_inputs import stress_day
from rule_inputs import CENT, DECIDED, JANUARY, day, december, entry, lookback_over, refused, shipped, shown_values, usd

from clearledger.domain.fund.rules import SizingRule
from clearledger.domain.fund.size_events import FundSized, LiquidityRecorded
from clearledger.domain.fund.size_terms import WORDINGS, term_named, words_for
from clearledger.domain.fund.sizing import monthly_size, stress_term
from clearledger.domain.working import figure


def term_over(*exposures, **parameters):
    dates = december(len(exposures))
    covers = {}
    for date, exposure in zip(dates, exposures, strict=True):
        covers[date] = stress_day(date, date.day, crash={"A": exposure}).cover_2()
    return stress_term(lookback_over(dates, "stress"), covers, shipped(SizingRule, **parameters))


def liquidity(facilities, cash):
    return entry(LiquidityRecorded(effective=day("2025-01-01"), facilities=usd(facilities), cash_requirement=usd(cash)))


def sized(need, prior=None, facilities=None, **parameters):
    closing = figure("The prior size", usd(prior)) if prior else None
    return monthly_size(JANUARY, need, closing, facilities, shipped(SizingRule, **parameters))


def test_the_size_is_the_largest_daily_exposure():
    sizing = sized(term_over("5bn", "8bn", "6bn"))
    assert sizing.size == usd("8bn")
    assert term_named(sizing.bound_by) == "stress"


def test_the_size_can_be_the_mean_of_the_largest_days_plus_a_buffer():
    term = term_over(50, 80, 10, 60, peak_days=2, buffer="7")
    assert term.amount == usd(77)
    assert shown_values(term.working) == [80, 60, 7, 4]


def test_the_working_cites_every_day_that_could_have_been_the_peak():
    peak, days_counted = term_over(50, 80, 10).working.steps
    assert (peak.positions, days_counted.positions) == ((2,), (1, 2, 3))


def test_with_fewer_days_than_peak_days_the_mean_is_over_those_there_are():
    assert term_over(10, 20, peak_days=5).amount == usd(15)


@pytest.mark.parametrize(
    ("exposures", "size"), [(("1.00", "1.01"), "1.01"), (("1.00", "1.00", "1.01"), "1.00")], ids=["half", "a third"]
)
def test_the_size_is_rounded_half_up_to_the_cent(exposures, size):
    assert sized(term_over(*exposures, peak_days=3)).size == usd(size)


def test_a_day_with_no_stress_results_stops_the_sizing():
    first, second = december(2)
    covers = {first: stress_day(crash={"A": 1}).cover_2()}
    with refused("missing-days", "2025-12-02"):
        stress_term(lookback_over([first, second], "stress"), covers, shipped(SizingRule))


def test_the_worked_example_of_the_limit_on_a_decrease():
    sizing = sized(term_over("8bn"), prior="10bn")
    assert sizing.size == usd("9.5bn")
    assert shown_values(sizing.working) == [8_000_000_000, 9_500_000_000, None]


@pytest.mark.parametrize(
    ("given", "size", "term"),
    [
        (usd("9.5bn") - CENT, usd("9.5bn"), "decrease"),
        (usd("9.5bn"), usd("9.5bn"), "given"),
        (usd("9.5bn") + CENT, usd("9.5bn") + CENT, "given"),
    ],
)
def test_an_officers_amount_is_floored_at_95_percent_of_the_prior_size(given, size, term):
    sizing = sized(given, prior="10bn")
    assert (sizing.size, term_named(sizing.bound_by)) == (size, term)


@pytest.mark.parametrize(("on", "size"), [("2018-09-30", "1bn"), ("2018-10-01", "9.5bn")])
def test_the_limit_on_a_decrease_starts_in_the_second_month_after_adoption(on, size):
    assert sized(usd("1bn"), prior="10bn", on=on).size == usd(size)


def test_the_worked_example_of_the_liquidity_floor():
    sizing = sized(term_over("5bn"), facilities=liquidity("3bn", "3bn"))
    assert (sizing.size, term_named(sizing.bound_by)) == (usd("6.3bn"), "liquidity")


@pytest.mark.parametrize(("reading", "floor"), [("facilities", "4.3bn"), ("sum", "4.4bn")])
def test_the_110_percent_applies_to_the_facilities_or_to_the_sum(reading, floor):
    facilities = liquidity("3bn", "1bn")
    assert sized(usd(floor) - CENT, facilities=facilities, liquidity_multiple_of=reading).size == usd(floor)
    assert sized(usd(floor) + CENT, facilities=facilities, liquidity_multiple_of=reading).size == usd(floor) + CENT


@pytest.mark.parametrize(("prior", "size"), [("6bn", "6.3bn"), ("7bn", "6.65bn")])
def test_the_higher_floor_binds(prior, size):
    assert sized(usd("1bn"), prior, liquidity("3bn", "3bn")).size == usd(size)


def test_the_working_says_which_floors_were_not_applied():
    _, decrease, floor = sized(usd("1bn")).working.steps
    assert "not applied" in decrease.label
    assert "not applied" in floor.label


def test_rewording_the_binding_term_does_not_change_a_sizings_outcome(monkeypatch):
    def decision(words):
        return FundSized(**DECIDED, month=JANUARY, given=None, size=usd("8bn"), bound_by=words)

    monkeypatch.setitem(WORDINGS, "stress", ("stress exposure", "the stress tests"))
    assert words_for("stress") == "the stress tests"
    assert decision("stress exposure").same_outcome(decision("the stress tests"))
    assert not decision("stress exposure").same_outcome(decision("the liquidity floor"))
    assert not decision("stress exposure").same_outcome(decision("words that no release used"))


@pytest.mark.parametrize("on", ["2018-09-01", "2026-01-01"])
def test_a_floor_that_is_not_applied_adds_nothing(on):
    assert sized(usd(0), on=on).size == usd(0)
