"""Rule 609: the life of a breach and of its call."""

import pytest
from case_inputs import ACCOUNT, CaseLog, breach
from rule_inputs import JANUARY, SECOND, at, usd

from clearledger.domain.calls.case import fold_cases, in_time_order
from clearledger.domain.calls.events import (
    BreachMonitored,
    BreachSuperseded,
    CallApproved,
    CallDeclined,
    CollateralLockedUp,
    Party,
    ProtectionRecommended,
)


@pytest.fixture
def log():
    return CaseLog()


@pytest.fixture
def called(log):
    """The account's breach B1, called for $20m at 12:30 and due at 13:30."""
    log.breach("B1", "20m")
    log.call("B1", A="20m")
    return log


@pytest.fixture
def group_called(log):
    """The group's breach B1, called for $1,000 at 12:30 against January's fund."""
    log.breach("B1", 1000, kind="sufficiency")
    log.call("B1", fund_month=JANUARY, A=600, B=400)
    return log


def standing_against(case, time):
    return [each.id for each in case.standing_in_pool(at(time))]


def test_a_breach_is_open_until_it_is_decided_and_approval_is_no_decision(log):
    log.breach("B1", "20m")
    log.add(CallApproved, "B1")
    case = log["B1"]
    assert (case.status, case.decision, case.calls, case.approval.position) == ("open", None, [], 2)


@pytest.mark.parametrize(
    ("event", "status"), [(CallDeclined, "declined"), (ProtectionRecommended, "protective-measures")]
)
def test_an_officer_can_decide_against_a_call(log, event, status):
    log.breach("B1", "20m")
    log.add(event, "B1", ground=None)
    assert (log["B1"].status, log["B1"].decision.position) == (status, 2)


def test_a_breach_at_another_snapshot_is_only_monitored(log):
    log.breach("B1", "20m", event=BreachMonitored)
    assert log["B1"].status == "monitored"


def test_a_breach_that_is_no_longer_found_is_superseded(log):
    log.breach("B1", "20m")
    log.add(BreachSuperseded, "B1")
    assert log["B1"].status == "superseded"


@pytest.mark.parametrize(
    ("amount", "status"), [(0, "below-minimum"), ("499,999.99", "below-minimum"), (500_000, "open")]
)
def test_a_breach_under_the_minimum_needs_no_decision(log, amount, status):
    log.breach("B1", amount, minimum=usd(500_000))
    assert log["B1"].status == status


def test_a_call_stands_from_the_instant_of_issue_until_the_instant_of_release(called):
    called.release("B1", "2026-01-15 09:00")
    times = "12:29:59", "12:30", "2026-01-15 08:59:59", "2026-01-15 09:00"
    assert [called["B1"].call.stands_at(at(time)) for time in times] == [False, True, True, False]
    assert called["B1"].status == "called"


def test_an_unpaid_call_is_overdue_only_after_its_due_time(called):
    assert called["B1"].call.status(at("13:30")) == "issued"
    assert called["B1"].call.status(at("13:30") + SECOND) == "overdue"


@pytest.mark.parametrize(("paid_at", "was_overdue"), [("13:30", False), ("13:30:01", True)])
def test_a_late_payment_settles_a_call_and_stays_on_record(called, paid_at, was_overdue):
    called.pay("B1", "20m", paid_at)
    assert called["B1"].call.status(at("14:00")) == "paid"
    assert called["B1"].call.was_overdue(at("14:00")) == was_overdue


@pytest.mark.parametrize(("rest", "status"), [("4,999,999.99", "overdue"), ("5m", "paid")])
def test_part_payments_must_add_up_to_the_call(called, rest, status):
    called.pay("B1", "15m")
    called.pay("B1", rest)
    assert called["B1"].call.status(at("14:00")) == status


@pytest.mark.parametrize(("released", "was_overdue"), [("13:30", False), ("13:30:01", True)])
def test_release_ends_an_unpaid_call_and_that_it_was_overdue_stays_on_record(called, released, was_overdue):
    called.release("B1", released)
    assert called["B1"].call.status(at("14:00")) == "released"
    assert called["B1"].call.was_overdue(at("14:00")) == was_overdue


def test_a_lock_up_needs_no_payment(log):
    log.breach("B1", "20m")
    log.call("B1", event=CollateralLockedUp, A="20m")
    assert (log["B1"].status, log["B1"].call.status(at("14:00"))) == ("locked-up", "locked-up")
    assert not log["B1"].call.was_overdue(at("14:00"))


@pytest.mark.parametrize(
    ("amount", "status"),
    [("20m", "covered"), ("20,000,000.01", "below-minimum"), ("20,499,999.99", "below-minimum"), ("20.5m", "open")],
)
def test_a_later_breach_is_judged_on_what_it_would_add(called, amount, status):
    called.breach("B2", amount, "14:00", minimum=usd(500_000))
    assert called["B2"].status == status


@pytest.mark.parametrize(
    "elsewhere", [{"pool": "another"}, {"pool": None}, {"party": Party(account="A2", members=("A",))}]
)
def test_a_call_covers_nothing_in_another_pool_or_account(called, elsewhere):
    called.breach("B2", "1m", "14:00", **elsewhere)
    assert called["B2"].status == "open"
    assert standing_against(called["B2"], "14:00") == []


