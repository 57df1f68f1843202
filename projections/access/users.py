"""Who holds which role."""

from collections.abc import Iterator
from datetime import datetime

from clearledger.domain.access.events import RoleGranted, RoleRevoked, TokenIssued
from clearledger.domain.access.roles import Role
from clearledger.domain.events import Entry, subject
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.schema import TEXT, TIME, Schema
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View


def grants(
    log: Log, user: str | None = None, until: datetime | None = None
) -> dict[tuple[str, Role], Entry[RoleGranted]]:
    subjects = None if user is None else [subject("user", user)]
    changes = log.select(RoleGranted, RoleRevoked, subjects=subjects, until=until)
    latest = {(entry.event.user, entry.event.role): entry for entry in changes}
    return {key: entry for key, entry in sorted(latest.items()) if not isinstance(entry.event, RoleRevoked)}


def names_ever(log: Log) -> list[str]:
    """Everyone who has ever held a role or a token."""
    entries: list[Entry[RoleGranted | TokenIssued]] = log.select(RoleGranted, TokenIssued)
    return sorted({entry.event.user for entry in entries})


def _rows(moment: Moment, _: Filters) -> Iterator[Row]:
    for (user, role), entry in grants(moment.log, until=moment.as_of).items():
        yield {
            "user": user,
            "role": str(role),
            "member": entry.event.member,
            "since": entry.envelope.known,
            "granted_by": entry.envelope.actor,
        }


USERS = View(
    "users",
    "Who holds which role.",
    Schema.of(user=TEXT, role=TEXT, member=TEXT, since=TIME, granted_by=TEXT),
    _rows,
    identity=("user", "role"),
    about=(("user", "user"),),
    key="a user",
    access=STAFF_ONLY,
)
