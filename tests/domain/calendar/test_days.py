"""Trading days, settlement days, and the holidays that a ledger records."""

import pytest
from pydantic import ValidationError
from rule_inputs import day, settlement_days, shipped

from clearledger.domain.calendar.holidays import HolidayChanged, Holidays, HolidaysRecorded
from clearledger.domain.calendar.rules import CalendarRule
from clearledger.domain.values.times import Month


def trading_days(*events, **parameters):
    return shipped(CalendarRule, **parameters).trading(Holidays(events))


def recorded(first_year, last_year, exchanges=(), banks=()):
    holidays = {"exchanges": exchanges, "banks": banks}
    return HolidaysRecorded(first_year=first_year, last_year=last_year, holidays=holidays)


def change(date, is_holiday, market="exchanges"):
    return HolidayChanged(market=market, date=date, is_holiday=is_holiday)


@pytest.mark.parametrize(
    ("date", "trades", "settles"),
    [
        pytest.param("2026-01-09", True, True, id="Friday"),
        pytest.param("2026-01-10", False, False, id="Saturday"),
        pytest.param("2026-01-11", False, False, id="Sunday"),
        pytest.param("2026-01-12", True, True, id="Monday"),
        pytest.param("2025-12-25", False, False, id="Christmas"),
        pytest.param("2018-12-05", False, True, id="mourning in 2018"),
        pytest.param("2025-01-09", False, True, id="mourning in 2025"),
        pytest.param("2025-10-13", True, False, id="Columbus Day"),
        pytest.param("2025-11-11", True, False, id="Veterans Day"),
    ],
)
def test_the_exchanges_and_the_banks_keep_their_own_calendars(date, trades, settles):
    assert (day(date) in trading_days()) == trades
    assert (day(date) in settlement_days()) == settles


def test_the_rulebook_can_add_and_remove_days_in_each_calendar():
    rule = shipped(
        CalendarRule,
        add_trading_days=["2026-01-10"],
        remove_trading_days=["2026-01-09"],
        add_settlement_days=["2026-01-11"],
        remove_settlement_days=["2026-01-12"],
    )
    span = day("2026-01-09"), day("2026-01-12")
    assert rule.trading(Holidays()).between(*span) == [day("2026-01-10"), day("2026-01-12")]
    assert rule.settlement(Holidays()).between(*span) == [day("2026-01-09"), day("2026-01-11")]


def test_a_span_of_days_includes_both_ends():
    assert trading_days().between(day("2026-01-13"), day("2026-01-14")) == [day("2026-01-13"), day("2026-01-14")]
    assert trading_days().between(day("2026-01-14"), day("2026-01-13")) == []


@pytest.mark.parametrize(
    ("start", "days", "end"),
    [
        ("2026-01-16", 0, "2026-01-16"),
        ("2026-01-16", 1, "2026-01-20"),
        ("2026-01-16", 2, "2026-01-21"),
        ("2026-01-17", 1, "2026-01-20"),
        ("2026-01-20", -1, "2026-01-16"),
        ("2026-01-05", -2, "2025-12-31"),
    ],
)
def test_counting_days_passes_over_weekends_and_holidays(start, days, end):
    assert trading_days().shift(day(start), days) == day(end)


@pytest.mark.parametrize("first", ["2025-12-01", "2026-01-02", "2026-02-02"])
def test_a_months_first_trading_day(first):
    assert trading_days().first_of(Month.of(day(first))) == day(first)


def test_recorded_years_have_only_their_recorded_holidays_and_other_years_keep_those_of_format_1():
    holidays = Holidays([recorded(2026, 2027, exchanges=["2026-03-04"])])
    assert holidays.of("exchanges", 2026) == {day("2026-03-04")}
    assert holidays.of("exchanges", 2027) == set()
    assert holidays.of("banks", 2026) == set()
    assert day("2025-12-25") in holidays.of("exchanges", 2025)
    assert day("2028-12-25") in holidays.of("exchanges", 2028)


def test_the_ledger_knows_the_last_year_that_it_has_recorded():
    assert Holidays().recorded_through is None
    assert Holidays([recorded(2026, 2030), recorded(2026, 2027)]).recorded_through == 2030


def test_a_change_opens_or_closes_one_day_in_one_market_of_one_ledger():
    holidays = Holidays([change("2026-03-04", True), change("2026-12-25", False)])
    usual = Holidays()
    assert holidays.of("exchanges", 2026) - usual.of("exchanges", 2026) == {day("2026-03-04")}
    assert usual.of("exchanges", 2026) - holidays.of("exchanges", 2026) == {day("2026-12-25")}
    assert holidays.of("banks", 2026) == usual.of("banks", 2026)


def test_differences_from_other_holidays_are_listed_in_date_order_and_only_for_their_years():
    ours = Holidays([recorded(2025, 2028, exchanges=["2025-05-05", "2026-06-01", "2027-07-01", "2028-05-05"])])
    theirs = recorded(2026, 2027, exchanges=["2026-06-01"], banks=["2026-02-02"])
    assert ours.changes_to(theirs) == [change("2026-02-02", True, "banks"), change("2027-07-01", False)]


@pytest.mark.parametrize(("first_year", "last_year"), [(1969, 2199), (1970, 2200)])
def test_holidays_can_be_recorded_only_for_the_years_that_a_ledger_accepts(first_year, last_year):
    recorded(1970, 2199)
    with pytest.raises(ValidationError):
        recorded(first_year, last_year)
