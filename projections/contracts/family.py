"""The series, actions and determinations that can bear on one another, and nothing else."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from clearledger.domain.contracts.events import (
    ActionAnnounced,
    ContractsDetermined,
    SeriesListed,
    symbol_subject,
)
from clearledger.domain.contracts.ruling import RulingKey
from clearledger.domain.contracts.terms import Series
from clearledger.domain.events import Entry, Event, subject
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.lookalikes import id_suggestion
from clearledger.projections.log import Log

_KINDS = SeriesListed, ActionAnnounced, ContractsDetermined


@dataclass(frozen=True)
class Family:
    entries: list[Entry[Event]]

    @classmethod
    def of(cls, log: Log, subjects: Iterable[str] | None) -> "Family":
        """Follows mergers, spin-offs and renames outwards from the subjects. None is the whole ledger."""
        if subjects is None:
            return cls(list(log.select(*_KINDS)))
        found: dict[int, Entry[Event]] = {}
        seen: set[str] = set()
        wanted = set(subjects)
        while wanted:
            seen |= wanted
            new = {e.position: e for e in log.select(*_KINDS, subjects=wanted) if e.position not in found}
            found |= new
            wanted = {each for entry in new.values() for each in entry.event.subjects()} - seen
        return cls([found[position] for position in sorted(found)])

    @cached_property
    def listings(self) -> list[Entry[SeriesListed]]:
        return [Entry(e.envelope, e.event) for e in self.entries if isinstance(e.event, SeriesListed)]

    @cached_property
    def announcements(self) -> dict[str, Entry[ActionAnnounced]]:
        latest: dict[str, Entry[ActionAnnounced]] = {}
        for entry in self.entries:
            if isinstance(entry.event, ActionAnnounced):
                action = entry.event.announcement
                held = latest.get(action.action)
                # Rule 2803(o): a correction that comes too late leaves the timely report standing.
                if not (held and action.reported_too_late and not held.event.announcement.reported_too_late):
                    latest[action.action] = Entry(entry.envelope, entry.event)
        return latest

    @cached_property
    def standing(self) -> dict[RulingKey, Entry[ContractsDetermined]]:
        """The determinations of record, in the order in which they apply."""
        latest = {
            entry.event.ruling.key: Entry(entry.envelope, entry.event)
            for entry in self.entries
            if isinstance(entry.event, ContractsDetermined)
        }
        return dict(sorted(latest.items(), key=lambda item: item[1].event.ruling.order))

    def as_listed(self, only: Collection[str] | None = None) -> dict[str, Series]:
        symbols = None if only is None else {identity.partition("|")[0] for identity in only}
        listed = (series for entry in self.listings for series in entry.event.series(symbols))
        return {series.id: series for series in listed if only is None or series.id in only}

    def futures_roots(self) -> set[str]:
        after = [outcome.after for entry in self.standing.values() for outcome in entry.event.outcomes]
        classes = [*(entry.event.terms for entry in self.listings), *after]
        return {terms.root for terms in classes if terms and terms.is_future}

    def book_on(self, day: date) -> dict[str, Series]:
        return adjusted(self.as_listed(), (entry.event for entry in self.standing.values()), day)

    def used_elsewhere(self, log: Log, root: str, day: date) -> bool:
        """Whether an unrelated live class has this root, as can happen if it was truncated or chosen by an officer."""
        if any(symbol_subject(root) in entry.event.subjects() for entry in self.entries):
            return False
        others = Family.of(log, [symbol_subject(root)]).book_on(day)
        return any(series.terms.root == root and series.is_live_on(day) for series in others.values())


def adjusted(book: dict[str, Series], chain: Iterable[ContractsDetermined], day: date = date.max) -> dict[str, Series]:
    for determined in chain:
        if determined.ruling.effective <= day:
            determined.apply_to(book)
    return book


def announcement_of(log: Log, action: str) -> Entry[ActionAnnounced]:
    entries = log.select(ActionAnnounced, subjects=[subject("action", action)])
    if entries:
        return entries[-1]
    known = {entry.event.announcement.action for entry in log.select(ActionAnnounced)}
    raise Refusal(
        Code.UNKNOWN_ACTION,
        f"No corporate action {action} is on record.{id_suggestion(action, known)}",
        "Check the id with `clearledger show actions`, or import an actions file that has it.",
    )
