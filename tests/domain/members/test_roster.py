"""Who was a member, in which group, with which accounts and elections, on any day."""

import pytest
from rule_inputs import at, day, entries, refused, usd

from clearledger.domain.members.accounts import Accounts
from clearledger.domain.members.elections import Elections
from clearledger.domain.members.events import Account, AccountsRecorded, ElectionMade, ElectionWithdrawn, MemberRecorded
from clearledger.domain.members.roster import Members

# The day before, the first day, the last day and the day after, for anything that runs from the 10th until the 20th.
EDGES = [("2026-01-09", False), ("2026-01-10", True), ("2026-01-19", True), ("2026-01-20", False)]


def member(name, admitted="2020-01-01", **particulars):
    return MemberRecorded(member=name, name=f"{name} Inc.", admitted=admitted, **particulars)


def members(*events):
    return Members(entries(*events))


def names_on(roster, date):
    return [each.member for each in roster.on(day(date))]


def account(number, owner="A", opened="2020-01-01", closed=None):
    details = Account(account=f"X{number}", number=number, member=owner, type="firm", opened=opened, closed=closed)
    return AccountsRecorded(member=owner, accounts=(details,))


def open_on(accounts, date, *roster):
    return [each.account for each in accounts.open_on(day(date), members(*roster))]


def election(effective, event=ElectionMade, kind="extended-hours", account=None):
    return event(member="A", election=kind, account=account, effective=effective)


def elected(date, *events, kind="extended-hours"):
    return list(Elections(entries(*events)).on(kind, day(date)))


@pytest.mark.parametrize(("date", "is_member"), EDGES)
def test_a_member_is_in_from_its_admission_and_out_on_the_day_of_its_withdrawal(date, is_member):
    roster = members(member("A", "2026-01-10", withdrawn="2026-01-20"))
    assert names_on(roster, date) == (["A"] if is_member else [])


def test_members_are_listed_by_id():
    assert names_on(members(member("B"), member("A")), "2026-01-01") == ["A", "B"]


def test_a_member_with_no_group_is_alone_in_its_own():
    roster = members(member("A", group="G1"), member("B", group="G1"), member("C"))
    assert roster.groups == {"G1", "C"}
    assert roster.of_group("G1", day("2026-01-01")) == ("A", "B")


@pytest.mark.parametrize(("date", "group"), [("2019-12-31", "G1"), ("2026-01-09", "G1"), ("2026-01-10", "G2")])
def test_a_dated_row_applies_from_its_date_whenever_it_was_loaded(date, group):
    rows = member("A", group="G1"), member("A", group="G2", effective="2026-01-10")
    assert members(*rows).particulars("A", day(date)).group == group
    assert members(*reversed(rows)).particulars("A", day(date)).group == group


def test_a_row_for_the_same_date_corrects_the_earlier_one():
    wrong = member("A", withdrawn="2026-01-20", effective="2026-01-10")
    assert names_on(members(member("A"), wrong, member("A", effective="2026-01-10")), "2026-01-20") == ["A"]


def test_an_undated_row_corrects_the_date_of_admission():
    assert names_on(members(member("A", "2020-01-01"), member("A", "2021-01-01")), "2020-06-01") == []


@pytest.mark.parametrize(("later", "expected"), [(None, usd(5)), (usd(0), usd(0))])
def test_a_later_row_keeps_the_net_capital_unless_it_gives_one(later, expected):
    roster = members(member("A", net_capital=usd(5)), member("A", net_capital=later, effective="2026-01-10"))
    assert roster.particulars("A", day("2026-01-10")).net_capital == expected


@pytest.mark.parametrize(("admitted", "names"), [("2026-01-19", []), ("2026-01-20", ["A"])])
def test_a_withdrawal_stands_until_the_member_is_admitted_again(admitted, names):
    roster = members(member("A", withdrawn="2026-01-20"), member("A", admitted, effective="2026-02-01"))
    assert names_on(roster, "2026-02-01") == names


def test_a_group_has_its_members_of_the_day_or_failing_that_all_that_it_ever_had():
    roster = members(
        member("A", group="G1"),
        member("B", group="G1"),
        member("C"),
        member("A", group="G2", effective="2026-01-10"),
        member("B", group="G2", effective="2026-01-20"),
    )
    assert roster.of_group("G1", day("2026-01-19")) == ("B",)
    assert roster.of_group("G1", day("2026-01-20")) == ("A", "B")


