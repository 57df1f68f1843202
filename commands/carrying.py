"""Carries each subject's outstanding work forward, every so often, in the transaction of a command."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from clearledger.commands.context import Progress, StoredWriter
from clearledger.domain.refusal import Refusal
from clearledger.projections.facts import Facts
from clearledger.projections.log import StoredLog
from clearledger.projections.moment import Moment
from clearledger.projections.net_log import NetLog
from clearledger.projections.subjects import all_carries

# After this many events. A shorter ledger is read whole in no time.
EVERY = 200
# A ledger that has carried nothing for longer catches up in steps of this many, which serve questions about its past.
LONGEST_STEP = 5000


def carry_if_due(writer: StoredWriter, progress: Progress, is_a_repair: bool) -> None:
    """A repair may reach far back, so it is followed through at once, and not by every later question."""
    log = writer.log
    if log.position < EVERY:
        return
    last = log.carried(all_carries()[0].name, None)
    start = last.position if last else 0
    if log.position - start < (1 if is_a_repair else EVERY):
        return
    for position in (*range(start + LONGEST_STEP, log.position, LONGEST_STEP), log.position):
        if log.position - start > LONGEST_STEP:
            progress("Carrying outstanding work forward", position - start, log.position - start)
        # A ledger whose work cannot be listed must still accept the command that repairs it.
        with suppress(Refusal, ValueError, ArithmeticError, LookupError, TypeError):
            writer.carry(position, *to_carry(log.at(position)))


def to_carry(stored: StoredLog) -> tuple[datetime, dict[str, Any]]:
    """The time of the log's last event, and what each subject carries forward from there."""
    log = NetLog.over(stored)
    time = log.entry(log.position).envelope.known
    moment = Moment(Facts(log), time, time)
    return time, {carry.name: carry.work(moment) for carry in all_carries()}
