"""Rule 1001(c): the calls that the 90% test nets."""

import pytest
from case_inputs import CaseLog
from fund_inputs import amounts
from rule_inputs import at, shipped

from clearledger.domain.calls.netting import called_by_group
from clearledger.domain.fund.rules import ResizingRule

ONE_GROUP = {"A": "G1", "B": "G1"}


@pytest.fixture
def log():
    """A call on the group for $1,000, issued at 12:30."""
    log = CaseLog()
    log.breach("B1", 1000, kind="sufficiency")
    log.call("B1", A=600, B=400)
    return log


def figures(log, time="14:00", groups=ONE_GROUP, on="2026-01-01"):
    standing = [call for case in log.cases() for call in case.calls if call.stands_at(at(time))]
    return called_by_group(standing, groups.get, shipped(ResizingRule, on))


def netted(log, **options):
    return {group: figure.amount for group, figure in figures(log, **options).items()}


def test_only_the_calls_that_stand_when_the_test_is_run_are_netted(log):
    log.release("B1", "15:00")
    assert netted(log, time="12:29:59") == {}
    assert netted(log, time="12:30") == amounts(G1=1000)
    assert netted(log, time="14:59:59") == amounts(G1=1000)
    assert netted(log, time="15:00") == {}


def test_top_ups_are_netted_too_but_not_other_kinds_of_call_or_undecided_breaches(log):
    log.breach("B2", 1200, kind="sufficiency")
    log.call("B2", A=200)
    log.breach("B3", 5000, kind="sufficiency")
    log.breach("B4", 70, kind="intraday-risk")
    log.call("B4", A=70)
    assert netted(log) == amounts(G1=1200)


def test_each_part_counts_for_the_group_that_its_member_is_now_in(log):
    assert netted(log, groups={"A": "G1", "B": "G2"}) == amounts(G1=600, G2=400)


@pytest.mark.parametrize(("on", "amount", "positions"), [("2024-06-30", 250, (2, 3)), ("2024-07-01", 1000, (2,))])
def test_the_earlier_wording_nets_calls_paid_and_the_current_one_nets_calls_issued(log, on, amount, positions):
    log.pay("B1", 250)
    assert netted(log, on=on) == amounts(G1=amount)
    assert figures(log, on=on)["G1"].working.steps[0].positions == positions


def test_a_part_payment_is_shared_in_proportion_and_rounded_once_for_each_group(log):
    log.pay("B1", "0.01")
    assert netted(log, on="2024-06-30") == amounts(G1="0.01")
    assert netted(log, on="2024-06-30", groups={"A": "G1", "B": "G2"}) == amounts(G1="0.01", G2=0)
