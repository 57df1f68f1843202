from decimal import Decimal

import pytest
from house import billions, walk
from stress import DAY, call_on, open_fund, size, sufficiency, with_january_measures


def total(house, **question):
    return sum(house.contributions(**question).values())


@pytest.mark.parametrize(("exposure", "expected"), [("7.02", "7.8"), ("7.5", "8.8"), ("9.0", "9.3")])
def test_the_worked_examples_of_rule_1001c(past, exposure, expected):
    open_fund(past)
    sufficiency(past, A=exposure)
    past.do("fund resize", date=DAY)
    assert size(past) == total(past) == billions(expected)
    assert size(past, as_of="2026-01-16T07:59") == total(past, as_of="2026-01-16T07:59") == billions("7.8")
    assert past.explain("fund").working.value == billions(expected)


def test_a_resize_is_allocated_on_the_months_shares_whatever_has_been_corrected_since(past):
    open_fund(past, "9")
    past.load([{"date": "2025-10-01", "member": "A", "shortfall": 10**9}], correct="Late")
    sufficiency(past, A="8.5")
    past.do("fund resize", date=DAY)
    assert past.contributions()["A"] == past.explain("contributions", "A").working.value == Decimal("4649802500.00")


@pytest.mark.parametrize(
    ("month", "day", "pay", "expected"),
    [
        ("2024-06", "2024-06-14", False, "8.8"),
        ("2024-06", "2024-06-14", True, "7.8"),
        ("2024-07", "2024-07-01", False, "7.8"),
    ],
)
def test_the_earlier_wording_nets_only_calls_paid_and_the_current_one_all_issued(past, month, day, pay, expected):
    past.members("A", "B")
    past.at = f"{month}-16T08:00"
    past.do("fund size", month=month, amount=billions("7.8"))
    call = call_on(past, day, A="7.5")
    if pay:
        past.do("call pay", call=call)
    past.do("fund resize", date=day)
    assert size(past) == billions(expected)


def test_groups_are_netted_before_the_two_largest_are_picked(past):
    open_fund(past)
    call_on(past, "2026-01-14", A="7.85")
    # Net of its $2bn call A is the smallest, so the pair is B and C at $9bn.
    sufficiency(past, A="5", B="4.6", C="4.4")
    past.do("fund resize", date=DAY)
    assert size(past) == billions("9.3")
    assert any("Calls issued and standing for group A" in step.label for step in walk(past.explain("fund").working))


def test_one_stress_date_resizes_at_most_once_and_a_reason_replaces_its_increase(past):
    open_fund(past)
    sufficiency(past, A="30")
    past.do("fund resize", date=DAY)
    sufficiency(past, A="9", correct="A decimal point was lost")
    assert past.do("fund resize", date=DAY).positions == ()
    assert (size(past), size(past, restated=True)) == (billions("35.55"), billions("9.3"))
    assert total(past, restated=True) == billions("9.3")
    past.at = "2026-01-20T08:00"
    past.do("fund resize", date=DAY, reason="Corrected")
    assert (size(past, as_of="2026-01-19"), size(past), total(past)) == tuple(map(billions, ("35.55", "9.3", "9.3")))


def test_a_date_cannot_resize_a_month_that_has_closed(past):
    open_fund(past)
    sufficiency(past, A="9")
    past.at = "2026-02-02T08:00"
    past.do("fund size", month="2026-02", amount=billions("7.8"))
    with past.refuses("month-closed", "1001(c)"):
        past.do("fund resize", date=DAY)
    with past.refuses("missing-days", "2026-02-02"):
        past.do("fund resize", date="2026-02-02")


def test_allocating_again_after_a_resize_keeps_both_periods(past):
    open_fund(past)
    sufficiency(past, A="9")
    past.do("fund resize", date=DAY)
    assert past.do("fund allocate", month="2026-01").positions == ()
    past.load([{"date": "2025-10-01", "member": "A", "shortfall": 10**6}], correct="Late")
    past.do("fund allocate", month="2026-01", reason="Corrected")
    assert [total(past, as_of=day) for day in ("2026-01-10", "2026-01-20")] == [billions("7.8"), billions("9.3")]
    assert past.contributions() == past.contributions(restated=True)


