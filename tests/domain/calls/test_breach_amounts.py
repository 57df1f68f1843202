"""Rule 609: whether there is a breach, and how much it comes to."""

import pytest
from fund_inputs import amounts, stress_day
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_inputs import CENT, day, shipped, shown_values, usd

from clearledger.domain.calls.amounts import (
    extended_hours_add_on,
    intraday_risk,
    loss_breach,
    required_cash,
    sufficiency_amount,
    sufficiency_breaches,
    sufficiency_split,
)
from clearledger.domain.calls.events import Forecast, Loss, Observed
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.values.money import Money
from clearledger.domain.working import step


def breaches(fund="7.8bn", deficits=0, **scenarios):
    """With a fund of $7.8bn the threshold is $5.85bn, and half of it is $2.925bn."""
    found = sufficiency_breaches(stress_day(**scenarios), usd(fund), usd(deficits), shipped(CallsRule))
    return {group: figure.amount for group, figure in found.items()}


def loss_of(amount, overall=None):
    """Against risk charges of $4m."""
    loss = Loss(amount=usd(amount), risk_charges=usd("4m"), member_result=None if overall is None else usd(overall))
    return loss_breach(loss, shipped(CallsRule))


def test_the_worked_examples_of_the_sufficiency_split():
    assert breaches(crash={"A": "4.0bn", "B": "2.4bn"}) == amounts(A="550m")
    assert breaches(crash={"A": "3.4bn", "B": "3.0bn"}) == amounts(A="475m", B="75m")


@pytest.mark.parametrize(
    ("second", "expected"), [("1,849,999,999.99", {}), ("1.85bn", {}), ("1,850,000,000.01", {"A": CENT})]
)
def test_a_sufficiency_breach_is_strictly_above_75_percent_of_the_fund(second, expected):
    assert breaches(crash={"A": "4bn", "B": second}) == expected


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("2,924,999,999.99", amounts(A="1,074,999,999.99")),
        ("2.925bn", amounts(A="1.075bn")),
        ("2,925,000,000.01", amounts(A="1.075bn", B="0.01")),
    ],
)
def test_the_smaller_group_pays_only_above_half_the_threshold(second, expected):
    assert breaches(crash={"A": "4bn", "B": second}) == expected


def test_a_group_alone_pays_all_of_the_excess():
    assert breaches(crash={"A": "6bn"}) == amounts(A="150m")


def test_only_the_two_largest_groups_are_called():
    assert breaches(crash={"A": "3bn", "B": "3.1bn", "C": "3.2bn"}) == amounts(B="175m", C="275m")


def test_deficits_lower_the_threshold_but_not_below_zero():
    assert breaches(fund=1000, deficits=200, crash={"A": 700}) == amounts(A=100)
    assert breaches(fund=1000, deficits=1200, crash={"A": 700}) == amounts(A=700)


def test_over_several_scenarios_a_groups_largest_amount_stands_and_never_the_sum():
    scenarios = {"a": {"A": "6bn"}, "b": {"A": "7bn"}, "c": {"A": "6.5bn"}, "d": {"B": "6bn"}}
    assert breaches(**scenarios) == amounts(A="1.15bn", B="150m")


@pytest.mark.parametrize(("fund", "expected"), [("100.01", {}), ("100.02", {"A": CENT})])
def test_a_breach_is_rounded_half_up_and_one_that_rounds_to_nothing_is_none(fund, expected):
    """The thresholds are $75.0075 and $75.015, and the exposure is the next whole cent."""
    assert breaches(fund=fund, crash={"A": usd(fund).dollars - 25}) == expected


@settings(max_examples=40)
@given(first=st.integers(0, 1000), second=st.integers(0, 1000))
def test_what_the_two_groups_owe_brings_the_exposure_back_to_the_threshold(first, second):
    found = breaches(fund=1000, crash={"A": first, "B": second})
    assert Money.total(found.values()) == usd(max(0, first + second - 750))


def test_the_worked_example_of_an_intraday_risk_breach():
    found = intraday_risk(Observed(increase=usd("25m"), charge=usd("5m"), threshold=usd("20,389,675.28")))
    assert found.amount == usd("20m")
    assert shown_values(found.working) == [-5_000_000, usd("20,389,675.28").dollars]


