"""Finds, from the index alone, the facts and retractions that came after a decision and may bear on it."""

from collections import defaultdict
from typing import Any

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.arrays import Floats, np
from clearledger.domain.values.columns import Integers, integers
from clearledger.projections.facts import Facts
from clearledger.projections.log import Search
from clearledger.projections.subject import DecisionKind, Span


class LaterEvents:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._indexed: dict[type[Event], tuple[int, Integers, Floats]] = {}
        self._retractions: dict[str, list[tuple[int, EntryRetracted]]] = defaultdict(list)
        retractions = facts.log.retractions
        for entry in retractions.entries:
            first = retractions.first(entry.event)
            self._retractions[first.of_kind].append((entry.position, first))

    def after(self, entry: Entry[Decision], kind: DecisionKind[Any, Any]) -> dict[int, int]:
        """By each one's position, the position that it is about: its own, or that of the entry that it retracts."""
        later: dict[int, int] = {}
        for event in (*kind.rests_on, *kind.rests_on_record):
            seen = entry.event.last_position_seen(event)
            retractions = [each for each in self._retractions[event.kind] if each[0] > seen]
            # A decision is restated under the rules that made it, unless those have been retracted.
            is_a_fact = event in kind.rests_on and not issubclass(event, Decision | RuleAdopted)
            has_later = is_a_fact and bool((self._index_of(event, seen)[0][-1:] > seen).any())
            if not (retractions or has_later):
                continue
            span = kind.reads(self._facts, entry, event)
            later |= {position: first.position for position, first in retractions if _is_within(span, first)}
            if has_later:
                later |= {position: position for position in self._facts_within(span, event, seen)}
        return later

    def _facts_within(self, span: Span, event: type[Event], seen: int) -> list[int]:
        if span.tags is not None:
            search = Search(
                [event.kind], (span.tags,), effective_since=span.since, effective_until=span.until, after=seen
            )
            return [each.position for each in self._facts.log.index_entries(search)] if span.tags else []
        positions, times = self._index_of(event, seen)
        wanted = positions > seen
        if span.since:
            wanted &= times >= span.since.timestamp()
        if span.until:
            wanted &= times <= span.until.timestamp()
        found: list[int] = positions[wanted].tolist()
        return found

    def _index_of(self, event: type[Event], seen: int) -> tuple[Integers, Floats]:
        """The position and business time of each event of the type after `seen`, and perhaps of earlier ones."""
        log = self._facts.log
        if event not in self._indexed or self._indexed[event][0] > seen:
            # Reading twice as far back as is needed spares reading again for each earlier decision.
            after = max(0, seen - (log.position - seen))
            found = log.index_entries(Search([event.kind], after=after))
            positions = integers([each.position for each in found])
            self._indexed[event] = after, positions, np.array([each.effective.timestamp() for each in found])
        return self._indexed[event][1:]


def _is_within(span: Span, retraction: EntryRetracted) -> bool:
    if span.tags is not None and set(span.tags).isdisjoint(retraction.tags):
        return False
    return (span.since or retraction.dated) <= retraction.dated <= (span.until or retraction.dated)
