"""Whatever a slip leaves wrong shows in `due`, and the command that `due` gives puts it right."""

from five_members import (
    contributions,
    due,
    exposure,
    january,
    nothing_is_out_of_date,
    on,
    open_month,
    redecide,
    retract,
    run_test,
    shown,
)
from house import billions
from intraday import MILLION, breach_at, charged


def test_a_called_noon_breach_that_proves_larger_is_topped_up(past):
    past.do("call issue", breach=breach_at(charged(past), increase=25 * MILLION))
    past.snapshots(("2026-02-05T12:10", "X", 45 * MILLION), correct="It was keyed wrongly")
    assert [task["amount"] for task in due(past, "out-of-date")] == [20 * MILLION]

    redecide(past)
    (task,) = due(past, "open-breach")
    assert task["amount"] == 40 * MILLION
    assert past.do("call issue", breach=task["subject"]).rows[0]["part"] == 20 * MILLION
    assert nothing_is_out_of_date(past)


def test_a_change_made_just_before_the_next_month_is_allocated_can_be_decided_again(past):
    first = contributions(january(past))
    stray = on(past, "02-02T07:00").do("fund increase", amount=billions("1"), until="2026-02-20", reason="A slip")
    open_month(on(past, "02-02T08:00"), "02")
    retract(past, stray.positions[0])
    redecide(past)
    assert contributions(past) == first
    assert nothing_is_out_of_date(past)


def test_two_corrections_that_together_give_no_breach_show_none(past):
    deposits = contributions(january(past)) | {"A": billions("0.3")}
    past.load([{"date": "2026-01-05", "member": member, "deposit": amount} for member, amount in deposits.items()])
    exposure(on(past, "01-15T07:00"), "01-14", "0.5")
    assert not run_test(past, "01-14").rows

    past.load([{"date": "2026-01-05", "member": "A", "deposit": billions("3")}], correct="A nought was lost")
    exposure(past, "01-14", "5", correct="A nought was lost")
    # With no deficit, $5bn and $2bn are under 75% of $10bn.
    assert shown(past, "breaches", restated=True) == []
    assert not due(past, "not-tested", "out-of-date")
