"""What members have on deposit."""

from collections.abc import Callable, Collection
from datetime import datetime, timedelta

from clearledger.domain.events import Entry, subject
from clearledger.domain.fund.allocation_events import DepositsRecorded
from clearledger.domain.fund.deficits import Balance, balance_histories
from clearledger.domain.members.events import MemberMerged
from clearledger.projections.log import Log

_Deposit = Entry[DepositsRecorded]
# How many days to look back for a member's balance, before reading all of that member's.
_LOOK_BACKS = (0, 4, 40)


def deposit_histories(log: Log, until: datetime) -> dict[str, list[Balance]]:
    return balance_histories(log.select(DepositsRecorded, until=until), log.select(MemberMerged, until=until))


def recent_histories(
    log: Log,
    members: Collection[str],
    since: datetime,
    until: datetime,
    counts: Callable[[_Deposit], bool] = lambda _: True,
) -> dict[str, list[Balance]]:
    """These members' balances from `since`, with the one that then stood. Earlier ones may be missing or wrong."""
    mergers = log.select(MemberMerged, until=until)
    deposits = _recent_deposits(log, members, since, until, counts, mergers)
    histories = balance_histories(filter(counts, deposits), mergers)
    return {member: histories[member] for member in members if member in histories}


def _recent_deposits(
    log: Log,
    members: Collection[str],
    since: datetime,
    until: datetime,
    counts: Callable[[_Deposit], bool],
    mergers: list[Entry[MemberMerged]],
) -> list[_Deposit]:
    last = log.latest(DepositsRecorded, until=since)
    if not last:
        return log.select(DepositsRecorded, until=until)
    for days in _LOOK_BACKS:
        start = last.envelope.effective - timedelta(days=days)
        if any(merger.envelope.effective >= start for merger in mergers):
            # The survivor's balance takes in the merged member's, which may be of any age.
            return log.select(DepositsRecorded, until=until)
        recent = log.select(DepositsRecorded, since=start, until=until)
        stood = (entry.event.balances for entry in recent if entry.event.time <= since and counts(entry))
        missing = set(members).difference(*stood)
        if not missing:
            return recent
    if any(merger.event.into in missing for merger in mergers):
        missing.update(merger.event.member for merger in mergers)
    older = log.select(DepositsRecorded, subjects=[subject("member", member) for member in missing], until=start)
    return [entry for entry in older if entry.envelope.effective < start] + recent


def last_balance(log: Log, member: str, until: datetime) -> Balance | None:
    """As it was recorded, with nothing from a member that has merged into this one."""
    history = balance_histories(_recent_deposits(log, [member], until, until, lambda _: True, []), []).get(member)
    if not history:
        return None
    return history[-1]
