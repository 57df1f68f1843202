"""The readings that are parameters, and the fixed amount as a floor. Amounts are worked by hand."""

from fractions import Fraction

import pytest
from fund_inputs import amounts, day_totals, fractions, shares_over, stress_day
from hypothesis import given
from hypothesis import strategies as st
from rule_inputs import shipped, shipped_rules, usd

from clearledger.domain.calls.amounts import loss_breach, sufficiency_breaches
from clearledger.domain.calls.events import Loss
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.fund.contributions import contributions
from clearledger.domain.fund.rules import AllocationRule, ResizingRule
from clearledger.domain.fund.sizing import resizing
from clearledger.domain.rules.in_words import PARAMETERS, value_in_words
from clearledger.domain.rules.proposal import parameters_of
from clearledger.domain.rules.readings import CHOICES, FIXED
from clearledger.domain.rules.rulebook import SECTIONS
from clearledger.domain.values.money import Money
from clearledger.domain.working import figure
from clearledger.projections.rules.views import rule_rows

KEYS = {f"{section}.{name}" for section in SECTIONS for name in parameters_of(section)}
SHIPPED = [rule for kind in SECTIONS.values() for rule in shipped_rules().versions(kind)]


def test_each_reading_is_a_parameter_or_says_why_it_is_fixed():
    topics = {f"{rule.section}.{topic}" for rule in SHIPPED for topic in rule.readings if topic != "effective"}
    assert topics - KEYS == set(FIXED)
    assert set(CHOICES) <= KEYS


def test_every_parameter_and_value_can_be_put_in_words():
    assert set(PARAMETERS) == KEYS
    words = {row["key"]: value_in_words(row["key"], row["value"]) for rule in SHIPPED for row in rule_rows(rule)}
    assert words["allocation.weights"] == "70% shortfall, 15% margin and 15% volume"
    assert (words["calls.minimum_call"], words["calls.sufficiency_trigger"]) == ("$500,000", "75%")


@pytest.mark.parametrize(
    ("amount", "split", "owed"),
    [
        ("over-threshold", "larger-first", {"A": "32.5", "B": "12.5"}),
        ("over-threshold", "pro-rata", {"A": "26.25", "B": "18.75"}),
        ("over-threshold", "larger-only", {"A": 45}),
        ("over-fund", "larger-first", {"A": 20}),
        ("grossed-up", "larger-first", {"A": 40, "B": 20}),
    ],
)
def test_the_amount_and_the_split_of_a_call_on_exposures_of_70_and_50_against_a_fund_of_100(amount, split, owed):
    rule = shipped(CallsRule, sufficiency_amount=amount, sufficiency_split=split)
    found = sufficiency_breaches(stress_day(crash={"A": 70, "B": 50, "C": 1}), usd(110), usd(10), rule)
    assert {group: each.amount for group, each in found.items()} == amounts(**owed)


@pytest.mark.parametrize(
    ("netting", "exposure", "increase"),
    [("before-ranking", "11bn", "1.25bn"), ("after-ranking", "9.5bn", "1bn"), ("trigger-only", "11bn", "3.75bn")],
)
def test_the_netting_of_a_call_of_three_and_a_half_billion_against_a_fund_of_ten(netting, exposure, increase):
    stress = stress_day(crash={"A": "7bn", "B": "6bn", "C": "5bn"})
    found = resizing(stress, {"A": figure("", usd("3.5bn"))}, usd("10bn"), shipped(ResizingRule, netting=netting))
    assert (found.exposure, found.increase) == (usd(exposure), usd(increase))


@pytest.mark.parametrize(("reading", "shortfall"), [("by-member", 10), ("by-account", 40)])
def test_a_derived_shortfall(reading, shortfall):
    totals = day_totals({"A/1": {"stress_loss": 50, "margin": 10}, "A/2": {"stress_loss": 0, "margin": 30}})
    assert totals.measure("shortfall", shipped(AllocationRule, shortfall=reading)) == {"A": shortfall * 100}


def test_the_weight_of_a_measure_that_totals_zero_can_be_shared_equally():
    rows = {"A": {"shortfall": 0, "margin": 1, "volume": 1}, "B": {"shortfall": 0, "margin": 0, "volume": 0}}
    shares = shares_over(rows, members="AB", rule=shipped(AllocationRule, zero_measure="equal"))
    assert shares.by_member == fractions(A="0.65", B="0.35")
    assert sum(step.value or 0 for step in shares.working("B").steps[:3]) == Fraction("0.35")


def test_a_call_can_be_for_only_the_loss_over_the_trigger():
    loss = Loss(amount=usd(80), risk_charges=usd(100), member_result=None)
    assert loss_breach(loss, shipped(CallsRule, losses="excess")).amount == usd(30)


def with_a_floor(fund, shares):
    rule = shipped(AllocationRule, minimum="floor", fixed_amount="10")
    return contributions(figure("The fund", fund), shares, {}, [], (), rule).allocated


def test_raising_one_member_to_the_floor_can_bring_another_down_to_it():
    shares = fractions(A="0.595", B="0.3", C="0.105", D=0)
    # C's share alone is $10.50, but nine tenths of that once D has been raised.
    assert with_a_floor(usd(100), shares) == amounts(A="53.18", B="26.82", C=10, D=10)


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=8).filter(any), st.integers(1, 50_000))
def test_the_floor_agrees_with_raising_members_one_round_at_a_time(sizes, cents):
    shares = {f"M{number}": Fraction(size, sum(sizes)) for number, size in enumerate(sizes)}
    above = dict(shares)
    exact = {}
    while any(above.values()):
        left = cents - 1000 * (len(shares) - len(above))
        exact = {member: left * share / sum(above.values()) for member, share in above.items()}
        if min(exact.values()) >= 1000:
            break
        above = {member: share for member, share in above.items() if exact[member] >= 1000}
    found = with_a_floor(Money(cents), shares)
    assert Money.total(found.values()).cents == max(cents, 1000 * len(shares))
    assert all(abs(found[member].cents - max(1000, exact.get(member, 0))) < 1 for member in shares)
