"""The log as each entry's command read it, which differs only across a reset of the clock."""

from bisect import bisect_left
from contextlib import suppress

from clearledger.adapters.audit.findings import UNSOUND
from clearledger.domain.clock.events import ClockReset
from clearledger.domain.clock.redating import redated
from clearledger.domain.events import Entry
from clearledger.domain.refusal import Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.projections.log import E, Log, Search, StoredLog
from clearledger.projections.net_log import NetLog
from clearledger.projections.recompute import Recomputer
from clearledger.projections.redated_log import RedatedLog


class Readings:
    def __init__(self, stored: StoredLog) -> None:
        self.resets = _readable(stored, ClockReset)
        self.retractions = _readable(stored, EntryRetracted)
        retractions = self.retractions
        self._recomputers = [Recomputer(NetLog(stored, retractions, {}))]
        for reset in self.resets:
            # An unsound reset is a finding of its own.
            with suppress(*UNSOUND):
                retractions = [redated(entry, reset.event) for entry in retractions]
            stored = RedatedLog(stored, reset.event)
            self._recomputers.append(Recomputer(NetLog(stored, retractions, {})))

    def recomputer_for(self, position: int) -> Recomputer:
        earlier_resets = bisect_left(self.resets, position, key=lambda entry: entry.position)
        return self._recomputers[earlier_resets]

    def log_for(self, position: int) -> Log:
        return self.recomputer_for(position).log


def _readable(log: StoredLog, kind: type[E]) -> list[Entry[E]]:
    """An event that cannot be read is a finding of the scan's, and changes nothing here."""
    entries = []
    for each in log.index_entries(Search([kind.kind])):
        with suppress(*UNSOUND, Refusal):
            entry = log.entry(each.position)
            if isinstance(entry.event, kind):
                entries.append(Entry(entry.envelope, entry.event))
    return entries
