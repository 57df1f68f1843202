"""Taking back one entry: what rests on it, entering it again, and putting it back."""

import pytest
from contracts import UNCHANGED, adjust, option, split, terms
from intraday import DAY, breach_at, charged, statuses
from retracting import last, put_back, read_everything, retract, retraction_of
from stress import open_fund

REASON = {"reason": "Why"}
SEAT = {"seat": "EXA", "person": "ann", "effective": "2026-01-02"}
STATEMENT = {"statement": "P1", "date": "2026-01-12", "applies_to": "rights", "text": "At their last sale"}
LOSS = {"account": "A1", "loss": 60_000_000, "risk_charges": 100_000_000}
ENTRIES = {
    "member elect": {"member": "A", "election": "extended-hours", "effective": "2026-01-20"},
    "member merge": {"member": "C", "into": "B", "effective": "2026-01-15", **REASON},
    "account transfer": {"account": "A1", "to": "B", "effective": "2026-01-15", **REASON},
    "day exclude": {"date": "2025-12-26", "data": "daily", **REASON},
    "fund liquidity": {"effective": "2026-01-01", "facilities": 1, "cash_requirement": 2},
    "fund size": {"month": "2026-01", "amount": 9_000_000_000, **REASON},
    "fund increase": {"amount": 1_000_000, "until": "2026-01-30", **REASON},
    "fund hold": {"month": "2026-02", **REASON},
    "fund set-contribution": {"member": "A", "amount": 25_000_000, "month": "2026-01", **REASON},
    "fund adjust": {"member": "A", "amount": 1_000_000, "month": "2026-01", **REASON},
    "fund deposit": {"member": "A", "amount": 5},
    "call revaluation": LOSS,
    "call discretionary": {"account": "A1", "paragraph": "4", "amount": 2_000_000, **REASON},
    "intraday annual-review": REASON,
    "contracts policy": STATEMENT,
    "committee appoint": SEAT,
    "committee declare": {"person": "ann", "effective": "2026-01-02"},
}


@pytest.fixture
def fund(past):
    open_fund(past)
    past.accounts("A", "A1")
    return past


def enter_all(house):
    """Gives the entries' positions, without those of the reallocations that follow from them."""
    entered = []
    for command, fields in ENTRIES.items():
        positions = house.do(command, **fields).positions
        assert positions, command
        entered += positions if command == "call discretionary" else positions[:1]
    return entered


def test_an_entry_that_was_retracted_can_be_entered_again(fund):
    owed = fund.column("requirements", "member", "total", as_of=fund.at)
    entered = enter_all(fund)
    for _ in range(2):
        retract(fund, *entered)
        fund.do("redecide", reason="A slip")
        assert fund.column("requirements", "member", "total", as_of=fund.at) == owed
        entered = enter_all(fund)
    read_everything(fund)


def test_a_dry_run_lists_what_would_fall_out_of_date_and_earlier_answers_stay(fund):
    before = fund.position
    owed = fund.contributions(as_of=fund.at)
    member = last(fund, "member.recorded", member="C")
    with fund.refuses("still-needed", "and more"):
        retract(fund, member)
    fund.do("fund adjust", member="A", amount=1_000_000, month="2026-01", **REASON)
    adjusted = fund.position
    tried = retract(fund, last(fund, "fund.contribution-adjusted"), dry_run=True)
    assert [(row["of"], row["difference"]) for row in tried.rows if row["of"] == "A"] == [("A", -1_000_000)]
    assert fund.position == adjusted
    assert retract(fund, last(fund, "fund.contribution-adjusted")).rows == tried.rows
    assert fund.contributions(as_of=fund.at, known_at=before) == owed
    assert fund.contributions(as_of=fund.at, known_at=adjusted)["A"] == owed["A"] + 1_000_000


def test_the_opening_grants_and_tokens_are_refused_with_what_to_do_instead(house):
    house.token("founder")
    with house.refuses("not-retractable", "user revoke-token"):
        retract(house, house.position)
    with house.refuses("not-retractable", "user revoke"):
        retract(house, last(house, "user.granted"))
    with house.refuses("not-retractable", "rules propose"):
        retract(house, last(house, "rule.adopted"))
    with house.refuses("not-retractable", "open a new ledger"):
        retract(house, 1)
    with house.refuses("not-found"):
        retract(house, house.position + 1)


def test_a_member_that_was_allocated_a_contribution_can_be_retracted(fund):
    owed = fund.contributions(as_of=fund.at)
    (admitted,) = fund.members("D").positions
    fund.do("fund allocate", month="2026-01", **REASON)
    retract(fund, admitted)
    read_everything(fund)
    fund.do("fund increase", **ENTRIES["fund increase"], dry_run=True)
    fund.do("redecide", reason="It never joined")
    assert fund.contributions(as_of=fund.at) == owed


