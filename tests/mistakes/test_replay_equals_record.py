"""A replay that changes nothing equals the record, in whatever order people worked."""

import pytest
from five_members import call_g1, exposure, january, on, open_month, position_of, redecide, resize, retract, run_test
from house import billions
from intraday import DAY, MILLION, breach_at, charged
from proposals import rows, study


def replayed_calls(house, first="2026-01", last="2026-02"):
    document = study(house, first=first, last=last)
    assert rows(document, "record") == []
    return [(row["baseline"], row["baseline_status"]) for row in rows(document, "calls")]


@pytest.mark.parametrize("months", [("2026-01", "2026-01"), ("2026-01", "2026-02"), ("2026-02", "2026-02")])
def test_the_next_month_is_sized_before_a_call_is_issued(past, months):
    call_g1(on(january(past), "01-15T10:00"), "01-14", "6.5")
    exposure(on(past, "02-02T07:00"), "01-30", "6.7")
    (breach,) = run_test(past, "01-30").rows
    open_month(on(past, "02-02T08:00"), "02")
    # The sizing released the first call, so the whole breach is called.
    past.do("call issue", breach=breach["id"])
    call_g1(on(past, "02-04T10:00"), "02-03", "6.8")
    by_month = {
        "2026-01": [(billions("1"), "called"), (billions("1.2"), "called")],
        "2026-02": [(billions("0.1"), "called")],
    }
    assert replayed_calls(past, *months) == [call for month in dict.fromkeys(months) for call in by_month[month]]


def test_a_date_is_tested_again_after_its_call(past):
    call = call_g1(on(january(past), "01-15T10:00"), "01-14", "6.5")
    past.do("call pay", call=call["id"], amount=call["amount"])
    exposure(on(past, "01-15T12:00"), "01-14", "6.7", correct="Late trades")
    (breach,) = run_test(past, "01-14", reason="Corrected").rows
    past.do("call issue", breach=breach["id"])
    assert replayed_calls(past, last="2026-01") == [(billions("1.2"), "called")]


def test_a_date_is_tested_again_after_its_call_and_an_increase(past):
    call_g1(on(january(past), "01-15T10:00"), "01-14", "6.5")
    past.do("fund increase", amount=billions("1"), until="2026-01-30", reason="Volatility")
    run_test(on(past, "01-16T10:00"), "01-14", reason="A second look")
    assert replayed_calls(past, last="2026-01") == [(billions("1"), "called")]


def test_a_repaired_history_replays_as_it_now_stands(past):
    call = call_g1(on(january(past), "01-15T10:00"), "01-14", "7.6")
    issued = position_of(past, "call.issued")
    resize(past, "01-14")
    retract(on(past, "01-15T10:30"), issued)
    past.do("call issue", breach=call["breach"])
    exposure(on(past, "01-30T07:00"), "01-29", "40")
    resize(past, "01-29")
    open_month(on(past, "02-02T08:00"), "02")
    exposure(past, "01-29", "4", correct="Keyed wrongly")
    redecide(past)
    assert replayed_calls(past, first="2026-02") == []


@pytest.mark.parametrize("noon_call", ["cancelled", "retracted", "undecided"])
def test_a_later_call_follows_a_noon_breach_that_has_no_standing_call(past, noon_call):
    noon = breach_at(charged(past))
    if noon_call != "undecided":
        issued = past.do("call issue", breach=noon)
    if noon_call == "cancelled":
        past.do("call cancel", call=issued.rows[0]["call"], reason="Disputed")
    if noon_call == "retracted":
        retract(past, issued.positions[-1])
    past.at = f"{DAY}T14:35"
    later = breach_at(past, "14:30", 45 * MILLION)
    past.do("call approve", breach=later, reason="Large", actor="senior")
    past.do("call issue", breach=later)
    assert replayed_calls(past, "2026-02", "2026-02")[-1] == (40 * MILLION, "called")


def test_a_potential_call_tops_up_a_call_that_was_issued_late_on_an_earlier_breach(past):
    noon = breach_at(charged(past))
    past.at = f"{DAY}T13:20"
    breach_at(past, "12:50", 27 * MILLION)
    past.do("call issue", breach=noon)
    document = study(past, '[intraday]\ncall_snapshots = "regular-hours"', first="2026-02", last="2026-02")
    calls = [(row["proposed"], row["proposed_status"]) for row in rows(document, "calls")]
    assert calls == [(20 * MILLION, "called"), (2 * MILLION, "potential")]
