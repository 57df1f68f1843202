"""Checks that each reset of the clock on record is the one that the command would have made."""

from clearledger.domain.clock.events import ClockReset
from clearledger.domain.events import Entry
from clearledger.projections.clock.reset import reset_to
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log


def reset_fault(log: Log, entry: Entry[ClockReset]) -> str | None:
    """`log` is read without this reset or any later one."""
    before = Facts(log.at(entry.position - 1))
    if reset_to(before, entry.envelope.recorded) != entry.event:
        return "It redates other entries, or gives them other times, than the log before it calls for."
    return None
