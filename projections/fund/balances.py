"""What members have on deposit."""

from datetime import datetime

from clearledger.domain.fund.allocation_events import DepositsRecorded
from clearledger.domain.fund.deficits import Balance, balance_histories
from clearledger.domain.members.events import MemberMerged
from clearledger.projections.log import Log


def deposit_histories(log: Log, until: datetime) -> dict[str, list[Balance]]:
    return balance_histories(log.select(DepositsRecorded, until=until), log.select(MemberMerged, until=until))


def last_balance(log: Log, member: str, until: datetime) -> Balance | None:
    newest = log.latest(DepositsRecorded, until=until)
    if newest and member in newest.event.balances:
        return Balance(newest.event.time, newest.event.balances[member], newest.position)
    history = balance_histories(log.select(DepositsRecorded, until=until), []).get(member)
    if not history:
        return None
    return history[-1]
