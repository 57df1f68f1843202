import pytest
from contracts import adjust, option, special, terms
from proposals import adopt, proposal
from worked import allocated_january

VOLUME = '[allocation]\neffective = 2026-01-01\nweights = { volume = "1" }'


def value(house, key, **question):
    return house.column("rules", "key", "value", **question)[key]


def test_the_rules_are_shown_at_two_times_with_their_readings(house):
    before = house.position
    adopt(house, VOLUME)
    assert value(house, "allocation.weights", as_of="2018-09-15") == "open_interest 0.4, total_risk 0.45, volume 0.15"
    assert value(house, "allocation.weights", known_at=before) == "margin 0.15, shortfall 0.7, volume 0.15"
    assert value(house, "allocation.weights") == "volume 1"
    assert "sample" in house.column("rules", "key", "reading")["intraday.standard_deviation"]
    (row,) = [row for row in house.diff("rules", from_known_at=before).tables["rows"].rows if row["field"] == "value"]
    assert (row["key"], row["caused_by"]) == ("allocation.weights", (house.position,))


def test_adoption_leaves_earlier_decisions_alone_of_record_and_restated(house):
    allocated_january(house)
    house.load([option()])
    adjust(house, special("0.20"))
    before = house.contributions(), terms(house)
    outcome = adopt(house, f'{VOLUME}\n[contracts]\neffective = 2026-01-01\nthreshold_per_share = "1"')
    assert "3 decisions" in outcome.notes[0]
    assert (
        (house.contributions(), terms(house))
        == (house.contributions(restated=True), terms(house, restated=True))
        == before
    )
    house.do("fund allocate", month="2026-01", reason="Under the new rule")
    assert house.contributions()["C"] == 7_999_300_000


def test_a_change_holds_over_later_versions_and_leaves_their_other_changes(house):
    adopt(house, '[allocation]\neffective = 2025-06-01\nfixed_amount = "1000000"')
    days = "2025-05-31", "2025-06-01", "2026-01-01"
    found = [
        (value(house, "allocation.fixed_amount", as_of=day), value(house, "allocation.lookback_months", as_of=day))
        for day in days
    ]
    assert found == [("500000.00", "1"), ("1000000.00", "1"), ("1000000.00", "3")]


def test_nothing_changes_until_another_person_with_the_role_adopts(house):
    house.do("user grant", user="frm", role="frm-officer")
    assert [bool(house.do("rules propose", file=proposal(VOLUME), reason="Study").positions) for _ in range(2)] == [
        True,
        False,
    ]
    assert (value(house, "allocation.weights")[:6], house.column("due", "kind", "subject")) == (
        "margin",
        {"pending-proposal": "R1"},
    )
    for actor, code in (("founder", "same-person"), ("frm", "missing-role")):
        with house.refuses(code):
            house.do("rules adopt", proposal="R1", reason="Mine", actor=actor)
    house.do("rules reject", proposal="R1", reason="Too short")
    with house.refuses("already-decided"):
        house.do("rules adopt", proposal="R1", reason="After all")


@pytest.mark.parametrize(
    ("text", "words"), [("[intraday]\ndeviations = 2", "adopted from a date"), ("", "changes no rule")]
)
def test_a_proposal_needs_a_date_and_a_change(house, text, words):
    with house.refuses("bad-rulebook", words):
        house.do("rules propose", file=proposal(text), reason="Study")
