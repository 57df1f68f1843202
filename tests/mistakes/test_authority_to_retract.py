"""A retraction needs the authority that its entry needed, and never gets round an approval chain."""

import pytest
from intraday import DAY, MILLION, approved, breach_at, charged
from proposals import adopt
from retracting import CHAIN, last, put_back, read_everything, retract, retract_by_all, retraction_of
from stress import open_fund


@pytest.fixture
def doubled(past):
    """X's charge of $5m is doubled by an approved override, the last event."""
    charged(past).at = f"{DAY}T09:00"
    approved(past, account="X", factor=2)
    past.at = f"{DAY}T12:15"
    return past


def figure(house, name="charge"):
    return house.column("charges", "account", name, as_of=house.at)["X"]


def due(house):
    return [row["kind"] for row in house.show("due", as_of=house.at).rows]


def test_an_officers_entry_is_not_retracted_by_a_clerk_nor_put_back_by_one(house):
    house.do("user grant", user="clerk", role="operations")
    (excluded,) = house.do("day exclude", date=DAY, data="daily", reason="Why").positions
    with house.refuses("missing-role", "frm-officer"):
        retract(house, excluded, actor="clerk")
    retract(house, excluded)
    with house.refuses("missing-role", "frm-officer"):
        put_back(house, excluded, actor="clerk")


def test_an_approved_override_is_undone_and_put_back_by_its_whole_chain_from_any_step(doubled):
    approval = doubled.position
    for step, person in enumerate(CHAIN):
        assert figure(doubled) == 10 * MILLION
        retract(doubled, approval - step, actor=person)
        assert ("pending-retraction" in due(doubled)) == (person != "ceo")
    for step, person in enumerate(CHAIN):
        assert figure(doubled) == 5 * MILLION
        put_back(doubled, approval - step, actor=person)
    assert figure(doubled) == 10 * MILLION
    assert "nothing changes yet" in retract(doubled, approval, actor="ceo").message
    read_everything(doubled)


def test_everyone_in_the_chain_is_shown_what_would_fall_out_of_date(doubled):
    approval = doubled.position
    breach_at(doubled)
    tried = retract(doubled, approval, actor="frm", dry_run=True)
    assert [row["difference"] for row in tried.rows if row["figure"] == "breach"] == [5 * MILLION]
    assert retract(doubled, approval, actor="frm").rows == tried.rows
    assert "out-of-date" not in due(doubled)
    assert retract_by_all(doubled, approval, ("mrwg", "ceo")).rows == tried.rows
    assert approved(doubled, account="X", factor=3) == "O2"


def test_a_decision_is_out_of_date_again_once_its_upholding_is_retracted(past):
    charged(past).snapshots(("2026-01-02T11:30", "X", 20 * MILLION), correct="A slip")
    (upheld,) = past.do("uphold", position=last(past, "intraday.charges-set"), reason="Small").positions
    with past.refuses("missing-role"):
        retract(past, upheld, actor="mrwg")
    assert retract(past, upheld, actor="frm").rows
    assert "out-of-date" in due(past)


def test_one_person_with_every_role_stands_for_one_step_only(doubled):
    approval = doubled.position
    retract_by_all(doubled, approval, ("founder", "founder", "frm"))
    assert figure(doubled) == 10 * MILLION
    with doubled.refuses("missing-role"):
        retract(doubled, approval, actor="senior")


def test_only_its_author_withdraws_a_request_or_puts_it_back(doubled):
    approval = doubled.position
    (request,) = retract(doubled, approval, actor="frm").positions
    with doubled.refuses("missing-role", "Only frm"):
        retract(doubled, request, actor="senior")
    retract(doubled, request, actor="frm")
    with doubled.refuses("missing-role", "Only frm"):
        put_back(doubled, request, actor="ceo")
    retract_by_all(doubled, approval, ("mrwg", "ceo"))
    assert figure(doubled) == 10 * MILLION


def test_charges_that_an_approval_changed_are_retracted_only_with_it(past):
    threshold = figure(charged(past), "threshold")
    approved(past, "override recommend-parameters", deviations=4)
    changed = last(past, "intraday.charges-changed")
    assert "nothing changes yet" in retract(past, changed, actor="frm").message
    retract_by_all(past, changed, ("mrwg", "ceo"))
    assert (figure(past, "threshold"), "out-of-date" in due(past)) == (threshold, False)
    retract_by_all(past, retraction_of(past, changed))
    assert figure(past, "threshold") > threshold


def test_an_officer_decides_again_the_charges_that_an_approval_changed(past):
    approved(charged(past), "override recommend-parameters", deviations=4)
    past.snapshots(("2026-01-02T11:30", "X", 20 * MILLION), correct="A slip")
    past.do("redecide", reason="A slip", actor="frm")
    assert (figure(past), "out-of-date" in due(past)) == (6 * MILLION, False)


def test_an_officer_decides_again_the_allocation_that_the_committees_retracted_review_made(past):
    open_fund(past)
    past.do("user grant", user="committee", role="risk-committee")
    past.do("fund increase", amount=MILLION, until="2026-01-30", reason="Why")
    owed = past.contributions(as_of=past.at)
    past.do("fund review", increase="T1", outcome="no-longer-required", reason="Why", actor="committee")
    retract(past, last(past, "fund.increase-reviewed"), actor="committee")
    past.do("user grant", user="frm", role="frm-officer")
    past.do("redecide", reason="The wrong increase", actor="frm")
    assert past.contributions(as_of=past.at) == owed


def test_an_adopted_rule_is_undone_by_a_proposer_and_the_committee_newest_first(house):
    first = adopt(house, "[sizing]\neffective = 2026-01-01\npeak_days = 2").positions[-1]
    second = adopt(house, "[sizing]\neffective = 2026-02-01\npeak_days = 3").positions[-1]
    with house.refuses("still-needed", f"position {second}", "rules propose"):
        retract(house, first)
    retract(house, second, actor="committee")
    assert house.column("rules", "key", "value")["sizing.peak_days"] == "3"
    retract(house, second)
    assert house.column("rules", "key", "value")["sizing.peak_days"] == "2"
    adopt(house, "[sizing]\neffective = 2026-02-01\npeak_days = 4")
    with house.refuses("contradiction", "in its place"):
        put_back(house, second)
    read_everything(house)
