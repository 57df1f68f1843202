"""Retracted calls and payments, further calls on one breach, and when a party is under-called."""

import pytest
from case_inputs import CaseLog
from rule_inputs import at, usd

from clearledger.domain.calls.events import BreachSuperseded, CallDeclined


@pytest.fixture
def log():
    """The account's breach B1, of $20m."""
    log = CaseLog()
    log.breach("B1", "20m")
    return log


@pytest.fixture
def topped_up():
    """The group's breach B1 is called for $1,000, and its larger breach B2 for the $200 more."""
    log = CaseLog()
    log.breach("B1", 1000, kind="sufficiency")
    log.first_call = log.call("B1", A=600, B=400)
    log.breach("B2", 1200, "12:40", kind="sufficiency")
    log.top_up = log.call("B2", "12:50", A=120, B=80)
    return log


def missing(log, time="15:00"):
    return {case.id: case.under_called_by(at(time)) for case in log.cases() if case.under_called_by(at(time))}


def test_a_retracted_call_is_void_was_never_overdue_and_leaves_its_breach_open(log):
    log.retract(log.call("B1", A="20m"), "14:00")
    (call,) = log["B1"].calls
    assert (call.status(at("15:00")), call.was_overdue(at("15:00"))) == ("void", False)
    assert (log["B1"].status, log["B1"].call, log["B1"].standing_in_pool(at("15:00"))) == ("open", None, [])


@pytest.mark.parametrize(("time", "status"), [("13:59:59", "overdue"), ("14:00", "void")])
def test_a_call_stays_on_the_time_before_its_retraction(log, time, status):
    log.retract(log.call("B1", A="20m"), "14:00")
    assert log.folded(time)["B1"].calls[0].status(at(time)) == status


def test_a_cancelled_call_reads_released_and_keeps_that_it_was_overdue(log):
    log.call("B1", A="20m")
    log.release("B1", "14:00", cancelled=True)
    call = log["B1"].call
    assert (call.status(at("15:00")), call.was_overdue(at("15:00"))) == ("released", True)


def test_a_retracted_breach_is_void_and_a_retracted_decline_leaves_it_open(log):
    log.retract(log.add(CallDeclined, "B1", ground=None))
    assert log["B1"].status == "open"
    log.retract(log.entries[0])
    assert log["B1"].status == "void"


def test_a_call_stands_again_when_its_cancellation_is_retracted(log):
    log.call("B1", A="20m")
    log.retract(log.release("B1", "13:00", cancelled=True))
    assert log["B1"].call.stands_at(at("15:00"))


def test_a_retracted_payment_stays_on_its_past_time_but_never_makes_a_call_on_time(log):
    log.call("B1", A="20m")
    log.retract(log.pay("B1", "20m", "13:00"), "15:00")
    then = log.folded("14:00")["B1"].call
    assert (then.paid, then.was_overdue(at("14:00"))) == (usd("20m"), True)
    assert (log["B1"].call.paid, log["B1"].call.status(at("15:00"))) == (usd(0), "overdue")


@pytest.mark.parametrize(("arrived", "was_overdue"), [("13:30", False), ("13:30:01", True)])
def test_lateness_goes_by_when_the_money_arrived(log, arrived, was_overdue):
    log.call("B1", A="20m")
    log.pay("B1", "20m", "16:00", paid_at=at(arrived))
    assert (log["B1"].call.paid_at, log["B1"].call.was_overdue(at("17:00"))) == (at(arrived), was_overdue)


def test_a_further_call_has_its_own_id_due_time_payments_and_release(log):
    log.call("B1", A="15m")
    log.call("B1", "14:00", due="15:00", number=2, A="5m")
    log.pay("B1", "5m", "14:10", number=2)
    assert {call.id: call.status(at("14:30")) for call in log["B1"].calls} == {"C-B1": "overdue", "C-B1-2": "paid"}
    log.release("B1", "14:20", number=2)
    assert [call.stands_at(at("14:30")) for call in log["B1"].calls] == [True, False]


def test_the_call_issued_in_place_of_a_void_one_decides_the_breach(log):
    log.retract(log.call("B1", A="20m"))
    log.call("B1", "14:10", number=2, A="20m")
    assert (log["B1"].status, log["B1"].call.id) == ("called", "C-B1-2")


def test_nobody_is_under_called_while_every_call_stands(topped_up):
    assert missing(topped_up) == {}


def test_retracting_the_call_beneath_a_top_up_leaves_the_group_under_called(topped_up):
    topped_up.retract(topped_up.first_call)
    assert missing(topped_up) == {"B2": usd(1000)}


def test_so_does_cancelling_it_but_not_its_ordinary_release(topped_up):
    topped_up.retract(topped_up.release("B1", "13:00", cancelled=True), "13:10")
    topped_up.release("B1", "14:00")
    assert missing(topped_up) == {}
    topped_up.release("B1", "14:00", cancelled=True)
    assert missing(topped_up) == {"B2": usd(1000)}


def test_a_breach_whose_own_call_is_gone_is_open_and_not_under_called(topped_up):
    topped_up.retract(topped_up.top_up)
    assert (missing(topped_up), topped_up["B2"].status) == ({}, "open")


def test_a_breach_that_no_longer_holds_is_not_under_called(topped_up):
    topped_up.retract(topped_up.first_call)
    topped_up.add(BreachSuperseded, "B2", "14:10")
    assert missing(topped_up) == {}


def test_a_further_call_or_the_release_of_its_own_ends_it(topped_up):
    topped_up.retract(topped_up.first_call)
    topped_up.release("B2", "16:00")
    assert missing(topped_up, "16:00") == {}
    topped_up.call("B2", "14:30", number=2, A=600, B=400)
    assert missing(topped_up, "15:00") == {}
