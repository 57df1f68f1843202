"""Deposits and deficits."""

import pytest
from house import billions
from stress import open_fund

WHY = {"reason": "As agreed"}


@pytest.mark.parametrize(("as_of", "status"), [("2026-01-21T09:00", "short"), ("2026-01-21T09:01", "overdue")])
def test_a_deficit_is_due_two_settlement_days_after_the_member_fell_short(past, as_of, status):
    open_fund(past, "10")
    past.load([{"date": "2026-01-02", "member": "B", "deposit": "3000050000"}])
    assert past.column("deposits", "member", "status")["B"] == "met"
    # Told on Friday 16 January. The Monday is a bank holiday.
    past.do("fund increase", amount=1000, until="2026-01-31", **WHY)
    rows = {row["member"]: row for row in past.show("deposits", as_of=as_of).rows}
    assert (rows["B"]["deficit"], rows["B"]["status"], rows["A"]["deficit"]) == (300, status, None)
    assert past.explain("deposits", "B", as_of=as_of).working.value == 300
    past.do("fund deposit", member="B", amount="3000050300", at="2026-01-22T08:00")
    assert past.column("deposits", "member", "deficit", as_of="2026-01-22")["B"] == 0


def test_a_balance_dated_later_stands_whatever_is_recorded_for_the_days_before_it(past):
    open_fund(past, "10")
    for day, amount in (("02", "5"), ("15", "5"), ("10", "1")):
        past.do("fund deposit", member="A", amount=billions(amount), effective=f"2026-01-{day}")
    assert past.column("deposits", "member", "status")["A"] == "met"


def test_a_rise_in_a_deficit_has_its_own_due_time(past):
    open_fund(past, "10")
    past.do("fund deposit", member="B", amount="3000049999", effective="2026-01-02")
    past.do("fund increase", amount=1000, until="2026-01-31", **WHY)
    (row,) = past.show("deposits", member="B", as_of="2026-01-16").rows
    assert (row["deficit"], row["overdue"]) == (301, 1)
