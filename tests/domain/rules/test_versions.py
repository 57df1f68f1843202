"""Reading a rulebook, and finding the version in force."""

import pytest
from rule_inputs import day, refused, rulebook_of, shipped, shipped_document, shipped_rules, usd

from clearledger.domain.calendar.rules import CalendarRule
from clearledger.domain.fund.rules import AllocationRule, ResizingRule, SizingRule
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.rules.rulebook import parse_rulebook


def with_versions(*tables):
    """The shipped rulebook, with later versions of the resizing rule."""
    document = shipped_document()
    document["resizing"] += tables
    return rulebook_of(parse_rulebook(document, "rules.toml"))


@pytest.mark.parametrize(
    ("kind", "parameter", "last_day", "before", "first_day", "after"),
    [
        (IntradayRule, "in_force", "2025-08-31", False, "2025-09-01", True),
        (AllocationRule, "lookback_months", "2025-12-31", 1, "2026-01-01", 3),
    ],
)
def test_a_version_is_in_force_from_its_own_date(kind, parameter, last_day, before, first_day, after):
    assert getattr(shipped_rules().on(kind, day(last_day)), parameter) == before
    assert getattr(shipped_rules().on(kind, day(first_day)), parameter) == after


def test_a_date_with_no_version_in_force_is_an_error():
    assert shipped_rules().on(SizingRule, day("2000-01-01")).version == "sizing 2000-01-01"
    with refused("no-rule", "first takes effect on 2000-01-01"):
        shipped_rules().on(SizingRule, day("1999-12-31"))
    with refused("no-rule"):
        rulebook_of([]).on(SizingRule, day("2026-01-01"))


def test_versions_are_ordered_by_date_and_a_later_adoption_replaces_one_with_the_same_date():
    adopted = [("2026-03-01", 1), ("2026-01-01", 2), ("2026-03-01", 3)]
    rulebook = rulebook_of(shipped(SizingRule, effective=date, peak_days=days) for date, days in adopted)
    assert [(rule.peak_days, rule.position) for rule in rulebook.versions(SizingRule)] == [(2, 1002), (3, 1003)]


def test_the_newest_calendar_serves_for_all_dates():
    newest = shipped(CalendarRule, effective="2099-01-01", remove_trading_days=["2099-01-05"])
    assert rulebook_of([shipped(CalendarRule), newest]).calendars.remove_trading_days == (day("2099-01-05"),)


def test_a_version_takes_what_it_does_not_name_from_the_one_before():
    rulebook = with_versions({"effective": "2027-01-01", "minimum_increase": "5"}, {"effective": "2028-01-01"})
    rule = rulebook.on(ResizingRule, day("2028-01-01"))
    assert (rule.minimum_increase, rule.nets_calls) == (usd(5), "issued")


def test_a_reading_is_inherited_until_its_parameter_is_set_again():
    rulebook = with_versions(
        {"effective": "2027-01-01", "readings": {"trigger": "Ours."}},
        {"effective": "2028-01-01", "readings": {"gap_multiple": "Ours too."}},
        {"effective": "2029-01-01", "trigger": "0.8"},
    )
    assert rulebook.on(ResizingRule, day("2028-01-01")).readings["trigger"] == "Ours."
    readings = rulebook.on(ResizingRule, day("2029-01-01")).readings
    assert "trigger" not in readings
    assert readings["gap_multiple"] == "Ours too."


@pytest.mark.parametrize("date", ["2024-06-30", "2024-07-01"])
def test_each_version_must_come_after_the_one_before(date):
    with_versions({"effective": "2024-07-02"})
    with refused("bad-rulebook", f"[[resizing]] version 3: {date} is not after"):
        with_versions({"effective": date})


def test_a_version_must_give_its_own_date():
    with refused("bad-rulebook", "[[resizing]] version 3: effective is missing"):
        with_versions({"trigger": "0.8"})


@pytest.mark.parametrize("tables", [None, [], {"trigger": "0.8"}, ["text"], [{}, "text"], 5])
def test_every_section_needs_a_list_of_versions(tables):
    with refused("bad-rulebook", "[[resizing]] needs at least one version"):
        parse_rulebook(shipped_document() | {"resizing": tables}, "rules.toml")


def test_the_problems_of_all_sections_are_reported_together():
    document = shipped_document() | {"sizeing": []}
    document["calls"][0]["due_minutes"] = 0
    document["sizing"][0]["peak_days"] = 0
    with refused("bad-rulebook", "Did you mean sizing?", "due_minutes", "peak_days") as caught:
        parse_rulebook(document, "rules.toml")
    assert len(caught.value.details) == 3
