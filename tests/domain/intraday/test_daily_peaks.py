"""Rule 601(i): each account's verified increases, and its peak in a window."""

import pytest
from rule_inputs import at, shipped, usd
from snapshot_inputs import cents, observed, snapshots_of, verified

from clearledger.domain.intraday.monitoring import spikes
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import daily_peaks
from clearledger.domain.values.money import Money


def peak(*events, window="charge_window"):
    (only,) = daily_peaks(snapshots_of(*events), getattr(shipped(IntradayRule), window)).tolist()
    return Money(only)


@pytest.mark.parametrize(
    ("window", "time", "counts"),
    [
        ("charge_window", "10:59:59", False),
        ("charge_window", "11:00", True),
        ("charge_window", "12:30", True),
        ("charge_window", "12:30:01", False),
        ("threshold_window", "00:29:59", False),
        ("threshold_window", "00:30", True),
        ("threshold_window", "15:15", True),
        ("threshold_window", "15:15:01", False),
    ],
)
@pytest.mark.parametrize("date", ["2026-01-14", "2026-07-14"], ids=["winter", "summer"])
def test_a_window_includes_both_ends_in_central_time(date, window, time, counts):
    found = peak(observed(f"{date} 11:30", 1), observed(f"{date} {time}", 9), window=window)
    assert found == usd(9 if counts else 1)


def test_each_accounts_peak_is_its_largest_increase_and_at_least_zero():
    day = snapshots_of(observed("11:10", 5, "-0.01", None), observed("11:30", 3, -7, None), accounts=3)
    assert daily_peaks(day, shipped(IntradayRule).charge_window).tolist() == [500, 0, 0]


def test_snapshots_come_in_time_order_however_they_were_loaded():
    day = snapshots_of(observed("12:10", 1), observed("11:10", 2))
    assert [snapshot.time for snapshot in day] == [at("11:10"), at("12:10")]


def test_a_later_event_for_the_same_time_adds_accounts_and_corrects_them():
    (snapshot,) = snapshots_of(observed("11:10", 1, 2), observed("11:10", None, 5, 7), accounts=3)
    assert snapshot.increases.tolist() == [100, 500, 700]
    assert [snapshot.positions(number) for number in range(3)] == [[1], [1, 2], [2]]


def test_when_a_value_is_excluded_the_next_highest_becomes_the_peak():
    assert peak(observed("11:10", 90), observed("11:30", 10), verified("11:10", 90)) == usd(10)


@pytest.mark.parametrize(("value", "expected"), [(0, 10), (40, 40), (95, 95)])
def test_a_corrected_value_counts_in_place_of_the_raw_one(value, expected):
    assert peak(observed("11:10", 90), observed("11:30", 10), verified("11:10", 90, value)) == usd(expected)


def test_the_raw_values_stay_on_record_and_other_accounts_are_untouched():
    events = observed("11:10", 90, 80, 70), verified("11:10", 90), verified("11:10", 70, 7, number=2)
    (snapshot,) = snapshots_of(*events, accounts=3)
    assert snapshot.raw.tolist() == cents(90, 80, 70).tolist()
    assert snapshot.increases.tolist() == cents(None, 80, 7).tolist()
    assert [snapshot.working(number).value for number in range(3)] == ["excluded", 80, 7]


def test_the_latest_verification_stands_and_can_restore_the_raw_value():
    events = observed("11:10", 90), verified("11:10", 90), verified("11:10", 90, 40)
    assert peak(*events) == usd(40)
    assert peak(*events, verified("11:10", 90, ground=None)) == usd(90)


def test_a_verification_lapses_when_the_raw_value_changes_by_a_cent():
    events = observed("11:10", 90), verified("11:10", 90), observed("11:10", "90.01")
    assert peak(*events) == usd("90.01")
    (snapshot,) = snapshots_of(*events)
    assert "lapsed" in snapshot.verification_steps(0)[0].label


def test_a_snapshot_last_changed_at_its_latest_observation_or_verification():
    events = observed("11:10", 90), verified("11:10", 90), verified("11:10", 90, 40)
    assert snapshots_of(*events)[0].last_position == 3
    assert snapshots_of(*events, observed("11:10", 91))[0].last_position == 4


def test_a_value_sent_again_without_a_baseline_loses_the_old_one():
    (snapshot,) = snapshots_of(observed("11:10", 5, 6, baseline=100), observed("11:10", None, 7), accounts=2)
    assert snapshot.baselines().tolist() == cents(100, None).tolist()
    assert "$105.00" in snapshot.working(0).steps[0].label
    assert snapshot.working(1).steps == ()


def test_a_spike_is_an_accounts_peak_beside_its_next_highest_value():
    day = snapshots_of(observed("11:10", 3, 8, -1), observed("11:30", 9, 8, -2), observed("11:50", 4, 1), accounts=3)
    which, peaks, next_highest = spikes(day)
    assert which.tolist()[:2] == [1, 0]
    assert peaks.tolist() == [900, 800, 0]
    assert next_highest.tolist() == [400, 800, 0]


def test_a_snapshots_last_change_is_the_last_of_any_number_of_verifications():
    events = observed("11:10", 90), *[verified("11:10", 90)] * 3
    assert snapshots_of(*events)[0].last_position == 4


def test_a_value_that_was_never_verified_has_no_override():
    assert snapshots_of(observed("11:10", 90))[0].override(0) is None


def test_the_working_tells_each_verification_in_turn():
    events = verified("11:10", 90), verified("11:10", 90, 40), verified("11:10", 90, ground=None)
    (snapshot,) = snapshots_of(observed("11:10", 90), *events)
    excluded, corrected, restored = (step.label for step in snapshot.verification_steps(0))
    assert "excluded (partial-trade)" in excluded
    assert "corrected to $40.00 (partial-trade)" in corrected
    assert "restored" in restored
    assert "lapsed" not in excluded + corrected + restored


def test_with_a_single_snapshot_every_peak_is_in_it_and_the_next_highest_is_zero():
    which, peaks, next_highest = spikes(snapshots_of(observed("11:10", 3, 8), accounts=2))
    assert (which.tolist(), peaks.tolist(), next_highest.tolist()) == ([0, 0], [300, 800], [0, 0])
