"""What a member has yet to deposit, since when, and by when."""

import pytest
from rule_inputs import CENT, at, settlement_days, shipped, usd

from clearledger.domain.fund.deficits import Balance, deficit, deficit_due, short_since
from clearledger.domain.fund.rules import AllocationRule


def shortages(*history):
    """Each step of the history is a time, `required` or `deposit`, and an amount, in the order of the log."""
    balances = {"required": [], "deposit": []}
    for position, (time, kind, amount) in enumerate(history, 1):
        balances[kind].append(Balance(at(time), usd(amount), position))
    return short_since(balances["required"], balances["deposit"])


def test_a_deficit_is_the_contribution_less_the_deposit_and_at_least_zero():
    assert deficit(usd(100), usd("99.99")) == CENT
    assert deficit(usd(100), usd(100)) == usd(0)
    assert deficit(usd(100), usd("100.01")) == usd(0)


def test_a_member_with_no_deposit_on_record_has_no_known_deficit():
    assert shortages(("09:00", "required", 100)) == []


def test_a_deficit_dates_from_when_both_amounts_were_known():
    assert shortages(("09:00", "required", 100), ("10:00", "deposit", 70)) == [(at("10:00"), usd(30))]
    assert shortages(("09:00", "deposit", 70), ("10:00", "required", 100)) == [(at("10:00"), usd(30))]


def test_a_rise_in_a_deficit_has_its_own_date():
    found = shortages(("08:00", "deposit", 70), ("09:00", "required", 100), ("10:00", "required", 150))
    assert found == [(at("09:00"), usd(30)), (at("10:00"), usd(80))]


def test_a_part_payment_cuts_what_has_been_owed_all_along():
    found = shortages(("08:00", "deposit", 70), ("09:00", "required", 100), ("10:00", "deposit", 90))
    assert found[0] == (at("09:00"), usd(10))


def test_paying_in_full_starts_the_clock_again():
    found = shortages(
        ("08:00", "deposit", 70), ("09:00", "required", 100), ("10:00", "deposit", 100), ("11:00", "required", 120)
    )
    assert found == [(at("11:00"), usd(20))]


def test_of_two_balances_for_one_instant_the_later_in_the_log_stands():
    found = shortages(("08:00", "required", 100), ("09:00", "deposit", 100), ("09:00", "deposit", 60))
    assert found == [(at("09:00"), usd(40))]


@pytest.mark.parametrize(
    ("since", "due"),
    [
        ("2026-01-13 23:59:59", "2026-01-15 09:00"),
        ("2026-01-14 00:00", "2026-01-16 09:00"),
        pytest.param("2026-01-15 12:00", "2026-01-20 09:00", id="over a weekend and a holiday"),
        pytest.param("2026-03-06 12:00", "2026-03-10 09:00", id="over a change of the clocks"),
    ],
)
def test_a_deficit_is_due_at_nine_on_the_second_settlement_day(since, due):
    assert deficit_due(at(since), settlement_days(), shipped(AllocationRule)) == at(due)
