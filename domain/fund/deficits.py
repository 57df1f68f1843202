"""What a member has yet to deposit, and by when."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.events import Entry, Event
from clearledger.domain.fund.allocation_events import DepositsRecorded
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.members.events import MemberMerged
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import central, day_of


@dataclass(frozen=True)
class Balance:
    """An amount required or on deposit from a time, with the log position that recorded it."""

    since: datetime
    amount: Money
    position: int


def deficit(required: Money, deposit: Money) -> Money:
    return max(Money.ZERO, required - deposit)


def short_since(notices: Sequence[Balance], deposits: Sequence[Balance]) -> list[tuple[datetime, Money]]:
    """Dates the parts of a member's deficit, so that a later rise in it gets its own due time.

    `notices` are the contributions required. Each pair in the result, oldest first, is a time
    and the least that the member has been short at any moment since then.
    """
    shortages: list[tuple[datetime, Money]] = []
    for short in _deficits(notices, deposits):
        if short.amount:
            shortages = [(since, min(owed, short.amount)) for since, owed in shortages]
            shortages.append((short.since, short.amount))
        else:
            shortages = []
    return shortages


def _deficits(notices: Sequence[Balance], deposits: Sequence[Balance]) -> Iterator[Balance]:
    """The deficit after each change, once both the contribution and the deposit are known."""
    changes = [(notice.since, notice.position, False, notice.amount) for notice in notices]
    changes += [(balance.since, balance.position, True, balance.amount) for balance in deposits]
    required: Money | None = None
    deposit: Money | None = None
    for time, position, is_deposit, amount in sorted(changes):
        if is_deposit:
            deposit = amount
        else:
            required = amount
        if required is not None and deposit is not None:
            yield Balance(time, deficit(required, deposit), position)


@dataclass
class Rise:
    """A deficit that arose, on top of any that the member already had. A deposit meets the newest first."""

    time: datetime
    position: int
    amount: Money
    on_top_of: Money
    reductions: list[Balance] = field(default_factory=list)
    """What was left of it after each change that made it smaller."""

    def owed_at(self, time: datetime) -> Money:
        return min([self.amount, *(each.amount for each in self.reductions if each.since <= time)])

    @property
    def met(self) -> datetime | None:
        return next((each.since for each in self.reductions if not each.amount), None)


def rises_in_deficit(notices: Sequence[Balance], deposits: Sequence[Balance]) -> list[Rise]:
    rises: list[Rise] = []
    unmet: list[Rise] = []
    before = Money.ZERO
    for short in _deficits(notices, deposits):
        if short.amount > before:
            rises.append(Rise(short.since, short.position, short.amount - before, before))
            unmet.append(rises[-1])
        for rise in unmet:
            left = deficit(short.amount, rise.on_top_of)
            if left < rise.owed_at(short.since):
                rise.reductions.append(Balance(short.since, left, short.position))
        unmet = [rise for rise in unmet if not rise.met]
        before = short.amount
    return rises


def deficit_due(since: datetime, settlement: Calendar, rule: AllocationRule) -> datetime:
    due_day = settlement.shift(day_of(since), rule.deficit_due_days)
    return central(due_day, rule.deficit_due_time)


def balance_histories(
    deposits: Iterable[Entry[DepositsRecorded]], mergers: Iterable[Entry[MemberMerged]]
) -> dict[str, list[Balance]]:
    """Each member's balances, oldest first. A merged member's joins the survivor's, until the survivor's next one."""
    histories: dict[str, list[Balance]] = {}
    survivors: dict[str, str] = {}
    carried: dict[str, Money] = {}

    def carry(member: str, amount: Money, entry: Entry[Event]) -> None:
        history = histories.setdefault(survivors[member], [])
        before = history[-1].amount if history else Money.ZERO
        total = before - carried.get(member, Money.ZERO) + amount
        history.append(Balance(entry.envelope.effective, total, entry.position))
        carried[member] = amount

    # The sort is stable, so a merger comes before any balance of the same instant.
    entries: list[Entry[Event]] = [*mergers, *deposits]
    for entry in sorted(entries, key=lambda each: each.envelope.effective):
        event = entry.event
        if isinstance(event, MemberMerged):
            survivors = {member: event.into if to == event.member else to for member, to in survivors.items()}
            survivors[event.member] = event.into
            history = histories.pop(event.member, None)
            if history:
                carry(event.member, history[-1].amount, entry)
        elif isinstance(event, DepositsRecorded):
            for member in sorted(event.balances, key=lambda name: name in survivors):
                if member in survivors:
                    carry(member, event.balances[member], entry)
                    continue
                histories.setdefault(member, []).append(Balance(event.time, event.balances[member], entry.position))
                carried = {name: amount for name, amount in carried.items() if survivors[name] != member}
    return histories


def total_deficit(required: Mapping[str, Money], deposits: Mapping[str, Sequence[Balance]]) -> Money:
    """A member with no deposit ever recorded has no known deficit."""
    known = [member for member in required if member in deposits]
    return Money.total(deficit(required[member], deposits[member][-1].amount) for member in known)
