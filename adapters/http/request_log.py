"""A line on standard error for each request."""

import logging
import sys
from datetime import UTC, datetime
from urllib.parse import quote

requests = logging.getLogger("clearledger.requests")
LONGEST_PATH = 200
_SECRET = "cl_"


def log_to_standard_error() -> None:
    requests.handlers = [logging.StreamHandler(sys.stderr)]
    requests.setLevel(logging.INFO)
    requests.propagate = False


def log_request(user: str | None, method: str, path: str, status: int | None, started: datetime) -> None:
    """The query is left out, since a sign-in link is one. So is a token that someone has pasted into the path."""
    before, pasted, _ = path.partition(_SECRET)
    shown = quote(before, errors="replace")[:LONGEST_PATH] + ("..." if pasted else "")
    milliseconds = (datetime.now(UTC) - started).total_seconds() * 1000
    who = quote(user, safe="@") if user else "-"
    fields = f"{started:%Y-%m-%dT%H:%M:%SZ}", who, quote(method), shown, status or "-", f"{milliseconds:.0f}ms"
    requests.info("%s %s %s %s %s %s", *fields)
