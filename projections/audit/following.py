"""The events after a position, for a program that keeps up with the log.

Each is given as it was recorded, so it is the same whenever it is read. A repair comes later, as an event of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from clearledger.domain.events import Entry, Event
from clearledger.projections.audit import history
from clearledger.projections.audit.member_scope import MemberScope
from clearledger.projections.log import Search, StoredLog
from clearledger.projections.schema import COUNT, FLAG, OBJECT, POSITION, TEXT, TIME, Schema
from clearledger.projections.view import Row

COLUMNS = Schema.of(
    position=POSITION,
    kind=TEXT,
    version=COUNT,
    stream=TEXT,
    stream_version=COUNT,
    effective=TIME,
    known=TIME,
    recorded=TIME,
    backfilled=FLAG,
    actor=TEXT,
    command=TEXT,
    command_id=TEXT,
    reason=TEXT,
    source=TEXT,
    options=TEXT,
    what=TEXT,
    body=OBJECT,
    bulk_rows=COUNT,
    bulk=OBJECT,
)
# A page ends early once it holds this many rows of bulk events, to bound its memory.
MOST_BULK_ROWS = 100_000
# The index is searched for a kind in stretches of this many positions, so that a page need not search to the end.
_STRETCH = 2000


@dataclass(frozen=True)
class Wanted:
    after: int
    limit: int
    kind: str | None
    bulk: bool


def events_after(log: StoredLog, wanted: Wanted) -> list[Row]:
    """One page of events. It is empty only if no more of them follow."""
    rows = []
    bulk_rows = 0
    for entry in islice(_entries(log, wanted), wanted.limit):
        row = _row_of(entry, wanted.bulk)
        rows.append(row)
        if row["bulk"]:
            bulk_rows += row["bulk_rows"]
        if bulk_rows >= MOST_BULK_ROWS:
            break
    return rows


def members_events_after(scope: MemberScope, wanted: Wanted) -> list[Row]:
    """A member's user gets just what its history shows. A body or a stream's name may concern other members."""
    rows = scope.history(history.HistoryFilters(after=wanted.after, limit=wanted.limit, kind=wanted.kind))
    return [{column: row.get(column) for column in COLUMNS} for row in rows]


def _entries(log: StoredLog, wanted: Wanted) -> Iterator[Entry[Event]]:
    kinds = history.kinds_named(wanted.kind)
    stretch = _STRETCH if kinds else wanted.limit
    for start in range(wanted.after, log.position, stretch):
        yield from log.at(start + stretch).search(Search(kinds, after=start))


def _row_of(entry: Entry[Event], with_bulk: bool) -> Row:
    event = entry.event
    # The body of an older event has been brought up to this release's version.
    values = {**vars(entry.envelope), "version": event.version}
    values["what"] = event.describe()
    values["body"] = event.model_dump(mode="json")
    if hasattr(event, "columns"):
        values["bulk_rows"] = len(event.columns)
        if with_bulk:
            values["bulk"] = event.columns.as_lists()
    return {column: values.get(column) for column in COLUMNS}
