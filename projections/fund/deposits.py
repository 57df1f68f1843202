"""Each member's deposit against its contribution."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from clearledger.domain.fund.allocation_events import FundAllocated, FundReallocated, Period
from clearledger.domain.fund.deficits import Balance, deficit, deficit_due, short_since
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, day_of
from clearledger.domain.working import Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import allocation_in_force
from clearledger.projections.fund.balances import deposit_histories, recent_histories
from clearledger.projections.fund.contributions import MOVE_EVERY_SHARE, explain_contribution, period_at
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, MONEY, TEXT, TIME, Schema
from clearledger.projections.tracing import TracedLog
from clearledger.projections.view import OWN_ROWS, Filters, Row, View, nothing_to_explain


def notices_between(log: Log, since: datetime | None, until: datetime) -> list[tuple[datetime, Period, int]]:
    """Lists each period of required contributions, with the time from which members could know it and its position.

    Those before the one that stood at `since` may be left out.
    """
    decisions = log.select(FundAllocated, FundReallocated, since=_start_of_notices(log, since), until=until)
    times = {max(period.since, entry.envelope.known) for entry in decisions for period in entry.event.periods}
    notices = []
    for time in sorted(time for time in times if time <= until):
        told = allocation_in_force(log.at(log.position_known_by(time)), time)
        if told:
            notices.append((time, told.event.period_at(time), told.position))
    return notices


def _start_of_notices(log: Log, since: datetime | None) -> datetime | None:
    """The start of the month whose allocation members had then been told of."""
    if since is None or {FundAllocated.kind, FundReallocated.kind} & log.retractions.kinds:
        return None
    told = log.at(log.position_known_by(since)).latest(FundAllocated, until=since)
    return told.envelope.effective if told else None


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


def positions(
    facts: Facts, period: Period, time: datetime, members: Collection[str] | None = None
) -> Iterator[DepositStatus]:
    """Without `members`, it reads every deposit that was ever recorded."""
    log = facts.log
    if members is None:
        deposits = deposit_histories(log, time)
        members = {*period.contributions, *deposits}
    else:
        deposits = recent_histories(log, members, time, time)
    required = {member: period.contributions.get(member, Money.ZERO) for member in members}
    short = [member for member in deposits if deficit(required[member], deposits[member][-1].amount)]
    shortages = _shortages(log, short, time)
    for member in sorted({*period.contributions, *deposits}.intersection(members)):
        if member not in deposits:
            yield DepositStatus(member, required[member], None, None, None, Money.ZERO)
            continue
        balance = deposits[member][-1]
        parts = []
        for start, owed in shortages.get(member, ()):
            rule = facts.rules.on(AllocationRule, day_of(start))
            parts.append((start, deficit_due(start, facts.settlement, rule), owed))
        past_due = max((owed for _, due, owed in parts if due < time), default=Money.ZERO)
        since = due = None
        if parts:
            since, due, _ = parts[0]
        overdue = min(deficit(required[member], balance.amount), past_due)
        yield DepositStatus(member, required[member], balance, since, due, overdue)


def _shortages(log: Log, members: list[str], time: datetime) -> dict[str, list[tuple[datetime, Money]]]:
    """Dates each member's deficit, looking back only until a time at which the member was not short."""
    found = {}
    for since in (time - timedelta(days=5), time - timedelta(days=60), None):
        if not members:
            break
        notices = notices_between(log, since, time)
        deposits = recent_histories(log, members, since, time) if since else deposit_histories(log, time)
        for member in members:
            notified = [Balance(at, told.contributions.get(member, Money.ZERO), by) for at, told, by in notices]
            found[member] = short_since(notified, deposits[member])
        members = [member for member in members if since and found[member] and found[member][0][0] <= since]
    return found


def _positions(moment: Moment, member: str | None) -> list[DepositStatus]:
    found = period_at(moment)
    if not found:
        return []
    members: Collection[str] | None = [member] if member else {*moment.facts.members.rows, *found[1].contributions}
    if isinstance(moment.log, TracedLog):
        # A trace names every deposit between two times as a cause, and not only the last.
        members = None
    return list(positions(moment.facts, found[1], moment.as_of, members))


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    for each in _positions(moment, filters.get("member")):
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
    found = {each.member: each for each in _positions(moment, None)}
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
    Schema.of(
        member=TEXT, contribution=MONEY, deposit=MONEY, deficit=MONEY, overdue=MONEY, due=TIME, status=TEXT, date=DATE
    ),
    _rows,
    statuses=("met", "short", "overdue", "not-on-record"),
    filters=("member",),
    totals=("contribution", "deposit", "deficit"),
    explain=_explain,
    key="a member",
    bearing_on_all=MOVE_EVERY_SHARE,
    identity=("member",),
    about=(("member", "member"),),
    restates=(FundAllocated, FundReallocated),
    access=OWN_ROWS,
)
