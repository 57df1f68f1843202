"""Rule 601(i)(2): the charge and the monitoring thresholds."""

import statistics
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_inputs import DECIDED, JANUARY, SECOND, day, december, lookback_over, refused, shipped, shown_values, usd
from snapshot_inputs import cents, observed, snapshots_of

from clearledger.domain.intraday.charge import FIGURES, intraday_risk_charges
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.intraday.peaks import Peaks
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import observed_peaks
from clearledger.domain.members.events import Account
from clearledger.domain.values.columns import Columns, integers

ACCOUNT = Account(account="A1", number=0, member="A", type="firm", opened=day("2025-01-01"))


def charges_over(*days, closed=(), **parameters):
    """Each day is the account's increase at 11:30, or its increases by time. `closed` holds days of the month."""
    dates = december(len(days))
    snapshots = {}
    for date, increases in zip(dates, days, strict=True):
        by_time = increases if isinstance(increases, dict) else {"11:30": increases}
        # A second account is in every snapshot, so that each one has data.
        events = [observed(f"{date} {time}", amount, 0) for time, amount in by_time.items()]
        snapshots[date] = snapshots_of(*events, accounts=2)

    def peaks_on(date, window):
        return observed_peaks(snapshots[date], window)

    was_open = np.array([[date.day not in closed, True] for date in dates])
    rule = shipped(IntradayRule, **parameters)
    general = shipped(IntradayRule)
    required = general.charge_window, general.threshold_window
    return intraday_risk_charges(lookback_over(dates, "snapshots"), snapshots.get, peaks_on, was_open, rule, required)


def figures_over(*days, **options):
    columns = charges_over(*days, **options).figures([ACCOUNT])
    return {name: column[0] for name, column in zip(FIGURES, columns, strict=True)}


def test_the_worked_example():
    figures = figures_over(*[0] * 10, *["10m"] * 10)
    assert figures["charge"] == usd("5,000,000.00").cents
    assert figures["threshold"] == usd("20,389,675.28").cents


def test_the_warning_levels_are_one_and_two_sample_deviations_above_the_mean():
    """The mean of 10, 20 and 30 is 20, and their sample deviation is 10."""
    expected = {"charge": 2000, "one_deviation": 3000, "two_deviations": 4000, "threshold": 5000, "days": 3}
    assert figures_over(10, 20, 30) == expected


def test_the_deviation_can_be_that_of_the_population():
    assert figures_over(10, 30, standard_deviation="population")["threshold"] == usd(50).cents


def test_the_charge_and_the_threshold_each_use_their_own_window():
    figures = figures_over({"11:30": 10, "14:00": 70})
    assert (figures["charge"], figures["threshold"]) == (1000, 7000)


def test_one_day_has_no_deviation():
    assert figures_over(10)["threshold"] == usd(10).cents


@pytest.mark.parametrize(("peaks", "charge"), [(("0.01", 0), 1), (("0.01", 0, 0), 0), (("0.02", 0, 0), 1)])
def test_the_charge_is_rounded_half_up_to_the_cent(peaks, charge):
    assert figures_over(*peaks)["charge"] == charge


@pytest.mark.parametrize(("deviations", "threshold"), [("0.49", 2), ("0.5", 3), ("1.49", 3), ("1.5", 4)])
def test_the_threshold_is_rounded_half_up_to_the_cent(deviations, threshold):
    """The mean is two cents, and the deviation is one."""
    assert figures_over("0.01", "0.02", "0.03", deviations=deviations)["threshold"] == threshold


def test_days_without_an_increase_count_as_zero_unless_the_rule_leaves_them_out():
    days = "0.01", "0.11", 0, -5
    assert figures_over(*days)["charge"] == 3
    assert figures_over(*days, count_quiet_days=False)["charge"] == 6


def test_an_account_missing_on_a_day_that_has_data_counts_as_zero():
    assert figures_over(10, None)["charge"] == usd(5).cents


@pytest.mark.parametrize("count_quiet_days", [True, False])
def test_a_day_on_which_the_account_was_not_open_leaves_the_sum_and_the_count(count_quiet_days):
    figures = figures_over(999, 10, 20, closed={1}, count_quiet_days=count_quiet_days)
    assert (figures["charge"], figures["days"]) == (1500, 2)


def test_an_account_with_no_history_has_a_charge_and_a_threshold_of_zero_marked_as_such():
    assert figures_over(10, closed={1}) == dict.fromkeys(FIGURES, 0)
    charge, threshold = charges_over(10, closed={1}).working(ACCOUNT)
    assert "No history" in charge.steps[1].label
    assert shown_values(threshold) == [0, 0]


def test_a_day_with_no_snapshots_stops_the_calculation():
    with refused("missing-days", "2025-12-02"):
        charges_over(10, {}, 10)