def test_an_accounts_call_still_covers_its_day_after_its_ordinary_release(called):
    called.release("B1", "13:45")
    called.breach("B2", "20m", "14:00")
    assert called["B2"].status == "covered"
    assert standing_against(called["B2"], "14:00") == ["C-B1"]


def test_a_cancelled_call_covers_nothing(called):
    called.breach("B2", "20m", "14:00")
    called.release("B1", "14:30", cancelled=True)
    assert called["B2"].status == "open"
    assert standing_against(called["B2"], "14:30") == []


def test_a_call_and_its_top_up_together_cover_an_undecided_breach_that_came_between(group_called):
    group_called.breach("B2", 1100, "12:40", kind="sufficiency")
    group_called.breach("B3", 1200, "12:50", kind="sufficiency")
    assert group_called["B2"].status == "open"
    group_called.call("B3", "13:00", A=120, B=80)
    assert group_called["B2"].status == "covered"


def test_the_ordinary_release_of_a_groups_call_does_not_reopen_what_it_covered(group_called):
    group_called.breach("B2", 1000, "14:00", kind="sufficiency")
    group_called.release("B1", "2026-02-01")
    assert group_called["B2"].status == "covered"


def test_a_groups_call_covers_nothing_found_after_its_release(group_called):
    group_called.release("B1", "14:00")
    group_called.breach("B2", 1000, "14:00", kind="sufficiency")
    assert group_called["B2"].status == "open"
    assert standing_against(group_called["B2"], "14:00") == []


def test_a_call_against_one_months_fund_covers_nothing_in_the_next_once_it_is_released(group_called):
    group_called.breach("B2", 1000, "2026-01-31 23:59:59", kind="sufficiency")
    group_called.breach("B3", 1000, "2026-02-01 00:00", kind="sufficiency")
    assert group_called["B3"].status == "covered"
    group_called.release("B1", "2026-02-02 09:00")
    assert (group_called["B2"].status, group_called["B3"].status) == ("covered", "open")


def test_a_members_part_follows_it_to_another_group(group_called):
    moved = Party(group="G2", members=("B", "C"))
    group_called.breach("B2", 400, "14:00", kind="sufficiency", party=moved)
    group_called.breach("B3", 1, "14:00", kind="sufficiency", party=Party(group="G3", members=("D",)))
    assert group_called["B1"].call.held_against(moved) == usd(400)
    assert (group_called["B2"].status, group_called["B3"].status) == ("covered", "open")
    assert standing_against(group_called["B3"], "14:00") == []


def test_events_about_a_breach_that_was_not_read_are_passed_over(called):
    assert fold_cases(called.entries[1:]) == {}


def test_cases_are_listed_by_time_and_then_by_position(log):
    for name, time in [("B3", "14:00"), ("B2", "12:10"), ("B1", "12:10")]:
        log.breach(name, 1, time)
    assert [case.id for case in in_time_order(reversed(log.cases()))] == ["B2", "B1", "B3"]


def test_a_breach_found_again_under_another_id_is_the_same_finding_if_its_figures_are():
    assert breach().same_finding(breach(name="B2", time="12:30"))
    assert not breach(amount="20m").same_finding(breach(amount="20,000,000.01"))


def test_a_breach_cites_its_paragraph_of_rule_609():
    assert breach("sufficiency").clause == "609(a)(5)"
    assert breach("required-cash").clause == "609(b)"
    assert breach("discretionary", paragraph="4").clause == "609(a)(4)"


def test_an_accounts_calls_are_found_by_account_and_a_groups_by_its_members():
    assert ACCOUNT.pool_subjects == ["account:A1"]
    assert Party(group="G1", members=("A", "B")).pool_subjects == ["member:A", "member:B"]


def test_a_call_is_the_decision_on_its_breach(called):
    assert called["B1"].decision.position == 2


def test_a_breach_with_no_call_holds_nothing(log):
    log.breach("B1", "20m")
    case = log["B1"]
    assert (case.call, standing_against(case, "23:00")) == (None, [])


def test_a_breach_has_no_minimum_unless_it_was_given_one():
    assert breach().minimum == usd(0)


def test_breaches_outside_any_pool_never_cover_one_another(log):
    log.breach("B1", "20m", pool=None)
    log.call("B1", A="20m")
    log.breach("B2", "1m", "14:00", pool=None)
    assert log["B2"].status == "open"


def test_calls_that_never_stood_together_do_not_add_up_to_cover_a_breach(group_called):
    group_called.breach("B2", 1500, "12:40", kind="sufficiency")
    group_called.release("B1", "13:00")
    group_called.breach("B3", 1000, "14:00", kind="sufficiency")
    group_called.call("B3", "14:30", A=600, B=400)
    assert group_called["B2"].status == "open"


def test_a_call_released_in_the_same_instant_covers_a_breach_that_came_first_in_the_log(group_called):
    group_called.breach("B2", 1000, "14:00", kind="sufficiency")
    group_called.release("B1", "14:00")
    assert group_called["B2"].status == "covered"


def test_a_release_recorded_ahead_of_its_time_leaves_the_call_covering_until_then(group_called):
    group_called.release("B1", "14:00:01", known="13:00")
    group_called.breach("B2", 1000, "14:00", kind="sufficiency")
    assert group_called["B2"].status == "covered"
