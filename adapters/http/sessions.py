"""Console sessions, held in this server's memory. A cookie names one, and never holds a token."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from secrets import token_urlsafe
from threading import Lock

SESSION_LENGTH = timedelta(hours=12)
LINK_LENGTH = timedelta(minutes=10)
MOST_SESSIONS_EACH = 20


@dataclass(frozen=True)
class Session:
    user: str
    token: str | None
    """The id of the token that opened it."""
    expires: datetime
    csrf: str = field(default_factory=token_urlsafe)


class Sessions:
    def __init__(self) -> None:
        self._open: dict[str, Session] = {}
        self._links: dict[str, Session] = {}
        self._lock = Lock()

    def open(self, user: str, token: str | None) -> str:
        now = datetime.now(UTC)
        name = token_urlsafe()
        with self._lock:
            own = [key for key, each in self._open.items() if each.user == user]
            # The user's oldest sessions end, to leave room for this one.
            oldest = own[: -(MOST_SESSIONS_EACH - 1)]
            self._open = {key: each for key, each in self._open.items() if each.expires > now and key not in oldest}
            self._open[name] = Session(user, token, now + SESSION_LENGTH)
        return name

    def find(self, name: str) -> Session | None:
        session = self._open.get(name)
        if session and session.expires > datetime.now(UTC):
            return session
        return None

    def close(self, name: str) -> None:
        with self._lock:
            self._open.pop(name, None)

    def invite(self, user: str) -> str:
        """A code that signs in once, for whoever started the server."""
        code = token_urlsafe()
        self._links[code] = Session(user, None, datetime.now(UTC) + LINK_LENGTH)
        return code

    def accept(self, code: str) -> str | None:
        link = self._links.pop(code, None)
        if link and link.expires > datetime.now(UTC):
            return self.open(link.user, None)
        return None
