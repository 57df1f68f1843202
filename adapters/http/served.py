"""The ledger as one caller of the server may use it."""

from copy import copy
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import NamedTuple, Self

from clearledger.adapters.api.following import EventPage
from clearledger.adapters.api.handle import stamp
from clearledger.adapters.api.ledger import Ledger
from clearledger.adapters.api.questions import Times
from clearledger.adapters.api.tokens import authenticate
from clearledger.adapters.files.reader import LocalFiles
from clearledger.adapters.store.supervision import stop_if_cancelled
from clearledger.commands.validation import validated
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import day_of
from clearledger.projections.access.tokens import Caller, caller_named, token_in_force
from clearledger.projections.audit.following import Wanted
from clearledger.projections.clock.warning import ahead_notes
from clearledger.projections.net_log import NetLog


@dataclass(frozen=True)
class _Uploads(LocalFiles):
    """Gives access only to the files that came with the request."""

    names: frozenset[str] = frozenset()

    def path(self, file: str) -> Path:
        if file not in self.names:
            raise Refusal(Code.BAD_VALUE, "A request cannot name a file on the server.", "Upload the file.")
        return super().path(file)


class TokenHolder(NamedTuple):
    caller: Caller
    token_id: str


class Served(Ledger):
    @property
    def name(self) -> str:
        return self._store.name

    @property
    def actor(self) -> str:
        return str(self._signature("serve", None, None).actor)

    def acting_as(self, caller: Caller) -> Self:
        own = copy(self)
        own._actor = caller.user
        own._member = caller.member
        own._token = caller.token
        own._files = _Uploads()
        # Long work reports its progress often, so that is where it can be stopped.
        own._progress = lambda *_: stop_if_cancelled()
        return own

    def with_uploads(self, folder: Path, names: list[str]) -> Self:
        own = copy(self)
        own._files = _Uploads(folder, names=frozenset(names))
        return own

    def bearer(self, secret: str) -> TokenHolder | None:
        """Returns who holds a token, or None if it is not valid."""
        with self._store.reading() as log:
            issued = authenticate(NetLog.over(log), secret, datetime.now(UTC))
            if issued is None:
                return None
            return TokenHolder(caller_named(NetLog.over(log), issued.user, issued.token), issued.token)

    def signed_in(self, user: str, token: str | None) -> Caller | None:
        """Looks up a session's user afresh for each request, so that a revoked token or role takes effect at once."""
        with self._store.reading() as log:
            if token and not token_in_force(NetLog.over(log), token, datetime.now(UTC)):
                return None
            return caller_named(NetLog.over(log), user, token)

    def point(self, as_of: str | None = None, known_at: str | None = None) -> tuple[datetime, datetime, int]:
        """Resolves the times that a console page was given to an as-of time, a known time and a position."""
        asked = validated(Times, "show", {"as_of": as_of, "known_at": known_at}, subject="This page")
        with self._moment(asked) as moment:
            return stamp(moment)

    def event_page(self, wanted: Wanted) -> EventPage:
        return self._event_page(wanted)

    def last_observed(self, as_of: datetime, position: int) -> date | None:
        with self._store.reading() as log:
            entry = log.at(position).latest(SnapshotObserved, until=as_of)
            return day_of(entry.event.time) if entry else None

    def clock_notes(self) -> tuple[str, ...]:
        """The console pins each page's questions to a position, so their answers do not carry these."""
        with self._store.reading() as log:
            return ahead_notes(log, datetime.now(UTC))
