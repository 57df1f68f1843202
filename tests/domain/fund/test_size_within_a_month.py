"""Rule 1001(c) and (d): increases within a month."""

import pytest
from fund_inputs import stress_day
from rule_inputs import CENT, DECIDED, JANUARY, SECOND, at, day, entry, shipped, shown_values, usd

from clearledger.domain.fund.rules import ResizingRule
from clearledger.domain.fund.size import FundSize, TemporaryIncrease
from clearledger.domain.fund.size_events import FundSized, ResizeTested, TemporaryIncreaseEnded, TemporaryIncreaseMade
from clearledger.domain.fund.sizing import resizing
from clearledger.domain.working import figure


def increase_on(exposure):
    stress = stress_day(crash={"A": exposure.dollars})
    return resizing(stress, {}, usd("7.8bn"), shipped(ResizingRule)).increase


def resize_test(position, stress_date, known, increase):
    event = ResizeTested(
        **DECIDED,
        month=JANUARY,
        date=day(stress_date),
        tested_at=at(known),
        calls_at=position - 1,
        size_before=usd("10bn"),
        exposure=usd("9.5bn"),
        increase=usd(increase),
    )
    return entry(event, position, known)


def temporary_increase(ended=None):
    """$500m from 10:00 on the 14th, at position 20, through the 20th. Any early end is at position 30."""
    made = entry(TemporaryIncreaseMade(increase="T1", amount=usd("500m"), until=day("2026-01-20")), 20, "10:00")
    end = entry(TemporaryIncreaseEnded(increase="T1"), 30, ended) if ended else None
    return TemporaryIncrease(made, end, review=None)


def fund(*tests, temporary=()):
    sized = FundSized(**DECIDED, month=JANUARY, given=None, size=usd("10bn"), bound_by="stress exposure")
    return FundSize(entry(sized), tests, tuple(temporary))


@pytest.mark.parametrize(("exposure", "size"), [("7.02bn", "7.8bn"), ("7.5bn", "8.8bn"), ("9.0bn", "9.3bn")])
def test_the_worked_examples(exposure, size):
    assert usd("7.8bn") + increase_on(usd(exposure)) == usd(size)


def test_the_fund_grows_only_when_the_exposure_exceeds_90_percent():
    assert increase_on(usd("7.02bn") - CENT) == usd(0)
    assert increase_on(usd("7.02bn")) == usd(0)
    assert increase_on(usd("7.02bn") + CENT) == usd("1bn")


@pytest.mark.parametrize(("cents_over", "cents_added"), [(-1, 0), (0, 0), (1, 1), (2, 3), (4, 5)])
def test_125_percent_of_the_gap_takes_over_from_the_minimum_and_is_rounded_half_up(cents_over, cents_added):
    assert increase_on(usd("8.6bn") + CENT * cents_over) == usd("1bn") + CENT * cents_added


def test_the_test_and_the_gap_both_use_the_exposure_net_of_calls():
    stress = stress_day(crash={"A": "7bn", "B": "3bn"})
    result = resizing(stress, {"A": figure("Called", usd("1bn"))}, usd("7.8bn"), shipped(ResizingRule))
    assert (result.exposure, result.increase) == (usd("9bn"), usd("1.5bn"))
    assert shown_values(result.working) == [usd(each).dollars for each in ("1bn", "1.5bn", "9bn", "1bn", "7.02bn")]


def test_calls_can_bring_the_exposure_back_to_90_percent():
    stress = stress_day(crash={"A": "5bn", "B": "2.5bn"})
    result = resizing(stress, {"A": figure("Called", usd("480m"))}, usd("7.8bn"), shipped(ResizingRule))
    assert result.increase == usd(0)
    assert shown_values(result.working) == [usd(each).dollars for each in ("7.02bn", "480m", "7.02bn")]


def test_an_increase_applies_from_the_instant_of_its_test():
    size = fund(resize_test(10, "2026-01-13", "09:00", "1bn"))
    assert size.at(at("09:00") - SECOND).amount == usd("10bn")
    assert size.at(at("09:00")).amount == usd("11bn")


