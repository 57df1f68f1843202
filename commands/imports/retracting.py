"""Taking back the rows that a file lists. The kind's own loader says which rows those are."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from clearledger.commands.context import Context
from clearledger.commands.imports.loading import Loading
from clearledger.commands.retraction import retraction_of
from clearledger.commands.sheets.problems import MOST_REPORTED
from clearledger.commands.sheets.sheet import Sheet
from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.repairs.retractions import Retracted
from clearledger.projections.facts import Facts
from clearledger.projections.log import E, Search
from clearledger.projections.log_decorator import LogDecorator


@dataclass(frozen=True)
class _Without(LogDecorator):
    """A log with no events of one type, so that a loader takes every row of its file for new."""

    hidden: type[Event]

    def on_read(self, entry: Entry[E]) -> Entry[E]:
        return entry

    def select(self, *kinds: type[E], **narrowing: Any) -> list[Entry[E]]:
        return [] if self.hidden in kinds else super().select(*kinds, **narrowing)

    def retracted(self, *kinds: type[E], **narrowing: Any) -> list[Retracted[E]]:
        return [] if self.hidden in kinds else super().retracted(*kinds, **narrowing)


class Retracting(Loading):
    """Matches each event that the loader would record against the rows that the ledger holds."""

    retracts = True

    def __init__(self, context: Context, sheet: Sheet, event: type[Event]) -> None:
        super().__init__(context, sheet, None)
        self.facts = Facts(_Without(context.log, event))
        self._log = context.log
        self._stream = ""
        self._held: dict[Hashable, list[tuple[int, int]]] = {}
        self._listed: dict[int, set[int]] = defaultdict(set)
        self._unmatched: list[str] = []

    def record(self, *events: Event, reason: str | None = None) -> None:
        for event in events:
            held = self._rows_held(event)
            rows = event.rows()
            for row in rows:
                for position, index in held.get(row, ()):
                    self._listed[position].add(index)
            matched = {index for index, row in enumerate(rows) if row in held}
            if len(matched) < len(rows):
                self._match_by_file(event.without_rows(matched) or event)

    def retractions(self) -> list[EntryRetracted]:
        """Rows that were retracted before are passed over."""
        self.faults.refuse_if_any()
        if self._unmatched:
            cause = f"{self.sheet.name} lists rows that the ledger was never given, or that it holds with other values."
            fix = "List each row as it was imported. Or find the entry in `clearledger history`, and use `retract`."
            raise Refusal(Code.NOT_FOUND, cause, fix, self._unmatched[:MOST_REPORTED])
        found = []
        for position, listed in sorted(self._listed.items()):
            taken = self._log.retractions.rows_taken(position)
            if not self._log.retractions.hides(position) and listed - taken:
                found.append(self._retraction(self._log.entry(position), listed - taken, taken))
        return found

    def _match_by_file(self, event: Event) -> None:
        """A row that changed some columns was recorded with the others filled in, so only its file identifies it."""
        found = []
        if len(event.rows()) == 1:
            search = Search([event.kind], stream=event.stream, with_retracted=True)
            found = [entry for entry in self._log.search(search) if self._is_what_became_of(event, entry)]
        for entry in found:
            self._listed[entry.position].add(0)
        if not found:
            self._unmatched.append(f"{event.describe()}.")

    def _is_what_became_of(self, event: Event, entry: Entry[Event]) -> bool:
        is_of_this_file = (entry.envelope.source or "").endswith(self.sheet.digest)
        is_alike = len(entry.event.rows()) == 1 and set(entry.event.subjects()) == set(event.subjects())
        return is_of_this_file and is_alike

    def _rows_held(self, event: Event) -> dict[Hashable, list[tuple[int, int]]]:
        """The position and index of each row that was ever recorded in the event's stream."""
        if event.stream != self._stream:
            self._stream = event.stream
            self._held = defaultdict(list)
            for entry in self._log.search(Search([event.kind], stream=event.stream, with_retracted=True)):
                for index, row in enumerate(entry.event.rows()):
                    self._held[row].append((entry.position, index))
        return self._held

    @staticmethod
    def _retraction(entry: Entry[Event], rows: set[int], taken_before: set[int]) -> EntryRetracted:
        others = set(range(len(entry.event.rows()))) - rows
        if others <= taken_before:
            return retraction_of(entry)
        part = Entry(entry.envelope, entry.event.without_rows(others) or entry.event)
        return retraction_of(part).model_copy(update={"only_rows": tuple(sorted(rows))})