def test_an_unknown_id_is_refused_with_the_nearest_known_one():
    roster = members(member("M001", group="GROUP1"))
    roster.require("M001")
    with refused("unknown-member", "Did you mean M001?"):
        roster.require("M01")
    with refused("unknown-group", "Did you mean GROUP1?"):
        roster.of_group("GROUP", day("2026-01-01"))
    accounts = Accounts([account(0)])
    assert accounts.require("X0").number == 0
    with refused("unknown-account", "Did you mean X0?"):
        accounts.require("x0")


@pytest.mark.parametrize(("date", "is_open"), EDGES)
def test_an_account_is_open_from_its_opening_and_shut_on_the_day_of_its_closing(date, is_open):
    accounts = Accounts([account(0, opened="2026-01-10", closed="2026-01-20")])
    assert accounts.require("X0").is_open_on(day(date)) == is_open
    assert open_on(accounts, date, member("A")) == (["X0"] if is_open else [])


def test_a_members_withdrawal_closes_its_accounts_and_no_others():
    accounts = Accounts([account(1, "B"), account(0, "A"), account(2, "A")])
    roster = member("A", withdrawn="2026-01-20"), member("B")
    assert open_on(accounts, "2026-01-19", *roster) == ["X0", "X1", "X2"]
    assert open_on(accounts, "2026-01-20", *roster) == ["X1"]


def test_the_latest_record_of_an_account_gives_its_owner_and_its_dates():
    accounts = Accounts([account(0, "A"), account(1, "A"), account(0, "B", closed="2026-01-20")])
    assert accounts.flags_of("A").tolist() == [False, True]
    assert accounts.flags_of("B").tolist() == [True, False]
    assert open_on(accounts, "2026-01-20", member("A"), member("B")) == ["X1"]


@pytest.mark.parametrize(("date", "in_force"), EDGES)
def test_an_election_holds_from_its_date_until_that_of_its_withdrawal_whenever_each_was_recorded(date, in_force):
    events = election("2026-01-10"), election("2026-01-20", ElectionWithdrawn)
    assert elected(date, *events) == (["A"] if in_force else [])
    assert elected(date, *reversed(events)) == (["A"] if in_force else [])


def test_of_two_changes_for_one_date_the_later_in_the_log_stands():
    events = election("2026-01-10"), election("2026-01-10", ElectionWithdrawn)
    assert elected("2026-01-10", *events) == []
    assert elected("2026-01-10", *reversed(events)) == ["A"]


def test_cross_margin_is_elected_by_account_and_apart_from_other_elections():
    events = (
        election("2026-01-10"),
        election("2026-01-10", kind="cross-margin", account="X0"),
        election("2026-01-10", kind="cross-margin", account="X1"),
        election("2026-01-20", ElectionWithdrawn, kind="cross-margin", account="X0"),
    )
    assert elected("2026-01-20", *events, kind="cross-margin") == ["X1"]
    assert elected("2026-01-20", *events, kind="execution-only") == []


def test_an_account_with_no_closing_date_stays_open():
    assert account(0).accounts[0].is_open_on(day("2199-12-31"))


def test_a_later_row_can_move_a_withdrawal():
    rows = member("A", withdrawn="2026-01-20"), member("A", withdrawn="2026-01-30", effective="2026-01-10")
    assert names_on(members(*rows), "2026-01-29") == ["A"]


def test_a_row_inherits_from_the_row_just_before_it():
    roster = members(
        member("A", net_capital=usd(5)),
        member("A", net_capital=usd(7), effective="2026-01-10"),
        member("A", effective="2026-01-20"),
    )
    assert roster.particulars("A", day("2026-01-20")).net_capital == usd(7)


def test_an_election_can_be_made_again_after_its_withdrawal():
    events = election("2026-01-10"), election("2026-01-20", ElectionWithdrawn), election("2026-01-30")
    assert Elections(entries(*events)).on("extended-hours", day("2026-01-30"))["A"].position == 3


def test_accounts_recorded_together_take_effect_when_the_first_opens():
    both = account(0, opened="2026-01-20").accounts + account(1, opened="2026-01-10").accounts
    assert AccountsRecorded(member="A", accounts=both).takes_effect() == at("2026-01-10")
