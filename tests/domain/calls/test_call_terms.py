"""Rule 609: a call's amount, its members' parts, its dates, and the approval that it needs."""

from datetime import time

import pytest
from case_inputs import CaseLog, breach
from fund_inputs import amounts, fractions
from rule_inputs import CENT, at, day, settlement_days, shipped, shown_values, usd

from clearledger.domain.calls.amounts import members_parts
from clearledger.domain.calls.call import Shortfalls, call_terms, due_time, release_date
from clearledger.domain.calls.conditions import why_approval_is_needed
from clearledger.domain.calls.events import BreachMonitored, Forecast
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.calls.top_up import is_below_minimum, restated_call


def terms(case, now="13:00", **shortfalls):
    latest = Shortfalls(fractions(**shortfalls), positions=[77])
    return call_terms(case, at(now), latest, settlement_days(), shipped(CallsRule))


def required_cash(settles):
    forecast = Forecast(settles=day(settles), obligation=usd(9), dollar_margin=usd(1), liquidity=usd(1), funding_days=5)
    return breach("required-cash", forecast=forecast)


def needs_approval(found, now):
    return why_approval_is_needed(found, at(now), shipped(CallsRule), close=time(15, 15)) is not None


def test_a_first_call_is_for_the_whole_breach_due_in_an_hour_and_released_the_next_day():
    log = CaseLog()
    log.breach("B1", "20m")
    call = terms(log["B1"], now="12:30", A=0)
    assert (call.amount, call.parts) == (usd("20m"), amounts(A="20m"))
    assert (call.due, call.release_on) == (at("13:30"), day("2026-01-15"))
    assert shown_values(call.working) == [20_000_000]


def test_a_later_and_larger_breach_only_tops_up_the_calls_standing():
    log = CaseLog()
    log.breach("B1", 1000, kind="sufficiency")
    log.call("B1", A=600, B=400)
    log.breach("B2", 1200, "12:40", kind="sufficiency")
    call = terms(log["B2"], A=3, B=1)
    assert (call.amount, call.parts) == (usd(200), amounts(A=150, B=50))
    assert shown_values(call.working) == [1200, -1000, None]
    assert [(step.member, step.value) for step in call.working.steps[2].steps] == [("A", 150), ("B", 50)]


def test_a_further_call_on_one_breach_is_for_what_its_standing_calls_leave():
    log = CaseLog()
    log.breach("B1", "20m")
    log.call("B1", A="15m")
    further = terms(log["B1"], A=0)
    assert (further.amount, further.working.label) == (usd("5m"), "Call C-B1-2 on account A1")


def test_a_void_call_is_not_counted_and_its_number_is_not_used_again():
    log = CaseLog()
    log.breach("B1", "20m")
    log.retract(log.call("B1", A="20m"))
    again = terms(log["B1"], A=0)
    assert (again.amount, again.working.label) == (usd("20m"), "Call C-B1-2 on account A1")


def test_a_groups_call_is_shared_by_shortfall():
    assert members_parts(usd(100), fractions(A=1, B=2, C=0)) == amounts(A="33.33", B="66.67", C=0)


def test_a_group_with_no_shortfall_shares_equally_and_the_spare_cent_goes_to_the_first_id():
    assert members_parts(usd(100), fractions(C=0, B=0, A=0)) == amounts(A="33.34", B="33.33", C="33.33")


def test_the_minimum_stops_a_call_under_500_000_but_not_a_lock_up():
    minimum = shipped(CallsRule).minimum_call
    assert is_below_minimum(usd(500_000) - CENT, minimum)
    assert not is_below_minimum(usd(500_000), minimum)
    assert not is_below_minimum(CENT, minimum, is_lock_up=True)


@pytest.mark.parametrize(("restated", "call"), [(1300, 300), ("1000.01", "0.01"), (1000, 0), ("999.99", 0)])
def test_a_restated_call_moves_with_its_breach_and_is_never_negative(restated, call):
    assert restated_call(usd(200), usd(1200), usd(restated)) == usd(call)


@pytest.mark.parametrize(
    ("now", "due"),
    [
        ("2026-01-12 12:00", "2026-01-15 09:00"),
        ("2026-01-15 07:59:59", "2026-01-15 09:00"),
        ("2026-01-15 08:00:01", "2026-01-15 09:00:01"),
    ],
)
def test_required_cash_is_due_five_settlement_days_early_but_never_in_under_an_hour(now, due):
    """19 January is a holiday."""
    assert due_time(required_cash("2026-01-23"), at(now), settlement_days(), shipped(CallsRule)) == at(due)


@pytest.mark.parametrize(
    ("now", "released"),
    [
        ("2026-01-15 23:59:59", "2026-01-16"),
        ("2026-01-16 00:00", "2026-01-20"),
        pytest.param("2025-01-08 12:30", "2025-01-09", id="exchanges shut and banks open"),
        pytest.param("2025-11-10 12:30", "2025-11-12", id="exchanges open and banks shut"),
    ],
)
def test_an_accounts_call_is_released_on_the_next_settlement_day(now, released):
    assert release_date(breach(time=now), at(now), settlement_days()) == day(released)


def test_other_calls_are_released_after_settlement_at_the_next_sizing_or_as_set():
    def released(found):
        return release_date(found, at("12:30"), settlement_days())

    assert released(required_cash("2026-01-23")) == day("2026-01-26")
    assert released(breach("sufficiency")) is None
    assert released(breach("discretionary", paragraph="1", release_on=day("2026-02-02"))) == day("2026-02-02")


@pytest.mark.parametrize(
    ("now", "needed"),
    [("11:59:59", True), ("12:00", False), ("13:30", False), ("13:30:01", True), ("2026-01-15 12:30", True)],
)
def test_a_noon_call_needs_approval_outside_that_days_standard_window(now, needed):
    assert needs_approval(breach(time="11:50"), now) == needed


def test_a_call_on_any_other_snapshot_always_needs_approval():
    assert needs_approval(breach(time="12:30", event=BreachMonitored), "12:45")


@pytest.mark.parametrize(("now", "needed"), [("08:59:59", False), ("09:00", True)])
def test_an_extended_hours_call_needs_approval_from_nine(now, needed):
    assert needs_approval(breach("extended-hours", time="03:00"), now) == needed


@pytest.mark.parametrize("kind", ["sufficiency", "revaluation", "required-cash", "discretionary"])
def test_other_calls_need_no_approval_at_any_hour(kind):
    assert not needs_approval(breach(kind), "23:00")