def test_the_workings_show_each_days_peak_and_the_figures_drawn_from_them():
    days = {"11:10": 1, "11:30": 5, "14:00": 10}, 999, {"11:30": -1, "14:00": 20}, {"11:30": 25, "14:00": 30}
    charge, threshold = charges_over(*days, closed={2}).working(ACCOUNT)
    assert (charge.value, shown_values(charge)[:2], shown_values(charge.steps[0])) == (10, [30, 3], [5, 0, 25])
    assert (threshold.value, shown_values(threshold), shown_values(threshold.steps[0])) == (50, [20, 10], [10, 20, 30])
    assert charge.steps[0].steps[0].positions == (2,)


@settings(max_examples=60)
@given(
    peaks=st.lists(st.integers(0, 10**14), min_size=2, max_size=23),
    deviations=st.sampled_from(["0", "1", "2.5", "3"]),
    kind=st.sampled_from(["sample", "population"]),
)
def test_a_level_agrees_with_the_statistics_module(peaks, deviations, kind):
    values = [Decimal(peak) for peak in peaks]
    deviation = statistics.stdev(values) if kind == "sample" else statistics.pstdev(values)
    expected = (statistics.mean(values) + Decimal(deviations) * deviation).quantize(1, ROUND_HALF_UP)
    rule = shipped(IntradayRule, standard_deviation=kind, deviations=deviations)
    summary = Peaks([len(peaks)], [sum(peaks)], [sum(peak**2 for peak in peaks)])
    assert summary.levels(rule.deviations, rule) == [expected]


def test_a_peaks_working_never_cites_a_snapshot_outside_the_window():
    charge, threshold = charges_over({"10:00": 5, "11:30": 5}).working(ACCOUNT)
    assert charge.steps[0].steps[0].positions == (2,)
    assert threshold.steps[0].steps[0].positions == (1,)


def test_the_working_of_a_single_day_shows_its_peak_as_the_mean():
    _, threshold = charges_over(10).working(ACCOUNT)
    assert shown_values(threshold) == [10, 0]


def test_the_working_shows_the_mean_and_the_deviation_beyond_the_cent():
    """The mean of 0, 0 and 1 is a third, and their sample deviation is the square root of a third."""
    _, threshold = charges_over(0, 0, 1).working(ACCOUNT)
    assert shown_values(threshold) == [Decimal("0.333333"), Decimal("0.577350")]


def charges_set(charge=5, days=(20, 20), **changes):
    """A1 is charged, and A2 is exempt."""
    columns = Columns.pack(
        account=["A1", "A2"],
        charge=cents(charge, 0),
        threshold=cents(20, 0),
        exempt=integers([0, 1]),
        number=integers([0, 1]),
        member=["A", "A"],
        one_deviation=cents(10, 0),
        two_deviations=cents(15, 0),
        days=integers(days),
    )
    fields = DECIDED | {"month": JANUARY, "since": JANUARY.start, "measured_at": 1, "columns": columns}
    return ChargesSet(**(fields | changes))


def test_an_exempt_account_is_covered_by_the_decision_but_has_no_charge():
    assert charges_set().charged() == [("A1", usd(5), usd(20))]
    assert charges_set().covers("A2", 1)
    assert not charges_set().covers("A3", 2)


def test_charges_have_the_same_outcome_if_their_rule_start_and_figures_agree():
    assert charges_set().same_outcome(charges_set(basis=9, measured_at=9))
    assert charges_set().same_outcome(charges_set(days=(20, 0)))
    assert not charges_set().same_outcome(charges_set(days=(19, 20)))
    assert not charges_set().same_outcome(charges_set("5.01"))
    assert not charges_set().same_outcome(charges_set(rule="another"))
    assert not charges_set().same_outcome(charges_set(since=JANUARY.start + SECOND))


def test_a_day_with_no_snapshot_in_a_required_window_is_missing():
    with refused("missing-days", "1 trading day in 11:00–12:30: 2025-12-02"):
        charges_over(10, {"14:00": 10})


def test_a_day_with_no_snapshot_in_any_other_window_counts_as_zero():
    assert figures_over(10, {"11:30": 10, "14:00": 30}, charge_window=["13:00", "15:00"])["charge"] == usd(15).cents


@pytest.mark.parametrize(
    ("own", "floors", "expected"), [(1, [10], 10), (12, [10], 12), (1, [10, 6], 6), (8, [10, 6], 8)]
)
def test_a_charge_is_at_least_its_lowest_floor_and_its_threshold_has_none(own, floors, expected):
    charges = replace(charges_over(own), floors={f"rule {floor}": charges_over(floor) for floor in floors})
    (charge,), _, _, (threshold,), _ = charges.figures([ACCOUNT])
    assert (charge, threshold) == (usd(expected).cents, usd(own).cents)
    working, _ = charges.working(ACCOUNT)
    assert (working.value, shown_values(working)) == (expected, [own, *floors])
