"""Each member's deposit against its contribution."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from clearledger.domain.fund.allocation_events import FundAllocated, FundReallocated, Period
from clearledger.domain.fund.deficits import Balance, deficit, deficit_due, short_since
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, day_of
from clearledger.domain.working import Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import allocation_in_force
from clearledger.projections.fund.balances import deposit_histories
from clearledger.projections.fund.contributions import MOVE_EVERY_SHARE, explain_contribution, period_at
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.view import OWN_ROWS, Filters, Row, View, nothing_to_explain


def _notices(log: Log, until: datetime) -> list[tuple[datetime, Period, int]]:
    """Lists each period of required contributions, with the time from which members could know it and its position."""
    decisions = log.select(FundAllocated, FundReallocated, until=until)
    times = {max(period.since, entry.envelope.known) for entry in decisions for period in entry.event.periods}
    notices = []
    for time in sorted(time for time in times if time <= until):
        told = allocation_in_force(log.at(log.position_known_by(time)), time)
        if told:
            notices.append((time, told.event.period_at(time), told.position))
    return notices


@dataclass(frozen=True)
class DepositStatus:
    member: str
    required: Money
    deposit: Balance | None
    since: datetime | None
    due: datetime | None
    """When the oldest part of the deficit is due."""
    overdue: Money

    @property
    def deficit(self) -> Money | None:
        if not self.deposit:
            return None
        return deficit(self.required, self.deposit.amount)

    @property
    def status(self) -> str:
        if self.deposit is None:
            return "not-on-record"
        if not self.deficit:
            return "met"
        return "overdue" if self.overdue else "short"


def positions(facts: Facts, period: Period, time: datetime) -> Iterator[DepositStatus]:
    deposits = deposit_histories(facts.log, time)
    notices = _notices(facts.log, time) if deposits else []
    for member in sorted({*period.contributions, *deposits}):
        required = period.contributions.get(member, Money.ZERO)
        history = deposits.get(member, [])
        if not history:
            yield DepositStatus(member, required, None, None, None, Money.ZERO)
            continue
        balance = history[-1]
        short = deficit(required, balance.amount)
        if not short:
            yield DepositStatus(member, required, balance, None, None, Money.ZERO)
            continue
        notified = [Balance(at, each.contributions.get(member, Money.ZERO), position) for at, each, position in notices]
        parts = []
        for start, owed in short_since(notified, history):
            rule = facts.rules.on(AllocationRule, day_of(start))
            parts.append((start, deficit_due(start, facts.settlement, rule), owed))
        past_due = max((owed for _, due, owed in parts if due < time), default=Money.ZERO)
        since = due = None
        if parts:
            since, due, _ = parts[0]
        yield DepositStatus(member, required, balance, since, due, min(short, past_due))


def _positions(moment: Moment) -> list[DepositStatus]:
    found = period_at(moment)
    if not found:
        return []
    return list(positions(moment.facts, found[1], moment.as_of))


def _rows(moment: Moment, _: Filters) -> Iterator[Row]:
    for each in _positions(moment):
        yield {
            "member": each.member,
            "contribution": each.required.dollars,
            "deposit": each.deposit.amount.dollars if each.deposit else None,
            "deficit": None if each.deficit is None else each.deficit.dollars,
            "overdue": each.overdue.dollars if each.overdue else None,
            "due": each.due,
            "status": each.status,
            "date": day_of(each.deposit.since) if each.deposit else None,
        }


def _explain(moment: Moment, member: str) -> Step:
    found = {each.member: each for each in _positions(moment)}
    decision = allocation_in_force(moment.log, moment.as_of)
    if not decision or member not in found:
        raise nothing_to_explain(moment, "deposits", member, found)
    own = found[member]
    how = explain_contribution(moment, member) if own.required else None
    required = step("Contribution required", own.required, how, clause="1003", positions=[decision.position])
    if not own.deposit:
        return step(f"{member} has no deposit on record, and so no known deficit", None, required)
    return step(
        f"Deficit of {member}, at least zero",
        own.deficit,
        required,
        step("Less the amount on deposit", -own.deposit.amount, positions=[own.deposit.position]),
        step(f"Short since {clock_text(own.since)}, so due", clock_text(own.due)) if own.since and own.due else None,
        step("Of which overdue", own.overdue) if own.overdue else None,
    )


DEPOSITS = View(
    "deposits",
    "Each member's deposit and its date, any deficit, and when that is due.",
    ("member", "contribution", "deposit", "deficit", "overdue", "due", "status", "date"),
    _rows,
    statuses=("met", "short", "overdue", "not-on-record"),
    filters=("member",),
    totals=("contribution", "deposit", "deficit"),
    explain=_explain,
    key="a member",
    bearing_on_all=MOVE_EVERY_SHARE,
    identity=("member",),
    about=(("member", "member"),),
    access=OWN_ROWS,
)
