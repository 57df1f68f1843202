"""Whatever is written can be read back, and anything else is a ValueError."""

from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.symbols import parse_symbol
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import parse_number
from clearledger.domain.values.time_text import parse_day, parse_instant

DAYS = st.dates(date(2000, 1, 1), date(2068, 12, 31))
TICKERS = st.text("ABCDEFG", min_size=1, max_size=5)


@given(st.integers(1, 10**15 - 1), st.sampled_from(["{}", "${}", "USD {}", " +{} ", "-{}", "({})", "$({})", "{}-"]))
def test_amounts(cents, form):
    dollars, sign = f"{cents // 100:,}", -1 if "-" in form or "(" in form else 1
    for grouping in ("", ",", " ", "'"):
        assert Money.parse(form.format(f"{dollars.replace(',', grouping)}.{cents % 100:02}")) == Money(sign * cents)
    european = form.format(f"{dollars.replace(',', '.')},{cents % 100:02}")
    assert parse_number(european, decimal_comma=True) == Decimal(sign * cents) / 100


@given(DAYS)
def test_dates(day):
    for form in ("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%Y-%m-%d 00:00:00"):
        assert parse_day(f"{day:{form}}") == day
    assert parse_day(f"{day:%m/%d/%Y}", "month-first") == parse_day(f"{day:%d.%m.%y}", "day-first") == day


@given(DAYS, st.integers(0, 86399), st.integers(-48, 48))
def test_times(day, second, quarters):
    time = datetime(day.year, day.month, day.day, tzinfo=UTC) + timedelta(seconds=second)
    local = time.astimezone(timezone(timedelta(minutes=15 * quarters)))
    for text in (local.isoformat(), f"{local:%Y-%m-%d %I:%M:%S %p %z}", f"{time:%Y%m%dT%H:%M:%SZ}"):
        assert parse_instant(text) == time


@given(TICKERS, st.sampled_from(["", "1"]), DAYS, st.sampled_from("CP"), st.integers(1, 10**8 - 1))
def test_option_symbols(ticker, digit, day, right, strike):
    root, rest = ticker + digit, f"{day:%y%m%d}{right}{strike:08}"
    for text in (f"{root:<6}{rest}", root + rest, f"{root} {rest}".lower()):
        assert (parse_symbol(text).strike, str(parse_symbol(text))) == (strike * 10, f"{root:<6}{rest}")


@given(st.dictionaries(TICKERS, st.integers(1, 10**6), min_size=1, max_size=4), st.integers(1, 10**9))
def test_deliverables(shares, cents):
    parts = [f"{number} {ticker}" for ticker, number in shares.items()] + [f"{cents // 100}.{cents % 100:02} USD"]
    first = Deliverable.parse(" + ".join(parts))
    assert sorted(str(first).replace(",", "").split(" + ")) == sorted(parts)
    assert Deliverable.parse(str(first)) == first


@pytest.mark.parametrize("parse", [Money.parse, parse_day, parse_instant, parse_symbol, Deliverable.parse])
@given(st.text(max_size=30) | st.text("0123456789 .,:/-+()$eETZCPUSD", max_size=24))
@example("(1,234.50)")
@example("2026-01-15")
@example("2026-01-15T12:10")
@example("XYZ   261218C00100000")
@example("100 XYZ + 2.36 USD")
def test_any_text_is_read_or_is_a_value_error(parse, text):
    try:
        value = parse(text)
    except ValueError:
        return
    assert parse(f" {text} ") == value
