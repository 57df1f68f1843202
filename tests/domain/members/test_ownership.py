"""Whose an account was on any day, after transfers, mergers, corrections and retractions."""

import pytest
from rule_inputs import day, entries, refused

from clearledger.domain.members.accounts import Accounts, Ownership
from clearledger.domain.members.elections import Elections
from clearledger.domain.members.events import (
    Account,
    AccountsRecorded,
    AccountTransferred,
    ElectionMade,
    ElectionWithdrawn,
    MemberMerged,
    MemberRecorded,
)
from clearledger.domain.members.roster import Members


def january(number):
    return day(f"2026-01-{number:02}")


def account(number, owner):
    return Account(account=f"X{number}", number=number, member=owner, type="firm", opened="2020-01-01")


def recorded(*accounts):
    return [AccountsRecorded(member=each.member, accounts=(each,)) for each in accounts]


def transfer(to, on):
    return AccountTransferred(account="X0", owner="A", to=to, effective=january(on))


def merger(member, into, on):
    return MemberMerged(member=member, into=into, effective=january(on))


def roster(*mergers, a_withdraws=None):
    rows = [MemberRecorded(member=name, name=name, admitted="2020-01-01") for name in "BC"]
    rows.append(MemberRecorded(member="A", name="A", admitted="2020-01-01", withdrawn=a_withdraws))
    return Members(entries(*rows), entries(*mergers))


def of_a(members, *transfers):
    """X0 and X1 were both recorded as A's."""
    return Accounts(recorded(account(0, "A"), account(1, "A")), Ownership(transfers, members))


def owners(members, on, *transfers):
    return {each.account: each.member for each in of_a(members, *transfers).open_on(january(on), members)}


@pytest.mark.parametrize(("on", "owner"), [(9, "A"), (10, "B"), (19, "B"), (20, "C")])
def test_a_transfer_moves_one_account_from_its_date_whenever_it_was_recorded(on, owner):
    assert owners(roster(), on, transfer("C", 20), transfer("B", 10)) == {"X0": owner, "X1": "A"}


@pytest.mark.parametrize(("on", "owner"), [(9, "A"), (10, "B"), (20, "C")])
def test_a_merger_moves_every_account_and_closes_none(on, owner):
    assert owners(roster(merger("B", "C", 20), merger("A", "B", 10)), on) == {"X0": owner, "X1": owner}


def test_a_transferred_account_follows_the_mergers_of_its_new_owner_only():
    assert owners(roster(merger("A", "C", 20)), 20, transfer("B", 10)) == {"X0": "B", "X1": "C"}
    assert owners(roster(merger("B", "C", 20)), 20, transfer("B", 10)) == {"X0": "C", "X1": "A"}


def test_a_transferred_account_stays_open_when_its_old_owner_withdraws():
    assert owners(roster(a_withdraws=january(20)), 20, transfer("B", 10)) == {"X0": "B"}


def test_a_members_flags_are_those_of_the_day():
    accounts = of_a(roster(), transfer("B", 10))
    assert accounts.on(january(10)).flags_of("B").tolist() == [True, False]
    assert accounts.on(january(9)).flags_of("B").tolist() == [False, False]


def test_rows_from_before_a_transfer_stay_with_the_old_owner():
    accounts = of_a(roster(), transfer("B", 10))
    assert (accounts.rebooked(january(9)), accounts.rebooked(january(10))) == ({"X0": "A"}, {"X0": "B"})


def test_a_correction_of_the_owner_moves_all_of_an_accounts_rows():
    accounts = Accounts(recorded(account(0, "A"), account(1, "A"), account(0, "B")))
    assert accounts.rebooked(day("2020-01-01")) == {"X0": "B"}


def test_retracting_that_correction_moves_them_back():
    accounts = Accounts(recorded(account(0, "A")), retracted=[account(0, "B")])
    assert accounts.rebooked(january(1)) == {"X0": "A"}


def test_a_retracted_account_is_unknown_and_never_open_and_its_number_is_not_given_again():
    accounts = Accounts(recorded(account(1, "A")), retracted=[account(0, "A"), account(2, "A")])
    assert len(accounts) == 3
    assert accounts.open_flags(january(1), roster()).tolist() == [False, True, False]
    assert [each.account for each in accounts.open_on(january(1), roster())] == ["X1"]
    with refused("unknown-account"):
        accounts.require("X0")


def test_a_cross_margin_election_goes_with_the_account_so_that_its_new_owner_can_withdraw_it():
    about = {"election": "cross-margin", "account": "X0"}
    made = ElectionMade(member="A", effective=january(1), **about)
    withdrawn = ElectionWithdrawn(member="B", effective=january(20), **about)
    elections = Elections(entries(made, withdrawn))
    assert [list(elections.on("cross-margin", january(on))) for on in (19, 20)] == [["X0"], []]
