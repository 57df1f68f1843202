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
