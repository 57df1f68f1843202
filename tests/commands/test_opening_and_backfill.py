"""Opening a ledger, and loading history into it."""

from datetime import UTC, datetime

import pytest
from worked import allocated_january

from clearledger import Ledger


def test_an_entry_keeps_when_it_took_effect_when_it_was_known_and_when_it_was_recorded(past):
    past.do("fund size", month="2026-01", amount=5, at="2026-01-02T08:00")
    (row,) = past.history(last=1).rows
    assert (row["effective"], row["known"], row["recorded"], row["actor"]) == (
        datetime(2026, 1, 1, 6, tzinfo=UTC),
        datetime(2026, 1, 2, 14, tzinfo=UTC),
        datetime(2026, 12, 1, 18, tzinfo=UTC),
        "founder",
    )
    sizes = [past.show("fund", as_of="2026-01-15", known_at=f"2026-01-02T{at}").rows for at in ("07:59", "08:00")]
    assert [len(rows) for rows in sizes] == [0, 1]


@pytest.mark.parametrize(("at", "why"), [("2026-01-02T07:59", "before the previous"), ("2026-12-01T12:01", "future")])
def test_history_is_loaded_in_order_and_never_from_the_future(past, at, why):
    past.do("fund size", month="2026-01", amount=5, at="2026-01-02T08:00")
    with past.refuses("bad-time", why):
        past.do("fund size", month="2026-02", amount=5, at=at)


def test_the_first_entry_without_a_time_ends_backfill_for_good(past):
    assert "ends backfill" in past.do("fund size", month="2026-01", amount=5, at=None).notes[0]
    with past.refuses("backfill-closed"):
        past.do("fund size", month="2026-02", amount=5, at="2026-12-01T12:00")


def test_a_ledger_not_opened_for_history_takes_no_time(house):
    with house.refuses("backfill-closed", "--backfill-from"):
        house.do("fund size", month="2026-01", amount=5, at="2026-12-01T12:00")


def test_repeating_commands_records_nothing(house):
    allocated_january(house)
    before = house.position
    allocated_january(house)
    house.do("user grant", user="founder", role="auditor")
    house.init()
    assert house.position == before


def test_a_ledger_is_never_started_again(house):
    with house.refuses("ledger-exists"), Ledger("ledger.db", actor="someone") as other:
        other.init()
