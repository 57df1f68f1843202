"""Decisions that format 1's release got wrong still verify and read as they did, and are shown and repaired."""

import lzma
from decimal import Decimal
from pathlib import Path

import pytest
from five_members import contributions, due, nothing_is_out_of_date, redecide, retract, shares, shown
from house import House, billions


def kept_ledger(name):
    kept = Path(__file__).parent / "corrected" / f"{name}.db.xz"
    Path("ledger.db").write_bytes(lzma.decompress(kept.read_bytes()))
    return House(new=False)


def share_of(member, day):
    return lambda house, **question: round(shares(house, as_of=day, **question)[member], 3)


def contribution_of(member, day):
    return lambda house, **question: contributions(house, as_of=day, **question)[member]


def open_breaches(house, **question):
    return sum(row["amount"] for row in shown(house, "breaches", **question) if row["status"] == "open")


C_BEFORE = 500_000 + (billions("10") - 2_500_000) / 4
CASES = [
    ("wrong_owner", "Method 2 of allocation", share_of("E", "2026-01-15"), Decimal("0.367"), Decimal("0.55")),
    # January's new allocation is the cause here, and no method: March of record already has the right shares.
    ("hold", "", share_of("E", "2026-02-15"), Decimal("0.1"), Decimal("0.3")),
    ("set_in_a_hold", "Method 4 of allocation", contribution_of("A", "2026-02-15"), 500_000, billions("3")),
    ("leaver", "Method 5 of allocation", contribution_of("C", "2026-01-21"), C_BEFORE + billions("0.5"), C_BEFORE),
    ("month_end", "Method 2 of sufficiency", open_breaches, billions("1.3"), 0),
]


@pytest.mark.parametrize(("name", "method", "figure", "of_record", "right"), CASES, ids=[case[0] for case in CASES])
def test_the_record_stands_until_it_is_decided_again(name, method, figure, of_record, right):
    with kept_ledger(name) as house:
        house.at = "2026-03-10T08:00"
        assert house.verify().passed
        assert figure(house) == of_record
        assert figure(house, restated=True) == right
        assert method in {(row["method"] or "").partition(":")[0] for row in shown(house, "restatements")}
        before = house.position
        redecide(house)
        assert figure(house) == right
        assert figure(house, known_at=before) == of_record
        assert nothing_is_out_of_date(house)
        assert house.verify().passed


def test_overnight_calls_that_were_pooled_by_the_calendar_day_are_restated_by_the_night():
    million = 10**6
    with kept_ledger("nights") as house:
        house.at = "2026-01-15T22:30"
        assert house.verify().passed
        assert [row["amount"] / million for row in shown(house, "calls")] == [30, 40, 30, 30, 15]
        rows = shown(house, "restatements")
        assert all(row["method"].startswith("Method 3 of") for row in rows)
        assert {(row["of"], row["figure"]) for row in rows} == {
            ("A1", "call"),
            ("B1", "call"),
            ("B1", "pool"),
            ("C1", "pool"),
        }
        calls = {row["of"]: (row["of_record"], row["restated"]) for row in rows if row["figure"] == "call"}
        assert calls == {"A1": (40 * million, 10 * million), "B1": (15 * million, 45 * million)}

        wrongly_covered, too_large = due(house, "out-of-date")
        assert "call cancel" in too_large["next"]
        retract(house, too_large["subject"], wrongly_covered["subject"])
        assert house.do("call issue", breach="E-20260115-A1").rows[0]["part"] == 10 * million
        loss = {"loss": 28 * million, "risk_charges": 100 * million, "member_result": -1}
        assert house.do("call extended-hours", account="C1", **loss).rows[0]["status"] == "open"
        assert not due(house, "out-of-date")
        assert house.verify().passed
