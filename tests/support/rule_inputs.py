"""Amounts, times, log entries and rule versions, for testing the rules with no ledger."""

import tomllib
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import pytest

from clearledger.domain.calendar.holidays import Holidays
from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.events import Entry, Envelope
from clearledger.domain.refusal import Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.rules.rulebook import RuleAdopted, Rulebook, parse_rulebook
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month

CENT = Money(1)
SECOND = timedelta(seconds=1)
JANUARY = Month(2026, 1)
# The fields that every decision has.
DECIDED = {"basis": 1, "rule": "a rule"}


def usd(amount):
    """Reads dollars as RULES.md writes them: 25, "0.01", "550m" or "7.8bn"."""
    text = str(amount).replace("bn", "E9").replace("m", "E6").replace(",", "")
    return Money.of(Decimal(text))


def day(text):
    return date.fromisoformat(text)


def at(text):
    """A Central time. A clock time alone is on Wednesday 14 January 2026."""
    if "-" not in text:
        text = f"2026-01-14 {text}"
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("America/Chicago"))


def entry(event, position=1, known="2026-01-14 12:00", reason=None):
    """The event as the log would hold it."""
    envelope = Envelope(
        position=position,
        kind=event.kind,
        version=event.version,
        stream=event.stream,
        stream_version=1,
        effective=event.takes_effect() or at(known),
        known=at(known),
        recorded=at(known),
        backfilled=False,
        actor="olivia",
        command="a command",
        command_id="1",
        reason=reason,
    )
    return Entry(envelope, event)


def entries(*events, first=1):
    return [entry(event, position) for position, event in enumerate(events, first)]


def retraction(taken_back, position, known="2026-01-14 12:00", only_rows=None):
    """The entry that retracts another."""
    about = {"position": taken_back.position, "of_kind": taken_back.event.kind, "dated": taken_back.envelope.effective}
    return entry(EntryRetracted(**about, what="", tags=(), only_rows=only_rows), position, known)


def shipped_document():
    text = (files("clearledger.domain.rules") / "rulebook.toml").read_text(encoding="utf-8")
    return tomllib.loads(text)


def rulebook_of(rules):
    """Adopts the rules from position 1001 on, clear of the positions that tests give their own events."""
    return Rulebook(tuple(entries(*map(RuleAdopted.of, rules), first=1001)))


@cache
def shipped_rules():
    return rulebook_of(parse_rulebook(shipped_document(), "The shipped rulebook"))


def shipped(kind, on="2026-01-01", **changes):
    """The shipped version of a rule, with some parameters changed."""
    rule = shipped_rules().on(kind, day(on))
    return kind.model_validate(rule.model_dump(mode="json") | {"position": rule.position} | changes)


def settlement_days():
    return shipped_rules().calendars.settlement(Holidays())


def lookback_over(days, data="daily", excluded=None):
    return Lookback(data, day("2025-10-01"), day("2025-12-31"), tuple(days), excluded or {})


def december(count):
    """So many dates in December 2025."""
    return [date(2025, 12, number) for number in range(1, count + 1)]


@contextmanager
def refused(code, *phrases):
    with pytest.raises(Refusal) as caught:
        yield caught
    assert caught.value.code == code
    for phrase in phrases:
        assert phrase in str(caught.value)


def shown_values(working):
    """The values of the steps directly under a working."""
    return [step.value for step in working.steps]