@pytest.mark.parametrize(("charge", "amount"), [("24.99", "0.01"), (25, 0), ("25.01", 0)])
def test_a_charge_that_covers_the_increase_leaves_nothing_to_call(charge, amount):
    assert intraday_risk(Observed(increase=usd(25), charge=usd(charge), threshold=usd(20))).amount == usd(amount)


@pytest.mark.parametrize(("loss", "amount"), [("1,999,999.99", 0), ("2m", 0), ("2,000,000.01", "2,000,000.01")])
def test_a_revaluation_breach_is_the_whole_loss_once_it_exceeds_half_the_risk_charges(loss, amount):
    assert loss_of(loss).amount == usd(amount)


@pytest.mark.parametrize(("loss", "amount"), [("999,999.99", 0), ("1m", 0), ("1,000,000.01", "1,000,000.01")])
def test_an_extended_hours_breach_is_the_whole_loss_once_it_exceeds_a_quarter_of_the_risk_charges(loss, amount):
    assert loss_of(loss, overall=-1).amount == usd(amount)


@pytest.mark.parametrize(("overall", "amount"), [("-0.01", "3m"), (0, 0), ("0.01", 0)])
def test_an_extended_hours_breach_needs_the_member_to_be_losing_overall(overall, amount):
    assert loss_of("3m", overall).amount == usd(amount)


@pytest.mark.parametrize(("obligation", "amount"), [("699.99", 0), (700, 0), ("700.01", "0.01")])
def test_required_cash_is_the_forecast_above_dollar_margin_plus_liquidity(obligation, amount):
    forecast = Forecast(
        settles=day("2026-01-30"),
        obligation=usd(obligation),
        dollar_margin=usd(200),
        liquidity=usd(500),
        funding_days=5,
    )
    found = required_cash(forecast)
    assert found.amount == usd(amount)
    assert shown_values(found.working) == [usd(obligation).dollars, -200, -500]


@pytest.mark.parametrize(
    ("net_capital", "add_on"),
    [("-1m", 0), (0, 0), ("0.04", 0), ("0.05", "0.01"), ("99,999,999.90", "9,999,999.99"), ("100,000,000.10", "10m")],
)
def test_the_extended_hours_add_on_is_the_lesser_of_10m_and_a_tenth_of_net_capital(net_capital, add_on):
    assert extended_hours_add_on(usd(net_capital), shipped(CallsRule)).amount == usd(add_on)


def test_with_no_net_capital_on_record_the_add_on_is_the_limit():
    assert extended_hours_add_on(None, shipped(CallsRule)).amount == usd("10m")


def test_the_split_names_no_group_that_owes_nothing():
    def split(**exposures):
        cover = stress_day(crash=exposures).cover_2()
        rule = shipped(CallsRule, sufficiency_trigger="0.5")
        return sufficiency_split(cover, sufficiency_amount(cover.exposure, usd(200), rule), rule)

    assert split(A=60, B="39.99") == {}
    assert split(A=60, B=40) == {}
    assert split(A=60, B=50) == amounts(A=10)


def test_breaches_are_listed_by_group():
    assert list(breaches(crash={"B": "4bn", "A": "3bn"})) == ["A", "B"]


def test_a_sufficiency_working_shows_the_threshold_as_75_percent_of_the_fund_less_deficits():
    found = sufficiency_breaches(stress_day(crash={"A": 700}), usd(1000), usd(200), shipped(CallsRule))
    assert shown_values(found["A"].working) == [700, 600]
    assert shown_values(found["A"].working.steps[1]) == [1000, -200]


def test_an_intraday_working_cites_overrides_for_the_charge_but_not_for_the_threshold():
    figures = Observed(increase=usd(25), charge=usd(5), threshold=usd(20))
    increase = step("The increase", usd(25), positions=[9])
    working = intraday_risk(figures, sources=(increase, [3, 4, 5])).working
    assert [each.positions for each in working.steps] == [(9,), (3, 4, 5), (3,)]


def test_a_loss_working_shows_the_trigger_and_any_overall_result():
    assert shown_values(loss_of("3m").working) == [3_000_000, 2_000_000]
    assert shown_values(loss_of("3m", overall=-1).working) == [3_000_000, 1_000_000, -1]
