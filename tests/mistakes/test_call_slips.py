"""Slips in calls and payments, and their repair. G1's breach is its exposure plus C's $2bn, less $7.5bn."""

import pytest
from five_members import (
    call_g1,
    call_row,
    contributions,
    due,
    exposure,
    january,
    nothing_is_out_of_date,
    on,
    open_month,
    position_of,
    redecide,
    resize,
    retract,
    run_test,
    shown,
    size,
)
from house import billions


def standing(house):
    return sum(row["amount"] for row in shown(house, "calls") if row["status"] not in ("void", "released"))


def statuses(house, **question):
    return [row["status"] for row in shown(house, "breaches", **question)]


def pay(house, call, amount="1", **fields):
    return house.do("call pay", call=call["id"], amount=billions(amount), **fields)


def called_at_ten(house):
    return call_g1(on(january(house), "01-15T10:00"), "01-14", "6.5")


def test_a_breach_that_rested_on_a_wrong_deposit_cannot_be_called(past):
    january(past)
    deposits = contributions(past) | {"A": billions("0.3")}
    past.load([{"date": "2026-01-05", "member": member, "deposit": amount} for member, amount in deposits.items()])
    exposure(on(past, "01-15T07:00"), "01-14", "5")
    (breach,) = run_test(past, "01-14").rows
    assert breach["amount"] == 1_524_812_500

    past.load([{"date": "2026-01-05", "member": "A", "deposit": billions("3")}], correct="A nought was lost")
    assert statuses(past, restated=True) == []
    with past.refuses("out-of-order", "fund test"):
        past.do("call issue", breach=breach["id"])
    redecide(past)
    assert statuses(past) == ["superseded"]
    assert nothing_is_out_of_date(past)


def test_an_upheld_test_lets_its_breach_be_called_only_until_something_more_changes(past):
    def deposit_of_a(amount, **options):
        past.load([{"date": "2026-01-05", "member": "A", "deposit": billions(amount)}], **options)

    on(january(past), "01-15T07:00")
    deposit_of_a("0.3")
    exposure(past, "01-14", "5")
    (breach,) = run_test(past, "01-14").rows
    deposit_of_a("0.4", correct="Keyed wrongly")
    past.do("uphold", position=position_of(past, "fund.tested"), reason="Too small to matter")
    assert past.do("call issue", breach=breach["id"], dry_run=True).positions

    deposit_of_a("3", correct="A nought was lost")
    with past.refuses("out-of-order", "fund test"):
        past.do("call issue", breach=breach["id"])


@pytest.mark.parametrize(("corrected", "status"), [("6.4", "covered"), ("6.6", "open")])
def test_a_breach_found_again_after_its_month_counts_the_calls_that_were_made_on_it(past, corrected, status):
    called_at_ten(past)
    open_month(on(past, "02-02T08:00"), "02")
    assert standing(past) == 0
    exposure(on(past, "02-03T08:00"), "01-14", corrected, correct="Keyed wrongly")
    redecide(past)
    assert statuses(past) == ["called", status]
    assert past.verify().passed


def test_a_void_call_leaves_its_top_up_under_called(past):
    first = called_at_ten(past)
    issued = position_of(past, "call.issued")
    second = call_g1(on(past, "01-16T10:00"), "01-15", "6.7")
    assert (first["amount"], second["amount"]) == (billions("1"), billions("0.2"))

    exposure(on(past, "01-16T12:00"), "01-14", "4", correct="Keyed wrongly")
    redecide(past)
    # Money moves only when an officer says so.
    assert standing(past) == billions("1.2")
    assert [row["subject"] for row in due(past, "out-of-date")]
    assert any(
        "do not cover" in note and "$1,000,000,000.00" in note for note in retract(past, issued, dry_run=True).notes
    )
    retract(past, issued)
    (task,) = due(past, "under-called")
    assert task["amount"] == billions("1")
    # A plain repeat, such as a scheduled job's, calls nothing more.
    repeat = past.do("call issue", breach=second["breach"])
    assert not repeat.positions
    assert "--reason" in repeat.notes[0]

    past.do("call issue", breach=second["breach"], reason="The first call was void")
    further = call_row(past, f"{second['id']}-2")
    assert further["amount"] == billions("1")
    assert further["due"] > second["due"]
    assert standing(past) == billions("1.2")
    assert not due(past, "under-called")
    assert nothing_is_out_of_date(past)
    pay(past, further)
    assert [call_row(past, each["id"])["paid"] for each in (second, further)] == [0, billions("1")]


