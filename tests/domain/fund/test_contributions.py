"""Rules 1003(a), 1002 and 1004: each member's contribution."""

from fractions import Fraction

import pytest
from fund_inputs import amounts, fractions, period
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_inputs import CENT, JANUARY, SECOND, at, entries, entry, shipped, shown_values, usd

from clearledger.domain.fund.allocation_events import ContributionAdjusted, ContributionSet, FundAllocated
from clearledger.domain.fund.contributions import contributions
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.size_events import FundSized, ResizeTested
from clearledger.domain.values.money import Money
from clearledger.domain.working import figure

HALVES = fractions(A="1/2", B="1/2")


def setting(member, amount, until=None):
    return ContributionSet(
        member=member, month=JANUARY, until=until, since=JANUARY.start, amount=usd(amount), clause="1002(d)"
    )


def adjustment(member, amount, moved_from=None):
    return ContributionAdjusted(
        member=member, month=JANUARY, until=None, since=JANUARY.start, amount=usd(amount), moved_from=moved_from
    )


def allocate(fund, shares, *adjustments, set_at=None, leaving=()):
    set_entries = {member: entry(setting(member, amount), 7) for member, amount in (set_at or {}).items()}
    size = figure("The fund", usd(fund))
    return contributions(size, shares, set_entries, entries(*adjustments), leaving, shipped(AllocationRule))


def owed(result):
    return {member: result.of(member) for member in result.allocated}


def allocation(*periods):
    return FundAllocated(basis=50, rule="a rule", month=JANUARY, measured_at=40, held_from=None, periods=periods)


def test_the_worked_example():
    result = allocate("10bn", fractions(A="0.465", B="0.300", C="0.235"))
    assert owed(result) == amounts(A="4,649,802,500", B="3,000,050,000", C="2,350,147,500")


def test_a_member_with_no_share_pays_the_fixed_amount():
    assert owed(allocate("10m", fractions(A=1, B=0))) == amounts(A="9.5m", B="500,000")


@pytest.mark.parametrize(
    ("fund", "first"), [("999,999.99", "500,000"), ("1,000,000", "500,000"), ("1,000,000.01", "500,000.01")]
)
def test_everyone_pays_the_fixed_amount_even_if_that_exceeds_the_fund(fund, first):
    assert owed(allocate(fund, HALVES)) == amounts(A=first, B="500,000")


def test_a_spare_cent_goes_to_the_largest_remainder():
    assert owed(allocate("1,000,000.01", fractions(A="0.49", B="0.51"))) == amounts(A="500,000", B="500,000.01")


def test_equal_remainders_take_the_spare_cents_in_order_of_member_id():
    result = allocate("1,500,000.02", fractions(C="1/3", B="1/3", A="1/3"))
    assert owed(result) == amounts(A="500,000.01", B="500,000.01", C="500,000")


@settings(max_examples=40)
@given(fund=st.integers(3_000_000, 10**11), sizes=st.lists(st.integers(1, 1000), min_size=1, max_size=6))
def test_contributions_sum_to_the_fund_and_each_is_within_a_cent_of_the_formula(fund, sizes):
    shares = {f"M{index}": Fraction(size, sum(sizes)) for index, size in enumerate(sizes)}
    result = owed(allocate(fund, shares))
    assert Money.total(result.values()) == usd(fund)
    for member, share in shares.items():
        exact = usd(500_000) + usd(fund - 500_000 * len(shares)) * share
        assert exact - CENT < result[member] < exact + CENT


def test_a_set_contribution_leaves_the_formula_and_counts_towards_the_fund():
    assert owed(allocate("10m", fractions(A="3/4", B="1/4"), set_at={"C": "1m"})) == amounts(A="6.5m", B="2.5m", C="1m")


def test_the_working_adds_up_from_the_fund_to_the_contribution():
    result = allocate("10m", HALVES, adjustment("A", 7), set_at={"C": "1m"})
    working = result.working("A", share=None)
    assert (working.value, shown_values(working)) == (4_500_007, [500_000, 4_000_000, 7])
    (to_share,) = working.steps[1].steps
    assert (to_share.value, shown_values(to_share)) == (8_000_000, [10_000_000, -1_000_000, -1_000_000])
    assert [step.member for step in to_share.steps] == [None, None, "C"]
    assert shown_values(result.working("C", share=None)) == [1_000_000]