def test_increases_on_different_stress_dates_add_up():
    size = fund(resize_test(10, "2026-01-12", "08:00", "1bn"), resize_test(11, "2026-01-13", "09:00", "2bn"))
    assert size.at(at("09:00")).amount == usd("13bn")


def test_one_stress_date_resizes_the_fund_at_most_once():
    size = fund(resize_test(10, "2026-01-13", "09:00", "2bn"), resize_test(11, "2026-01-13", "15:00", "1bn"))
    assert size.at(at("15:00") - SECOND).amount == usd("12bn")
    assert size.at(at("15:00")).amount == usd("11bn")


def test_a_test_that_did_not_raise_the_fund_is_no_part_of_its_working():
    size = fund(resize_test(10, "2026-01-12", "08:00", 0), resize_test(11, "2026-01-13", "09:00", "1bn"))
    assert size.at(at("09:00")).working.positions == (1, 11)


@pytest.mark.parametrize(
    ("time", "size"),
    [("09:59:59", "10bn"), ("10:00", "10.5bn"), ("2026-01-20 23:59:59", "10.5bn"), ("2026-01-21 00:00", "10bn")],
)
def test_a_temporary_increase_lasts_from_its_decision_through_its_last_day(time, size):
    assert fund(temporary=[temporary_increase()]).at(at(time)).amount == usd(size)


def test_a_temporary_increase_can_end_early():
    increase = temporary_increase(ended="16:00")
    assert increase.in_force(at("16:00") - SECOND)
    assert not increase.in_force(at("16:00"))


@pytest.mark.parametrize(("position", "size"), [(19, "10bn"), (20, "10.5bn"), (29, "10.5bn"), (30, "10bn")])
def test_within_one_instant_the_order_of_the_log_says_whether_a_temporary_increase_is_tested(position, size):
    made_and_ended = fund(temporary=[temporary_increase(ended="10:00")])
    assert made_and_ended.before_test(day("2026-01-13"), at("10:00"), position) == usd(size)


@pytest.mark.parametrize(("time", "size"), [("2026-01-20 23:59:59", "10.5bn"), ("2026-01-21 00:00", "10bn")])
def test_a_temporary_increase_is_tested_until_its_last_day_ends(time, size):
    assert fund(temporary=[temporary_increase()]).before_test(day("2026-01-16"), at(time), 99) == usd(size)


def test_a_test_sees_the_earlier_increases_of_other_stress_dates_but_not_its_own():
    size = fund(resize_test(10, "2026-01-12", "08:00", "1bn"))
    assert size.before_test(day("2026-01-13"), at("09:00"), 10) == usd("11bn")
    assert size.before_test(day("2026-01-13"), at("08:00"), 9) == usd("10bn")
    assert size.before_test(day("2026-01-12"), at("09:00"), 10) == usd("10bn")


def test_the_closing_size_counts_increases_under_c_and_not_temporary_ones():
    size = fund(resize_test(10, "2026-01-13", "09:00", "1bn"), temporary=[temporary_increase()])
    assert size.at(at("12:00")).amount == usd("11.5bn")
    assert size.closing().amount == usd("11bn")


def test_the_size_changes_at_each_test_and_at_both_ends_of_a_temporary_increase():
    size = fund(resize_test(10, "2026-01-13", "09:00", "1bn"), temporary=[temporary_increase()])
    assert sorted(size.changes()) == [at("09:00"), at("10:00"), at("2026-01-21")]


def test_two_90_percent_tests_have_the_same_outcome_if_their_three_figures_agree():
    first = resize_test(10, "2026-01-13", "09:00", "1bn").event
    assert first.same_outcome(resize_test(20, "2026-01-13", "15:00", "1bn").event)
    for name in ("size_before", "exposure", "increase"):
        assert not first.same_outcome(first.model_copy(update={name: getattr(first, name) + CENT}))
