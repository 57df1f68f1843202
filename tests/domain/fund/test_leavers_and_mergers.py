"""What withdrawals and mergers do to a month's contributions."""

from fund_inputs import amounts, fractions
from rule_inputs import JANUARY, day, entries, shipped, usd

from clearledger.domain.fund.allocation_events import ContributionAdjusted
from clearledger.domain.fund.contributions import contributions
from clearledger.domain.fund.membership import MembershipChanges, merged_shares
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.members.events import MemberMerged
from clearledger.domain.members.roster import Member
from clearledger.domain.working import figure

# Of a fund of $11.5m, each has its fixed $500,000 and then A has $1m, B $3m and C $6m.
SHARES = fractions(A="1/10", B="3/10", C="6/10")
LEFT = day("2026-01-15")


def leavers(*names):
    admitted = day("2020-01-01")
    return {name: Member(name, name, name, admitted, LEFT, None, admitted, 9) for name in names}


def mergers(*pairs):
    return entries(*(MemberMerged(member=member, into=into, effective=LEFT) for member, into in pairs))


def owed(fund, *adjustments, shares=SHARES, **changes):
    size = figure("The fund", usd(fund))
    rule = shipped(AllocationRule)
    result = contributions(size, shares, {}, entries(*adjustments), (), rule, MembershipChanges(**changes))
    return {member: result.of(member) for member in result.members}


def test_a_leaver_takes_no_part_in_an_increase_decided_on_or_after_the_day_that_it_left():
    after = owed("15.5m", withdrawals=leavers("C"), increases=[(LEFT, usd("4m"))])
    assert after == amounts(A="2.5m", B="6.5m", C="6.5m")


def test_it_keeps_its_part_of_one_decided_before():
    increases = [(day("2026-01-14"), usd("10m")), (LEFT, usd("4m"))]
    assert owed("21.5m", withdrawals=leavers("C"), increases=increases[:1]) == owed("21.5m")
    assert owed("25.5m", withdrawals=leavers("C"), increases=increases) == amounts(A="3.5m", B="9.5m", C="12.5m")


def test_those_who_remain_share_equally_if_none_has_a_share_and_no_cent_is_lost():
    increases = [(LEFT, usd("0.03"))]
    after = owed("11,500,000.03", shares=fractions(A=0, B=0, C=1), withdrawals=leavers("C"), increases=increases)
    assert after == amounts(A="500,000.02", B="500,000.01", C="10.5m")


def test_if_everyone_has_left_the_fund_is_still_shared_out():
    assert owed("15.5m", withdrawals=leavers(*"ABC"), increases=[(LEFT, usd("4m"))]) == owed("15.5m")


def test_only_the_part_of_an_increase_above_the_fixed_amounts_is_shared():
    after = owed("5.5m", withdrawals=leavers("C"), increases=[(LEFT, usd("4.5m"))])
    assert after == amounts(A="1.5m", B="3.5m", C=500_000)


def test_a_merged_members_contribution_and_its_share_of_a_later_increase_are_the_survivors():
    assert owed("11.5m", mergers=mergers("CA")) == amounts(A="8m", B="3.5m")
    assert owed("21.5m", mergers=mergers("CA"), increases=[(LEFT, usd("10m"))]) == amounts(A="15m", B="6.5m")


def test_a_contribution_passes_through_one_merger_after_another():
    assert owed("11.5m", mergers=mergers("CA", "AB")) == amounts(B="11.5m")


def test_an_adjustment_of_a_member_that_merged_before_the_month_is_the_survivors():
    extra = ContributionAdjusted(
        member="D", month=JANUARY, until=None, since=JANUARY.start, amount=usd("1m"), moved_from=None
    )
    assert owed("11.5m", extra, earlier_survivors={"D": "A"})["A"] == usd("2.5m")


def test_held_shares_are_added_to_the_survivors():
    assert merged_shares(SHARES, {"C": "A"}) == fractions(A="7/10", B="3/10")
