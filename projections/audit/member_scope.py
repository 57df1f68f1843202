"""What a member's own user may see: that member's figures, what is public, and nothing else.

Each view and each kind of event declares what they may see of it.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import cast

from clearledger.domain.events import Entry, Event, subject
from clearledger.domain.members.accounts import Accounts
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.working import Step
from clearledger.projections.audit import history
from clearledger.projections.audit.sources import explanation
from clearledger.projections.facts import Facts
from clearledger.projections.log import E
from clearledger.projections.log_decorator import LogDecorator
from clearledger.projections.moment import Moment
from clearledger.projections.subject import InMembersHistory
from clearledger.projections.subjects import event_kinds, event_types
from clearledger.projections.view import Filters, Row, View, ViewResult

WITHHELD = "withheld"


@dataclass(frozen=True)
class _MembersLog(LogDecorator):
    """Removes reasons and file names, which are free text and may name anyone, and other members' parts of an event."""

    member: str
    accounts: frozenset[str]

    def on_read(self, entry: Entry[E]) -> Entry[E]:
        envelope = entry.envelope
        if envelope.reason or envelope.source:
            reason = WITHHELD if envelope.reason else None
            envelope = envelope.model_copy(update={"reason": reason, "source": None, "options": None})
        redact = event_kinds()[type(entry.event)].redact
        event = redact(entry.event, self.member, self.accounts) if redact else entry.event
        return Entry(envelope, cast("E", event))


def not_for_members(what: str) -> Refusal:
    return Refusal(Code.MISSING_ROLE, f"{what} is not open to a member's user.", "Ask the clearing house for it.")


def _owned(accounts: Accounts, member: str, day: date) -> frozenset[str]:
    return frozenset(name for name, each in accounts.on(day).by_id.items() if each.member == member)


def _pattern_of(ids: Iterable[str]) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w-])(?:{'|'.join(map(re.escape, ids)) or '(?!)'})(?![\w-])")


class MemberScope:
    def __init__(self, member: str, moment: Moment, now_known: Accounts | None = None) -> None:
        """If the moment is of an earlier position, give the accounts as they are now known."""
        self.member = member
        booked = _owned(moment.facts.accounts, member, moment.day)
        self._accounts = booked & _owned(now_known, member, moment.day) if now_known is not None else booked
        self._mistaken = booked - self._accounts
        """The accounts that were booked to this member at that position, and have proved not to be its own."""
        self.moment = replace(moment, facts=Facts(_MembersLog(moment.log, member, self._accounts)))

    def answer(self, view: View, filters: Filters) -> ViewResult:
        access = view.access
        if access.rows == "none":
            raise not_for_members(f"The {view.name} view")
        view.check(filters)
        if access.rows == "public":
            return view.answer(self.moment, filters)
        self._require_own(filters.get("member"))
        if access.rows == "own":
            filters = {**filters, "member": self.member}
        with _refusals_redacted():
            rows = view.answer(self.moment, filters).rows
        rows = [row for row in rows if row.get("account") not in self._mistaken]
        if access.own_parts:
            rows = access.own_parts(self.moment.log, self.member, rows)
        return ViewResult(rows, [])

    def explain(self, view: View, key: str) -> Step:
        access = view.access
        if access.rows == "public":
            return explanation(view, self.moment, key)
        if access.rows != "none" and not access.workings:
            raise not_for_members(f"The working of the {view.name} view")
        rows = [row for row in self.answer(view, {}) if view.key_of(row) == key]
        if rows and access.shared_working:
            summary = access.shared_working(self.member, rows[0])
            if summary:
                return summary
        with _refusals_redacted():
            if not rows and not self._is_own_key(key):
                raise Refusal(Code.NOT_FOUND, "", "")
            return self._redacted(explanation(view, self.moment, key))

    def history(self, wanted: history.HistoryFilters) -> list[Row]:
        self._require_own(wanted.member)
        if wanted.account and wanted.account not in self._accounts:
            return []
        return history.history(self.moment.facts, replace(wanted, member=self.member), self._described)

    def _is_own_key(self, key: str) -> bool:
        """Whether it names the member, one of its accounts, or one of those at a time."""
        account, _, time = key.rpartition("@")
        if key == self.member or key in self._accounts:
            return True
        return bool(time) and account in self._accounts

    def _described(self, entry: Entry[Event]) -> str | None:
        event = entry.event
        about = type(event)
        # A retraction repeats its entry's description, so it is shown as that entry is.
        if isinstance(event, EntryRetracted):
            about = event_types()[self.moment.log.retractions.first(event).of_kind]
        shown_as = event_kinds()[about].for_members
        if shown_as is InMembersHistory.HIDDEN or self._is_about_a_mistaken_account(event):
            return None
        members = {tag for tag in event.subjects() if tag.startswith(subject("member", ""))}
        if shown_as is InMembersHistory.DESCRIBED and members == {subject("member", self.member)}:
            return event.describe()
        return "It concerns several members"

    def _is_about_a_mistaken_account(self, event: Event) -> bool:
        return bool(self._mistaken) and any(subject("account", name) in event.subjects() for name in self._mistaken)

    def _require_own(self, member: str | None) -> None:
        if member not in (None, self.member):
            raise not_for_members("Another member's data")

    @cached_property
    def _other_ids(self) -> re.Pattern[str]:
        return _pattern_of(name for name in self.moment.facts.members.rows if name != self.member)

    def _names_a_mistaken_account(self, text: str) -> bool:
        """An id may stand within a longer one, as an account's does in that of its call."""
        return any(re.search(rf"(?<!\w){re.escape(account)}(?!\w)", text) for account in self._mistaken)

    def _redacted(self, working: Step) -> Step:
        """Withholds each figure that is another member's, and masks other members' ids wherever they are printed."""
        is_anothers = working.member not in (None, self.member)
        return replace(
            working,
            label=self._other_ids.sub("another member", working.label),
            value=WITHHELD if is_anothers else working.value,
            steps=tuple(
                self._redacted(each) for each in working.steps if not self._names_a_mistaken_account(each.label)
            ),
            member=None,
        )


@contextmanager
def _refusals_redacted() -> Iterator[None]:
    """Replaces a refusal's words, which may name another member or offer the nearest id."""
    try:
        yield
    except Refusal as refusal:
        if refusal.code in (Code.NOT_FOUND, Code.UNKNOWN_ACCOUNT, Code.UNKNOWN_MEMBER):
            raise Refusal(
                Code.NOT_FOUND, "You have no such figure at that time.", "Check it, or try another time."
            ) from None
        raise Refusal(refusal.code, refusal.code.meaning, "Ask the clearing house.") from None
