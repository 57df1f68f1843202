"""The subjects that an event is indexed under. Queries by member, account or group find events by them."""

from case_inputs import breach
from fund_inputs import daily_recorded, stress_recorded
from rule_inputs import JANUARY, usd
from snapshot_inputs import observed

from clearledger.domain.fund.allocation_events import ContributionAdjusted
from clearledger.domain.members.events import ElectionMade


def test_a_breach_is_filed_under_its_account_or_group_and_each_member():
    assert set(breach("intraday-risk").subjects()) == {"breach:B1", "account:A1", "member:A"}
    assert set(breach("sufficiency").subjects()) == {"breach:B1", "group:G1", "member:A", "member:B"}


def test_an_election_is_filed_under_its_member_and_any_account():
    def subjects(kind, account):
        return ElectionMade(member="A", election=kind, account=account, effective="2026-01-10").subjects()

    assert subjects("extended-hours", None) == ["member:A"]
    assert subjects("cross-margin", "A1") == ["member:A", "account:A1"]


def test_a_contribution_moved_between_members_is_filed_under_both():
    def subjects(giver):
        months = {"month": JANUARY, "until": None, "since": JANUARY.start}
        return ContributionAdjusted(member="A", **months, amount=usd(1), moved_from=giver).subjects()

    assert subjects(None) == ["member:A"]
    assert subjects("B") == ["member:A", "member:B"]


def test_an_event_about_many_accounts_is_filed_once_and_says_which_it_covers():
    daily = daily_recorded({"A/A1": {"margin": 1}})
    assert daily.subjects() == ["accounts", "member:A"]
    assert [daily.covers("A1", 0), daily.covers("A2", 1)] == [True, False]
    snapshot = observed("12:00", 5, None)
    assert snapshot.subjects() == ["accounts"]
    assert [snapshot.covers("A1", 0), snapshot.covers("A2", 1)] == [True, False]


def test_an_event_about_no_accounts_covers_none():
    assert not stress_recorded(crash={"A": 1}).covers("A1", 0)
