"""Finds the decisions that must be looked at again, given the restatements that were carried forward.

Any other decision stands as it did then. One is reopened if it is new, if its stream has gained or lost an event, or
if something that it rests on has changed within what it reads. The last is found as the decisions are taken in order.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import cast

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.repairs.events import DecisionUpheld, EntryRetracted
from clearledger.domain.values.times import day_of, start_of
from clearledger.projections.carried import INSTANT, retractions_since
from clearledger.projections.decision_changes import Change, Changes
from clearledger.projections.facts import Facts
from clearledger.projections.log import CarriedForward, Search
from clearledger.projections.standing_decisions import order_of, slot_of, standing_decisions
from clearledger.projections.subjects import decision_kinds, event_types


class Reopened:
    def __init__(
        self, facts: Facts, carried: CarriedForward, until: datetime | None, events: Sequence[type[Decision]]
    ) -> None:
        self._facts = facts
        self._log = log = facts.log
        self._carried = carried
        self._until = until
        self._events = events
        self._kinds = [event.kind for event in events]
        kinds = [decision_kinds()[event] for event in events]
        self._rested_on = {event for kind in kinds for event in (*kind.rests_on, *kind.rests_on_record)}
        restated = [event for event, kind in decision_kinds().items() if kind.rests_on]
        self._in_stream = cache(lambda stream: log.select(*restated, stream=stream))
        self._standing_in = cache(lambda stream: {e.position for e in standing_decisions(log, until, events, stream)})
        self._reopened: dict[int, Entry[Decision]] = {}
        self._new_decisions: dict[int, Change] = {}
        self._changes = Changes()
        self._since = min(carried.time, until or carried.time)
        self._find_new_events()
        self._find_retractions()
        self._find_decisions_between_the_times()

    def candidates(self, also: Iterable[Entry[Decision]]) -> list[Entry[Decision]]:
        """In order, these decisions and all that may prove to be reopened. Some may no longer stand."""
        since = start_of(day_of(self._since))
        self.complete_after = self._log.position_known_by(since - INSTANT)
        """Every decision that was recorded after this position, and has taken effect, is among them."""
        self._listed_since = since
        found = [*also, *self._reopened.values()]
        found += self._log.select(*self._events, since=since, until=self._until)
        recorded = Search(self._kinds, after=self.complete_after, effective_until=since)
        found += cast("Iterator[Entry[Decision]]", self._log.search(recorded))
        for event in self._events:
            # It may still be in force.
            last = self._log.latest(event, until=since - INSTANT)
            if last:
                found += self._log.select(event, stream=last.event.stream)
        return sorted({entry.position: entry for entry in found}.values(), key=order_of)

    def includes(self, entry: Entry[Decision]) -> bool:
        """Ask it of each candidate in order, since a new decision reopens only those that come after it."""
        is_reopened = entry.position in self._reopened or self._rests_on_a_change(entry)
        if entry.position in self._new_decisions:
            self._changes.add(type(entry.event), self._new_decisions[entry.position])
        return is_reopened

    def stands(self, entry: Entry[Decision]) -> bool:
        return entry.position in self._standing_in(entry.event.stream)

    def note_moved(self, entry: Entry[Decision]) -> bool:
        """Notes that later decisions must take this one otherwise than they did.

        Returns False if some of those are not among the candidates, which must then be asked for again.
        """
        if type(entry.event) not in self._rested_on:
            return True
        self._changes.add(type(entry.event), Change.of(entry))
        self._since = min(self._since, start_of(order_of(entry)[0]), entry.envelope.effective)
        return self._since >= self._listed_since

    def _rests_on_a_change(self, entry: Entry[Decision]) -> bool:
        kind = decision_kinds()[type(entry.event)]
        for event in (*kind.rests_on, *kind.rests_on_record):
            if self._changes.has(event) and self._changes.has_within(event, kind.reads(self._facts, entry, event)):
                return True
        return False

    def _find_new_events(self) -> None:
        # Findings that are never restated are by far the most, and nothing rests on them.
        skipped = {EntryRetracted, *(event for event, kind in decision_kinds().items() if not kind.rests_on)}
        kinds = [name for name, event in event_types().items() if event not in skipped]
        for row in self._log.index_entries(Search(kinds, after=self._carried.position)):
            event = event_types()[row.kind]
            if event is DecisionUpheld:
                self._note_any_change(self._log.entry(row.position))
            elif event in self._events:
                self._note_decision(cast("Entry[Decision]", self._log.entry(row.position)))
            else:
                self._note(event, self._reopen_stream(row.stream, row.effective, row.position))

    def _find_retractions(self) -> None:
        for retraction in retractions_since(self._log, self._carried):
            self._note_any_change(self._log.entry(retraction.position))

    def _find_decisions_between_the_times(self) -> None:
        """What was carried forward covers the decisions that had taken effect by its own time."""
        time = self._carried.time
        until = self._until
        then = self._log.at(self._carried.position)
        if until is None or until >= time:
            for entry in then.select(*self._events, since=time + INSTANT, until=until):
                if not self._log.retractions.hides(entry.position):
                    self._note_decision(entry)
            return
        # A decision that has not taken effect by `until` leaves standing the one that it replaced.
        later = {row.stream for row in then.index_entries(Search(self._kinds, effective_since=until + INSTANT))}
        earlier = {row.stream for row in self._log.index_entries(Search(self._kinds, effective_until=until))}
        for stream in later & earlier:
            replaced = {slot_of(entry) for entry in self._in_stream(stream) if entry.envelope.effective > until}
            self._reopen(entry for entry in self._in_stream(stream) if slot_of(entry) in replaced)

    def _note_decision(self, entry: Entry[Decision]) -> None:
        event = entry.event
        if event.changes_nothing(entry.envelope):
            self._reopen(each for each in self._in_stream(event.stream) if slot_of(each) == slot_of(entry))
            return
        change = self._reopen_stream(event.stream, entry.envelope.effective, entry.position)
        self._reopen_the_one_before(entry)
        self._since = min(self._since, change.first)
        if self._is_taken_as_recorded(type(event)):
            self._note(type(event), change)
        else:
            self._new_decisions[entry.position] = change

    def _is_taken_as_recorded(self, event: type[Event]) -> bool:
        """An officer's act can bear on an earlier decision, as a call that replaces a retracted one does."""
        return any(event in decision_kinds()[each].rests_on_record for each in self._events)

    def _note_any_change(self, entry: Entry[Event]) -> None:
        """For an entry that was retracted, put back or upheld."""
        if isinstance(entry.event, DecisionUpheld):
            entry = self._log.entry(entry.event.position)
        self._note(type(entry.event), self._reopen_stream(entry.event.stream, entry.envelope.effective, entry.position))
        if isinstance(entry.event, Decision):
            self._reopen_the_one_before(Entry(entry.envelope, entry.event))

    def _note(self, event: type[Event], change: Change) -> None:
        if event in self._rested_on:
            self._changes.add(event, change)
            self._since = min(self._since, change.first)

    def _reopen_stream(self, stream: str, time: datetime, position: int) -> Change:
        """An event counts from the first decision of its stream, as a payment does from its breach."""
        decisions = self._in_stream(stream)
        self._reopen(decisions)
        return Change(min([time, *(entry.envelope.effective for entry in decisions)]), time, position)

    def _reopen_the_one_before(self, entry: Entry[Decision]) -> None:
        """In a series of decisions, such as the months' allocations, each one ends the last."""
        event = type(entry.event)
        if event in self._events and event in decision_kinds()[event].rests_on:
            before = self._log.latest(event, until=entry.envelope.effective - INSTANT)
            if before:
                self._reopen(self._in_stream(before.event.stream))

    def _reopen(self, entries: Iterable[Entry[Decision]]) -> None:
        self._reopened |= {entry.position: entry for entry in entries if type(entry.event) in self._events}