def test_an_account_that_was_charged_can_be_retracted_and_recorded_again(past):
    retract(charged(past), last(past, "accounts.recorded"))
    read_everything(past)
    past.do("redecide", reason="It was never opened")
    assert list(past.column("charges", "account", "charge", as_of=past.at)) == ["X"]
    past.accounts("M", "QUIET")
    breach_at(past)
    read_everything(past)


def test_an_account_is_not_put_back_once_it_has_been_recorded_afresh(house):
    house.members("A", "B")
    (first,) = house.accounts("A", "X").positions
    retract(house, first)
    (again,) = house.accounts("B", "X").positions
    with house.refuses("contradiction", f"Position {again} has been recorded in its place"):
        put_back(house, first)
    retract(house, again)
    house.accounts("A", "Y")
    put_back(house, first)
    assert house.column("accounts", "account", "member") == {"X": "A", "Y": "A"}


def test_a_merger_is_not_put_back_against_one_that_was_recorded_in_its_place(house):
    house.members("A", "B")
    house.do("member merge", member="A", into="B", effective=DAY, **REASON)
    wrong = house.position
    retract(house, wrong)
    house.do("member merge", member="B", into="A", effective=DAY, **REASON)
    with house.refuses("contradiction", "in its place"):
        put_back(house, wrong)


def test_a_paid_call_goes_only_with_its_payment_and_comes_back_before_it(past):
    (call,) = past.do("call issue", breach=breach_at(charged(past))).positions
    name = past.show("calls", as_of=past.at).rows[0]["id"]
    (payment,) = past.do("call pay", call=name, amount=20_000_000).positions
    with past.refuses("still-needed", f"position {payment}", "call cancel"):
        retract(past, call)
    retract(past, call, payment)
    with past.refuses("still-needed", f"rests on position {call}", f"--position {retraction_of(past, call)}"):
        put_back(past, payment)
    put_back(past, call)
    past.do("call cancel", call=name, **REASON)
    cancelled = past.position
    retract(past, cancelled)
    put_back(past, payment)
    assert statuses(past, "calls", as_of=past.at) == ["paid"]
    retract(past, payment)
    past.do("call pay", call=name, amount=20_000_000)
    with past.refuses("contradiction", "in its place"):
        put_back(past, payment)
    put_back(past, cancelled)


def test_retracting_a_finding_brings_back_the_one_that_it_replaced(fund):
    fund.do("call revaluation", **LOSS)
    fund.do("call revaluation", **LOSS | {"loss": 600_000_000}, **REASON)
    retract(fund, fund.position)
    assert statuses(fund, as_of=fund.at) == ["open", "void"]


def test_a_determination_goes_before_its_announcement_and_both_can_be_made_again(house):
    house.load([option()])
    (determined,) = adjust(house, split(2, 1)).positions
    adjusted = terms(house)
    with house.refuses("still-needed", f"position {determined}"):
        retract(house, determined - 1)
    retract(house, determined - 1, determined)
    assert terms(house) == [UNCHANGED]
    adjust(house, split(2, 1))
    assert terms(house) == adjusted
    put_back(house, determined - 1, determined)
    assert terms(house) == adjusted


@pytest.mark.parametrize("kind", ["series.listed", "contracts.determined"])
def test_a_later_determination_follows_the_retraction_of_what_it_adjusted(house, kind):
    house.load([option(30, expiration="280121")])
    house.load([option()])
    adjust(house, split(2, 1))
    wrong = last(house, kind)
    adjust(house, split(3, 1, "second", ex_date="2026-04-01"))
    assert retract(house, wrong).rows
    read_everything(house)
    house.show("lineage", symbol="XYZ")
    house.show("notice", action="second")
    house.do("redecide", reason="A slip")
    expected = {"series.listed": ["6 × XYZ 5.00"], "contracts.determined": ["3 × XYZ 10.00", "3 × XYZ 20.00"]}
    assert sorted(terms(house)) == [f"{each} ×100: 100 XYZ" for each in expected[kind]]


def test_a_seat_is_not_retracted_from_under_a_vote_that_it_cast(house):
    (seat,) = house.do("committee appoint", **SEAT).positions
    (vote,) = house.do("committee vote", **STATEMENT, ayes="EXA").positions
    with house.refuses("still-needed", "Statement P1"):
        retract(house, seat)
    retract(house, seat, vote)
    assert house.show("policies").rows == []
