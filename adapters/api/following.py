"""Keeping up with the log from another program."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, NamedTuple

from clearledger.adapters.api.handle import Handle
from clearledger.adapters.api.questions import FollowQuestion
from clearledger.commands.validation import validated
from clearledger.projections.audit.following import Wanted, events_after, members_events_after
from clearledger.projections.audit.member_scope import MemberScope
from clearledger.projections.moment import moment_in
from clearledger.projections.view import Row

if TYPE_CHECKING:
    from eventsourcing.application import NotificationLog

EVENTS_AT_A_TIME = 500


class EventPage(NamedTuple):
    rows: list[Row]
    end: int
    """The position at which the log ended."""


class Following(Handle):
    def follow(self, after: int = 0, *, kind: str | None = None, bulk: bool = False) -> Iterator[Row]:
        """The events after a position, in order, up to where the log ends when this is called."""
        asked = validated(FollowQuestion, "follow", {"after": after, "kind": kind, "bulk": bulk})
        return self._events(Wanted(asked.after, EVENTS_AT_A_TIME, asked.kind, asked.bulk))

    def notification_log(self, *, kind: str | None = None, bulk: bool = False) -> "NotificationLog":
        """The same events, for the `follow` method of an `eventsourcing` follower. Each is a `LedgerEvent`."""
        from clearledger.adapters.api.notifications import LedgerNotificationLog

        asked = validated(FollowQuestion, "follow", {"kind": kind, "bulk": bulk})
        return LedgerNotificationLog(lambda after, limit: self._events(Wanted(after, limit, asked.kind, asked.bulk)))

    def _events(self, wanted: Wanted) -> Iterator[Row]:
        # The first page is read at once, which fixes the end and raises any refusal where the call was made.
        first = self._event_page(wanted)
        return self._events_from(first, wanted)

    def _events_from(self, page: EventPage, wanted: Wanted) -> Iterator[Row]:
        """Each page has a transaction of its own, so a slow reader holds nothing open."""
        while page.rows:
            last = page.rows[-1]["position"]
            yield from page.rows
            page = self._event_page(replace(wanted, after=last), page.end)

    def _event_page(self, wanted: Wanted, end: int | None = None) -> EventPage:
        with self._store.reading() as log:
            if end is not None:
                log = log.at(end)
            if not self._member:
                return EventPage(events_after(log, wanted), log.position)
            scope = MemberScope(self._member, moment_in(log, datetime.now(UTC), None, None))
            return EventPage(members_events_after(scope, wanted), log.position)
