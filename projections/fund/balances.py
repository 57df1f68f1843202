"""What members have on deposit, and their total deficit."""

from datetime import datetime

from clearledger.domain.fund.allocation_events import DepositsRecorded
from clearledger.domain.fund.deficits import Balance, deficit
from clearledger.domain.values.money import Money
from clearledger.projections.fund.allocation import allocation_in_force
from clearledger.projections.log import Log


def deposit_histories(log: Log, until: datetime) -> dict[str, list[Balance]]:
    histories: dict[str, list[Balance]] = {}
    for entry in sorted(log.select(DepositsRecorded, until=until), key=lambda each: each.event.time):
        for member, amount in entry.event.balances.items():
            histories.setdefault(member, []).append(Balance(entry.event.time, amount, entry.position))
    return histories


def last_balance(log: Log, member: str, until: datetime) -> Balance | None:
    newest = log.latest(DepositsRecorded, until=until)
    if newest and member in newest.event.balances:
        return Balance(newest.event.time, newest.event.balances[member], newest.position)
    return next(reversed(deposit_histories(log, until).get(member, [])), None)


def total_deficits(log: Log, time: datetime) -> Money:
    """A member with no deposit ever recorded has no known deficit."""
    allocation = allocation_in_force(log, time)
    deposits = deposit_histories(log, time)
    required = allocation.event.period_at(time).contributions if allocation else {}
    return Money.total(deficit(amount, deposits[m][-1].amount) for m, amount in required.items() if m in deposits)