def test_a_temporary_increase_crosses_months_and_ends_by_itself_with_its_review_still_pending(past):
    open_fund(past, "10")
    with_january_measures(past)
    past.do("fund increase", amount=billions("1"), until="2026-02-10", reason="Volatility")
    past.at = "2026-02-02T08:00"
    past.do("month run", month="2026-02", amount=billions("12"))
    for day, expected in {"01-15": "10", "01-16": "11", "02-10": "13", "02-11": "12"}.items():
        assert size(past, as_of=f"2026-{day}") == total(past, as_of=f"2026-{day}") == billions(expected)
    assert past.column("increases", "status", "review") == {"ended": "pending"}
    assert past.column("due", "kind", "subject")["pending-review"] == "T1"


@pytest.mark.parametrize(("outcome", "expected"), [("no-longer-required", "10"), ("change-rules", "11")])
def test_only_the_risk_committee_reviews_an_increase_and_may_end_it(past, outcome, expected):
    open_fund(past, "10")
    past.do("user grant", user="risk", role="frm-officer")
    for _ in range(2):
        past.do("fund increase", amount=billions("1"), until="2026-02-10", reason="Volatility", actor="risk")
    past.at = "2026-01-20T08:00"
    with past.refuses("missing-role", "1001(d)", "risk-committee"):
        past.do("fund review", increase="T1", outcome=outcome, reason="Minutes", actor="risk")
    past.do("fund review", increase="T1", outcome=outcome, reason="Minutes")
    assert size(past, as_of="2026-01-19") == total(past, as_of="2026-01-19") == billions("11")
    assert size(past, as_of="2026-01-20") == total(past, as_of="2026-01-20") == billions(expected)
    assert "pending-review" not in past.column("due", "kind", "subject")


def test_an_officer_can_end_an_increase_early(past):
    open_fund(past, "10")
    past.do("fund increase", amount=billions("1"), until="2026-02-10", reason="Volatility")
    past.at = "2026-01-20T08:00"
    past.do("fund end-increase", increase="T1", reason="Calm")
    assert size(past, as_of="2026-01-20") == total(past, as_of="2026-01-20") == billions("10")
    with past.refuses("bad-value", "has passed"):
        past.do("fund increase", amount=1, until="2026-01-19", reason="Too late")


def test_an_increase_decided_again_is_tested_against_the_fund_of_its_own_time(past):
    open_fund(past)
    for day, exposure in (("2026-01-12", "7.5"), (DAY, "9")):
        sufficiency(past, day, A=exposure)
        past.do("fund resize", date=day)
    sufficiency(past, "2026-01-12", A="7.6", correct="Late")
    past.do("fund resize", date="2026-01-12", reason="Corrected")
    assert size(past) == size(past, restated=True) == billions("9.8")


def test_a_resize_after_the_next_month_was_sized_leaves_that_month_due_to_be_sized_again(past):
    open_fund(past)
    with_january_measures(past)
    past.do("fund size", month="2026-02", amount=billions("7.8"))
    sufficiency(past, A="9")
    assert "redecide" in past.do("fund resize", date=DAY).notes[-1]
    assert "size-again" in past.column("due", "kind", "subject", as_of="2026-02-02")
    past.do("month run", month="2026-02", reason="January closed higher")
    assert size(past) == total(past) == billions("8.835")


def test_the_last_day_of_a_month_can_still_raise_the_next_months_fund(past):
    open_fund(past)
    past.at = "2026-02-02T08:00"
    past.do("fund size", month="2026-02", amount=billions("7.8"))
    sufficiency(past, "2026-01-30", A="10")
    assert past.column("due", "kind", "amount", as_of="2026-02-02")["resize"] == billions("2.75")
