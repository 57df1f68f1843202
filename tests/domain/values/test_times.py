"""Days, months and Central time."""

from datetime import UTC, date, datetime

import pytest

from clearledger.domain.values.time_text import date_order_shown_by, parse_day, parse_day_end, parse_instant
from clearledger.domain.values.times import Month, clock_text, day_of, end_of, start_of


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def test_a_day_runs_from_midnight_to_midnight_in_chicago_even_when_the_clocks_change():
    day = date(2026, 3, 8)
    assert (start_of(day), end_of(day)) == (utc("2026-03-08T06:00"), utc("2026-03-09T04:59:59.999999"))
    assert (day_of(end_of(day)), day_of(utc("2026-03-09T05:00"))) == (day, date(2026, 3, 9))


def test_seconds_are_shown_only_if_there_are_any():
    assert clock_text(utc("2026-01-15T18:10")) == "2026-01-15 12:10"
    assert clock_text(utc("2026-01-15T18:10:01")) == "2026-01-15 12:10:01"


def test_months_count_across_years():
    assert [str(Month(2026, 1) + months) for months in (-1, 0, 11, 12)] == ["2025-12", "2026-01", "2026-12", "2027-01"]
    assert Month(2026, 1) - 13 == Month.of(date(2024, 12, 31)) < Month(2025, 1)


def test_a_month_knows_its_first_and_last_days():
    month = Month.parse(" 2024-02 ")
    assert (month.first_day, month.last_day) == (date(2024, 2, 1), date(2024, 2, 29))
    assert month.start == utc("2024-02-01T06:00")
    assert Month.parse(month) == month


@pytest.mark.parametrize("text", ["2026-00", "2026-13", "2026-1"])
def test_an_impossible_month_is_refused(text):
    with pytest.raises(ValueError, match="not a month"):
        Month.parse(text)


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("1970-01-01", date(1970, 1, 1)),
        ("2199-12-31", date(2199, 12, 31)),
        ("1 Jan 69", date(2069, 1, 1)),
        ("1 Jan 70", date(1970, 1, 1)),
        ("Sept. 5, 2026", date(2026, 9, 5)),
        ("03/03/2026", date(2026, 3, 3)),
        ("2026-01-15 12:00 AM", date(2026, 1, 15)),
    ],
)
def test_a_date_that_can_mean_only_one_day_is_read(text, day):
    assert parse_day(text) == day


@pytest.mark.parametrize("text", ["2026-02-29", "1 Foo 2026", "2026-01-15 00:01"])
def test_an_impossible_date_is_refused(text):
    with pytest.raises(ValueError, match=r"not a date|not a day"):
        parse_day(text)


@pytest.mark.parametrize(
    ("texts", "order"),
    [
        (["12/12/2026", "01/02/2026"], None),
        (["2026-01-15", "13/12/2026"], "day-first"),
        (["26-01-15", "12-13-2026"], "month-first"),
        (["13/12/26"], "day-first"),
        (["13/12/2026", "12/13/2026"], None),
        (["26-01-02"], None),
    ],
)
def test_a_column_proves_its_order_by_a_day_after_the_12th(texts, order):
    assert date_order_shown_by(texts) == order


@pytest.mark.parametrize(
    ("time_of_day", "expected"),
    [
        ("12:00 am z", "00:00"),
        ("1:00 am utc", "01:00"),
        ("12:00 pm gmt", "12:00"),
        ("11:59 pm z", "23:59"),
        ("12:00:01.5 cst", "18:00:01.500000"),
        ("12:00 cdt", "17:00"),
        ("12:00+05:30", "06:30"),
        ("12:00-03", "15:00"),
    ],
)
def test_clocks_and_zones(time_of_day, expected):
    assert parse_instant(f"2026-01-15 {time_of_day}") == utc(f"2026-01-15T{expected}")


@pytest.mark.parametrize("time_of_day", ["0:30 am", "13:00 pm", "24:00", "12:60", "12:00+24:00"])
def test_an_impossible_clock_is_refused(time_of_day):
    with pytest.raises(ValueError, match="not a time of day"):
        parse_instant(f"2026-01-15 {time_of_day}")


def test_the_repeated_hour_is_read_once_told_which():
    assert parse_instant("2025-11-02T01:30", repeated="first") == utc("2025-11-02T06:30")
    assert parse_instant("2025-11-02T01:30", repeated="second") == utc("2025-11-02T07:30")


def test_a_date_alone_means_the_end_of_that_day():
    assert parse_day_end("2026-01-15") == utc("2026-01-16T05:59:59.999999")
    assert parse_day_end("2026-01-15T00:00") == utc("2026-01-15T06:00")


@pytest.mark.parametrize("text", ["1969-12-31", "2200-01-01"])
def test_a_date_or_month_outside_the_range_is_refused_as_that(text):
    with pytest.raises(ValueError, match="outside the years that a ledger holds, 1970 to 2199"):
        parse_day(text)
    with pytest.raises(ValueError, match="outside the years"):
        Month.parse(text[:7])