def test_an_adjustment_is_added_after_the_formula_and_moves_nobody_else():
    result = allocate("10m", HALVES, adjustment("A", "1m"), adjustment("A", "-250,000"))
    assert owed(result) == amounts(A="5.75m", B="5m")
    assert result.allocated == amounts(A="5m", B="5m")


@pytest.mark.parametrize(
    ("amount", "left"), [("4,499,999.99", "500,000.01"), ("4,500,000", "500,000"), ("4,500,000.01", "500,000")]
)
def test_an_adjustment_never_takes_a_member_under_the_fixed_amount(amount, left):
    assert allocate("10m", HALVES, adjustment("A", f"-{amount}")).of("A") == usd(left)
    moved = allocate("10m", HALVES, adjustment("B", amount, moved_from="A"))
    assert owed(moved) == {"A": usd(left), "B": usd("10m") - usd(left)}


def test_the_limit_on_an_adjustment_counts_the_earlier_ones():
    assert allocate("10m", HALVES, adjustment("A", "-4m"), adjustment("A", "-4m")).of("A") == usd(500_000)


def test_a_member_that_is_withdrawing_can_pass_on_all_of_its_contribution_and_no_more():
    result = allocate("10m", HALVES, adjustment("B", "6m", moved_from="A"), leaving={"A"})
    assert owed(result) == amounts(A=0, B="10m")


def test_a_setting_covers_its_first_month_through_its_last():
    months = [JANUARY + offset for offset in (-1, 0, 1, 2)]
    assert [setting("A", "1m", until=JANUARY + 1).covers_month(month) for month in months] == [False, True, True, False]
    assert [setting("A", "1m").covers_month(month) for month in months] == [False, True, True, True]


def test_an_allocations_period_runs_until_the_next_one_begins():
    first = period("2026-01-01", "10bn")
    second = period("2026-01-21", "9bn")
    decision = allocation(first, second)
    assert decision.takes_effect() == at("2026-01-01")
    assert decision.period_at(at("2026-01-01") - SECOND) == first
    assert decision.period_at(at("2026-01-21") - SECOND) == first
    assert decision.period_at(at("2026-01-21")) == second


def test_two_periods_can_have_the_same_figures_from_different_times():
    assert period("2026-01-01").same_figures(period("2026-01-21"))
    assert not period(fund="10bn").same_figures(period(fund="9bn"))


def test_an_allocation_sees_the_funds_decisions_up_to_its_basis_and_measures_only_as_first_taken():
    decision = allocation(period())
    assert decision.last_position_seen(FundSized) == 50
    assert decision.last_position_seen(ResizeTested) == 50
    assert decision.last_position_seen(DailyRecorded) == 40


def test_contributions_are_listed_by_member_id():
    assert list(allocate("10m", fractions(C="1/2", A="1/2"), set_at={"B": "1m"}).allocated) == ["A", "B", "C"]


def test_an_adjustment_for_a_member_that_is_not_being_allocated_affects_no_other():
    assert owed(allocate("10m", HALVES, adjustment("Z", "-1m"), adjustment("A", 7))) == amounts(A="5,000,007", B="5m")


@pytest.mark.parametrize("set_amount", [0, "400,000", "500,000"])
def test_nothing_can_be_moved_from_a_member_at_or_under_the_fixed_amount(set_amount):
    result = allocate("10m", fractions(A=1), adjustment("A", 7, moved_from="C"), set_at={"C": set_amount})
    assert owed(result) == {"A": usd("10m") - usd(set_amount), "C": usd(set_amount)}


@pytest.mark.parametrize(("amount", "is_limited"), [("4,500,000", False), ("4,500,000.01", True)])
def test_the_working_says_when_an_adjustment_was_limited(amount, is_limited):
    result = allocate("10m", HALVES, adjustment("B", amount, moved_from="A"))
    for member in "AB":
        assert ("limited" in result.working(member, share=None).steps[-1].label) == is_limited
