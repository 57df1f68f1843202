"""Rule 609: which level an increase passes, and which snapshot is noon."""

import pytest
from rule_inputs import at, shipped
from snapshot_inputs import cents, observed, snapshots_of, verified

from clearledger.domain.intraday.monitoring import BREACH, LEVELS, Limits, noon_accounts, noon_wait
from clearledger.domain.intraday.rules import IntradayRule


def noon_times(*times, now="16:00", **parameters):
    """Of the times at which one account was observed, those that count as its noon."""
    day = snapshots_of(*(observed(time, 1) for time in times))
    chosen = noon_accounts(day, shipped(IntradayRule, **parameters), at(now))
    return [time for time in times if at(time) in chosen and chosen[at(time)][0]]


@pytest.mark.parametrize(
    ("increase", "level"),
    [
        (None, None),
        ("10.00", None),
        ("10.01", "one-deviation"),
        ("20.00", "one-deviation"),
        ("20.01", "two-deviations"),
        ("30.00", "two-deviations"),
        ("30.01", "breach"),
    ],
)
def test_an_increase_must_be_strictly_above_a_level_to_pass_it(increase, level):
    limits = Limits(charge=cents(5), one_deviation=cents(10), two_deviations=cents(20), threshold=cents(30))
    (found,) = limits.levels(cents(increase))
    assert LEVELS[found] == level
    assert (found == BREACH) == (level == "breach")


def test_an_account_with_no_history_breaches_on_any_increase():
    zero = cents(0, 0)
    assert Limits(zero, zero, zero, zero).levels(cents(0, "0.01")).tolist() == [0, BREACH]


@pytest.mark.parametrize(
    ("time", "is_noon"), [("11:39:59", False), ("11:40", True), ("12:00", True), ("12:20", True), ("12:20:01", False)]
)
def test_the_noon_snapshot_is_within_20_minutes_of_noon(time, is_noon):
    assert noon_times(time) == ([time] if is_noon else [])


@pytest.mark.parametrize(
    ("times", "noon"),
    [
        (("11:30", "11:50", "12:10", "12:30"), "12:10"),
        (("11:50:01", "12:10"), "11:50:01"),
        (("11:50", "12:09:59"), "12:09:59"),
        (("11:59:59", "12:00", "12:00:01"), "12:00"),
    ],
)
def test_the_nearest_snapshot_is_noon_and_the_later_on_a_tie(times, noon):
    assert noon_times(*times) == [noon]


def test_an_account_missing_from_the_nearest_snapshot_takes_the_next_nearest():
    events = observed("12:00", 1), observed("12:05", None, 1), observed("12:10", 1, 1, 1)
    chosen = noon_accounts(snapshots_of(*events, accounts=4), shipped(IntradayRule), at("16:00"))
    assert {time: flags.nonzero()[0].tolist() for time, flags in chosen.items()} == {
        at("12:00"): [0],
        at("12:05"): [1],
        at("12:10"): [2],
    }


def test_a_snapshot_before_noon_counts_only_once_no_later_one_could_replace_it():
    assert noon_times("11:50", now="12:10") == []
    assert noon_times("11:50", now="12:10:01") == ["11:50"]


@pytest.mark.parametrize("time", ["12:00", "12:10"])
def test_a_snapshot_from_noon_on_counts_at_once(time):
    assert noon_times(time, now=time) == [time]


@pytest.mark.parametrize(
    ("time", "until"), [("11:39:59", None), ("11:40", "12:20"), ("11:59:59", "12:00:01"), ("12:00", None)]
)
def test_the_wait_for_a_nearer_snapshot_lasts_as_long_after_noon_as_this_one_was_before(time, until):
    assert noon_wait(at(time), shipped(IntradayRule)) == (at(until) if until else None)


def test_as_first_filed_a_call_may_follow_any_snapshot_in_regular_hours():
    times = "08:29:59", "08:30", "12:00", "15:15", "15:15:01"
    assert noon_times(*times, call_snapshots="regular-hours") == ["08:30", "12:00", "15:15"]


@pytest.mark.parametrize(("value", "noon"), [(None, "12:10"), (5, "12:00")])
def test_an_excluded_value_is_not_a_candidate_for_noon_and_a_corrected_one_is(value, noon):
    day = snapshots_of(observed("12:00", 1), observed("12:10", 2), verified("12:00", 1, value))
    chosen = noon_accounts(day, shipped(IntradayRule), at("16:00"))
    assert [time for time, flags in chosen.items() if flags[0]] == [at(noon)]
