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
    """What members were told to hold, from when they could have known it."""
    decisions = log.select(FundAllocated, FundReallocated, until=until)
    times = {max(period.since, entry.envelope.known) for entry in decisions for period in entry.event.periods}
    notices = []
    for time in sorted(time for time in times if time <= until):
        if told := allocation_in_force(log.at(log.position_known_by(time)), time):
            notices.append((time, told.event.period_at(time), told.position))
    return notices


@dataclass(frozen=True)
class DepositStatus:
    member: str
    required: Money
    deposit: Balance | None
    since: datetime | None
    due: datetime | None
    """Of the oldest part of the deficit."""
    overdue: Money

    @property
    def deficit(self) -> Money | None:
        return deficit(self.required, self.deposit.amount) if self.deposit else None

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
        told = [Balance(at, each.contributions.get(member, Money.ZERO), p) for at, each, p in notices]
        short = deficit(required, history[-1].amount) if history else Money.ZERO
        parts = [
            (since, deficit_due(since, facts.settlement, facts.rules.on(AllocationRule, day_of(since))), owed)
            for since, owed in (short_since(told, history) if short else [])
        ]
        overdue = min(short, max((owed for _, due, owed in parts if due < time), default=Money.ZERO))
        since, due = parts[0][:2] if parts else (None, None)
        yield DepositStatus(member, required, history[-1] if history else None, since, due, overdue)


def _positions(moment: Moment) -> list[DepositStatus]:
    found = period_at(moment)
    return list(positions(moment.facts, found[1], moment.as_of)) if found else []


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
    "Each member's deposit, any deficit, and when that is due.",
    ("member", "contribution", "deposit", "deficit", "overdue", "due", "status"),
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