def test_a_cancelled_call_leaves_its_top_up_under_called_too(past):
    first = called_at_ten(past)
    call_g1(on(past, "01-16T10:00"), "01-15", "6.7")
    past.do("call cancel", call=first["id"], reason="Disputed")
    assert [row["amount"] for row in due(past, "under-called")] == [billions("1")]


def test_a_call_with_the_wrong_due_time_is_void_and_is_issued_again(past):
    wrong = call_g1(on(january(past), "01-15T10:00"), "01-14", "6.5", due="2026-01-15T10:01", reason="Urgent")
    retract(on(past, "01-15T10:30"), position_of(past, "call.issued"))
    row = call_row(past, wrong["id"])
    assert (row["status"], row["was_overdue"]) == ("void", False)
    assert call_row(past, wrong["id"], as_of="2026-01-15T10:00:30")["status"] == "issued"
    assert statuses(past) == ["open"]
    with past.refuses("out-of-order", "void"):
        pay(past, wrong)
    past.do("call issue", breach=wrong["breach"])
    assert standing(past) == billions("1")
    assert statuses(past) == ["called"]


def test_a_call_issued_again_is_netted_by_the_test_that_netted_the_void_one(past):
    call = call_g1(on(january(past), "01-15T10:00"), "01-14", "7.6")
    issued = position_of(past, "call.issued")
    resize(past, "01-14")
    retract(on(past, "01-15T10:30"), issued)
    assert size(past, restated=True) == billions("11")
    past.do("call issue", breach=call["breach"])
    assert size(past, restated=True) == billions("10")
    assert nothing_is_out_of_date(past)


def test_a_wire_keyed_on_the_wrong_call_is_retracted_and_never_made_it_on_time(past):
    call = called_at_ten(past)
    issued = position_of(past, "call.issued")
    wire = pay(on(past, "01-15T10:30"), call).positions[-1]
    with on(past, "01-15T12:00").refuses("still-needed", str(wire)):
        retract(past, issued)
    retract(past, wire)
    row = call_row(past, call["id"])
    assert (row["status"], row["paid"], row["was_overdue"]) == ("overdue", 0, True)
    assert call_row(past, call["id"], known_at="2026-01-15T11:30")["status"] == "paid"


def test_the_wrong_breach_declined_is_open_again(past):
    exposure(on(january(past), "01-15T07:00"), "01-14", "6.5")
    (breach,) = run_test(past, "01-14").rows
    retract(past, past.do("call decline", breach=breach["id"], reason="Covered").positions[-1])
    assert statuses(past) == ["open"]
    past.do("call issue", breach=breach["id"])
    assert standing(past) == billions("1")


def test_a_payment_keyed_late_is_on_time_by_when_it_arrived(past):
    call = called_at_ten(past)
    on(past, "01-15T11:20")
    for impossible in ("09:59", "11:21"):
        with past.refuses("bad-time"):
            pay(past, call, paid_at=f"2026-01-15T{impossible}")
    pay(past, call, paid_at="2026-01-15T10:30")
    row = call_row(past, call["id"])
    assert (row["status"], row["was_overdue"], f"{row['paid_at']:%M}") == ("paid", False, "30")


def test_a_wire_that_arrives_after_the_release_is_a_late_payment(past):
    call = called_at_ten(past)
    on(past, "02-02T08:00").do("fund size", month="2026-02", amount=billions("10"))
    with past.refuses("overpayment"):
        pay(past, call, "1.1")
    pay(past, call)
    row = call_row(past, call["id"])
    assert (row["status"], row["paid"], row["was_overdue"]) == ("released", billions("1"), True)


@pytest.mark.parametrize("withdrawn_by", ["call cancel", "retract"])
def test_a_further_call_is_too_large_once_the_withdrawn_one_is_put_back(past, withdrawn_by):
    first = called_at_ten(past)
    named = {"call": first["id"]} if withdrawn_by == "call cancel" else {"position": position_of(past, "call.issued")}
    second = call_g1(on(past, "01-16T10:00"), "01-15", "6.7")
    withdrawal = past.do(withdrawn_by, reason="Disputed", **named).positions[-1]
    past.do("call issue", breach=second["breach"], reason="Under-called")
    retract(on(past, "01-16T10:30"), withdrawal)
    assert standing(past) == billions("2.2")
    (task,) = due(past, "out-of-date")
    assert (f"{second['id']}-2" in task["next"], task["amount"]) == (True, -billions("1"))
