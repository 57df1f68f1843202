"""Members, accounts and elections on a day."""

from collections.abc import Iterator
from datetime import date
from typing import get_args

from clearledger.domain.calls.amounts import extended_hours_add_on
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.events import Event
from clearledger.domain.members.events import Account, Election
from clearledger.domain.members.roster import Member
from clearledger.domain.working import Figure, Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, FLAG, MONEY, TEXT, Schema
from clearledger.projections.view import OWN_ROWS, Filters, Row, View


def _members(moment: Moment, _: Filters) -> Iterator[Row]:
    execution_only = moment.facts.elections.on("execution-only", moment.day)
    survivors = moment.facts.members.survivors(moment.day)
    for member in moment.facts.members.all_on(moment.day):
        if member.admitted <= moment.day:
            capital = None if member.net_capital is None else member.net_capital.dollars
            status = "member" if member.is_member_on(moment.day) else "withdrawn"
            add_on = add_on_of(moment.facts, member, moment.day)
            yield {
                **vars(member),
                "net_capital": capital,
                "status": status,
                "merged_into": survivors.get(member.member),
                "execution_only": member.member in execution_only,
                "extended_hours_add_on": add_on.amount.dollars if add_on else None,
            }


def add_on_of(facts: Facts, member: Member, day: date) -> Figure | None:
    """The extended-hours add-on, for a member that has elected to trade then."""
    election = facts.elections.on("extended-hours", day).get(member.member)
    if not election or not member.is_member_on(day):
        return None
    rule = facts.rules.on(CallsRule, day)
    add_on = extended_hours_add_on(member.net_capital, rule)
    working = step(
        add_on.working.label,
        add_on.amount,
        *add_on.working.steps,
        rule=rule,
        positions=(member.position, election.position),
    )
    return Figure(add_on.amount, working)


def _add_on_working(moment: Moment, row: Row) -> Iterator[Step]:
    add_on = add_on_of(moment.facts, moment.facts.members.particulars(row["member"], moment.day), moment.day)
    if add_on:
        yield add_on.working


def _with_status(moment: Moment) -> dict[str, tuple[Account, str]]:
    facts = moment.facts
    is_open = facts.accounts.open_flags(moment.day, facts.members).tolist()
    return {
        name: (account, "open" if is_open[account.number] else "closed")
        for name, account in sorted(facts.accounts.on(moment.day).by_id.items())
        if account.opened <= moment.day
    }


def _accounts(moment: Moment, _: Filters) -> Iterator[Row]:
    for account, status in _with_status(moment).values():
        yield {**vars(account), "status": status}


def _accounts_moved(event: Event, before: Moment, after: Moment, _: Filters) -> Iterator[list[Row]]:
    old, new = _with_status(before), _with_status(after)
    for own in (old, new):
        moved = [each for name, each in own.items() if old.get(name) != new.get(name)]
        yield [{**vars(account), "status": status} for account, status in moved]


def _elections(moment: Moment, _: Filters) -> list[Row]:
    in_force = [e for kind in get_args(Election) for e in moment.facts.elections.on(kind, moment.day).values()]
    rows = [{**vars(entry.event), "recorded_by": entry.envelope.actor} for entry in in_force]
    accounts = moment.facts.accounts.on(moment.day).by_id
    for row in rows:
        if row["account"]:
            row["member"] = accounts[row["account"]].member
    return sorted(rows, key=lambda row: (row["member"], row["election"], row["account"] or ""))


MEMBERS = View(
    "members",
    "Members admitted so far, with their groups, net capital and extended-hours add-ons.",
    Schema.of(
        member=TEXT,
        name=TEXT,
        group=TEXT,
        admitted=DATE,
        withdrawn=DATE,
        net_capital=MONEY,
        status=TEXT,
        execution_only=FLAG,
        extended_hours_add_on=MONEY,
        merged_into=TEXT,
    ),
    _members,
    statuses=("member", "withdrawn"),
    filters=("member", "group"),
    identity=("member",),
    about=(("member", "member"),),
    key="a member",
    workings=_add_on_working,
    access=OWN_ROWS,
)
ACCOUNTS = View(
    "accounts",
    "Accounts opened so far.",
    Schema.of(account=TEXT, member=TEXT, type=TEXT, opened=DATE, closed=DATE, status=TEXT),
    _accounts,
    restates=(),
    rows_moved=_accounts_moved,
    statuses=("open", "closed"),
    filters=("member", "account"),
    identity=("account",),
    about=(("member", "member"), ("account", "account")),
    key="an account",
    access=OWN_ROWS,
)
ELECTIONS = View(
    "elections",
    "Members' elections in force.",
    Schema.of(member=TEXT, election=TEXT, account=TEXT, effective=DATE, recorded_by=TEXT),
    _elections,
    filters=("member", "account"),
    identity=("member", "election", "account"),
    about=(("member", "member"), ("account", "account")),
    key="a member",
    access=OWN_ROWS,
)
