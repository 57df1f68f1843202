"""What a member has yet to deposit, and by when."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import central, day_of


@dataclass(frozen=True)
class Balance:
    """An amount from a time, and the position that says so."""

    since: datetime
    amount: Money
    position: int


def deficit(required: Money, deposit: Money) -> Money:
    return max(Money.ZERO, required - deposit)


def short_since(notices: Sequence[Balance], deposits: Sequence[Balance]) -> list[tuple[datetime, Money]]:
    """Oldest first: each time, with how much the member has been short ever since. A later rise has its own time."""
    changes = [
        (each.since, each.position, side, each.amount) for side, own in enumerate((notices, deposits)) for each in own
    ]
    amounts: list[Money | None] = [None, None]
    runs: list[tuple[datetime, Money]] = []
    for time, _, side, amount in sorted(changes):
        amounts[side] = amount
        required, deposit = amounts
        short = Money.ZERO if required is None or deposit is None else deficit(required, deposit)
        runs = [(since, min(owed, short)) for since, owed in (*runs, (time, short)) if short]
    return runs


def deficit_due(since: datetime, settlement: Calendar, rule: AllocationRule) -> datetime:
    return central(settlement.shift(day_of(since), rule.deficit_due_days), rule.deficit_due_time)
