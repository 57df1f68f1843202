"""What a member has yet to deposit, and by when."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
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
    changes = [(notice.since, notice.position, False, notice.amount) for notice in notices]
    changes += [(balance.since, balance.position, True, balance.amount) for balance in deposits]
    required: Money | None = None
    deposit: Money | None = None
    shortages: list[tuple[datetime, Money]] = []
    for time, _, is_deposit, amount in sorted(changes):
        if is_deposit:
            deposit = amount
        else:
            required = amount
        if required is None or deposit is None:
            continue
        short = deficit(required, deposit)
        if short:
            shortages = [(since, min(owed, short)) for since, owed in shortages]
            shortages.append((time, short))
        else:
            shortages = []
    return shortages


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
