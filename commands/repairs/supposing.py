"""The ledger as it would be after retractions that still wait for other people."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field, replace

from clearledger.commands.context import Context
from clearledger.domain.events import Entry, Event
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.projections.facts import Facts
from clearledger.projections.net_log import NetLog


@dataclass(frozen=True)
class _SupposedLog(NetLog):
    """Its last retractions are not stored. They have the positions that they would be given."""

    end: int = field(kw_only=True)

    @property
    def position(self) -> int:
        return self.end

    def at(self, position: int) -> "_SupposedLog":
        stored = self.stored.at(min(position, self.stored.position))
        return replace(self, stored=stored, end=min(position, self.end))

    def entry(self, position: int) -> Entry[Event]:
        own = [each for each in self.all_retractions if each.position == position]
        return own[0] if own else super().entry(position)


def supposing(context: Context, retractions: Iterable[EntryRetracted]) -> Context:
    """A context to read from. Its notes are thrown away."""
    log = context.log
    if not isinstance(log, NetLog):
        raise TypeError("only a stored log can be added to")
    last = log.entry(log.position).envelope
    entries = list(log.retractions.entries)
    for position, retraction in enumerate(retractions, log.position + 1):
        changes = {"position": position, "known": context.now, "effective": context.now, "command_id": "supposed"}
        entries.append(Entry(last.model_copy(update=changes), retraction))
    supposed = copy(context)
    supposed.facts = Facts(_SupposedLog(log.stored, entries, {}, log.resets, end=entries[-1].position))
    supposed.notes = []
    return supposed
