"""The ledger holds its own holidays. The installed package only advises."""

from datetime import date
from pathlib import Path

import holidays
import pytest
from house import House, trading_days
from releases import format_1_ledger
from worked import MEASURES, allocated_january

CLOSURE = date(2025, 12, 17)


@pytest.fixture
def publish(monkeypatch):
    """Makes the installed package know of more days on which the exchanges close."""
    published = holidays.financial_holidays

    def closing(*days):
        def with_closures(code, years):
            added = [day for day in days if code == "NYSE" and day.year in years]
            return {*published(code, years=years), *added}

        monkeypatch.setattr(holidays, "financial_holidays", with_closures)

    return closing


def calendar_tasks(house, **question):
    return [(row["kind"], row["subject"]) for row in house.show("due", **question).rows if "calendar" in row["kind"]]


def test_a_new_ledger_records_ten_years_ahead_and_warns_in_the_last(house, clock):
    assert house.show("calendar").notes == ("The ledger's holidays are recorded through 2036.",)
    assert calendar_tasks(house, as_of="2035-12-31") == []
    assert calendar_tasks(house, as_of="2036-01-01") == [("calendar-ending", "2036")]
    assert house.do("calendar update").positions == ()
    assert len(house.do("calendar update", through=2040).positions) == 1
    assert calendar_tasks(house, as_of="2036-01-01") == []
    assert house.do("calendar update", through=2030).positions == ()


def test_the_view_tells_the_exchanges_holidays_from_the_banks(house):
    days = {
        str(row["date"]): (row["trading"], row["settlement"]) for row in house.show("calendar", as_of="2025-06-01").rows
    }
    assert days["2025-01-09"] == days["2025-04-18"] == (False, True)
    assert days["2025-10-13"] == days["2026-11-11"] == (True, False)
    assert days["2026-12-25"] == (False, False)
    assert [step.value for step in house.explain("calendar", "2025-01-09").working.steps[:2]] == ["no", "yes"]


def test_a_new_closure_moves_nothing_until_it_is_recorded_and_then_restates(house, publish):
    allocated_january(house)
    house.load([{"date": CLOSURE, "member": "A", **MEASURES["A"], "volume": 90_000}], correct="A busy day")
    house.do("fund allocate", month="2026-01", reason="With the busy day")
    before = house.contributions(restated=True)
    position = house.position
    publish(CLOSURE)
    assert house.verify().passed
    assert house.contributions(restated=True) == before
    assert calendar_tasks(house) == [("calendar-differs", "exchanges@2025-12-17")]
    with house.refuses("contradiction", "The exchanges are closed on 2025-12-17", "--reason"):
        house.do("calendar update")
    (changed,) = house.do("calendar update", reason="A day of mourning").positions
    assert calendar_tasks(house) == []
    # Without that day, the measures are those of the rule's worked example.
    assert house.contributions(restated=True)["A"] == 4_649_802_500
    assert house.contributions() == house.contributions(restated=True, known_at=position) == before
    assert {row["corrections"] for row in house.show("restatements").rows} == {(changed,)}


def test_a_closure_recorded_by_mistake_is_retracted_and_its_decisions_are_made_again(house, publish):
    allocated_january(house)
    house.load([{"date": CLOSURE, "member": "A", **MEASURES["A"], "volume": 90_000}], correct="A busy day")
    house.do("fund allocate", month="2026-01", reason="With the busy day")
    with_the_day = house.contributions()
    publish(CLOSURE)
    (changed,) = house.do("calendar update", reason="Announced").positions
    house.do("redecide", reason="Without the busy day")
    assert house.contributions()["A"] == 4_649_802_500 != with_the_day["A"]

    publish()
    assert house.do("retract", position=changed, reason="The exchanges did open").rows
    assert calendar_tasks(house) == []
    house.do("redecide", reason="With the busy day")
    assert house.contributions() == with_the_day
    assert house.verify().passed


def test_a_closure_that_the_package_takes_back_is_recorded_too(house, publish):
    publish(CLOSURE)
    house.do("calendar update", reason="Announced")
    publish()
    assert house.do("calendar update", reason="Called off").rows == (
        {"date": CLOSURE, "market": "exchanges", "holiday": False},
    )
    assert CLOSURE not in house.column("calendar", "date", "trading", as_of=CLOSURE)


def test_a_ledger_opened_after_a_closure_was_published_has_it(publish):
    publish(CLOSURE)
    with House() as house:
        house.members(*MEASURES)
        house.daily([day for day in trading_days("2025-10", "2025-12") if day != CLOSURE], **MEASURES)
        house.do("fund size", month="2026-01", amount=10**10)
        house.do("fund allocate", month="2026-01")
        publish()
        assert house.verify().passed


def test_a_day_that_the_rulebook_settles_is_not_asked_about(house, publish):
    Path("own.toml").write_text("[calendar]\neffective = 2027-01-01\nremove_trading_days = [2027-03-05]\n")
    house.do("user grant", user="committee", role="risk-committee")
    house.do("rules propose", file="own.toml", reason="A closure is announced")
    house.do("rules adopt", proposal="R1", reason="Agreed", actor="committee")
    publish(date(2027, 3, 5))
    assert calendar_tasks(house) == []


def test_a_ledger_of_format_1_keeps_its_holidays_until_it_records_its_own(publish):
    with House(format_1_ledger(), new=False) as house:
        assert "format 1" in house.show("calendar").notes[0]
        assert calendar_tasks(house) == []
        publish(date(2027, 3, 5))
        assert len(house.do("calendar update", reason="Announced").positions) == 2
        assert house.column("calendar", "date", "trading")[date(2027, 3, 5)] is False
        assert house.verify().passed
