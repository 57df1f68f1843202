"""Reading the log through its index."""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from operator import itemgetter
from typing import Any, cast

from sqlalchemy import Connection, Select, bindparam, func, literal, select

from clearledger.adapters.store.decoding import decode
from clearledger.adapters.store.schema import event_index, event_subjects, events, instant, merkle_leaves, microseconds
from clearledger.domain.access.events import RoleGranted
from clearledger.domain.events import Entry, Event
from clearledger.domain.members.events import AccountsRecorded, MemberRecorded
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.projections.log import E, IndexEntry, Search, T
from clearledger.projections.subjects import event_types

# Under every database's limit on the parameters of one statement.
BATCH = 500
PAGE = 64
LASTING = AccountsRecorded, MemberRecorded, RuleAdopted, RoleGranted

_index = event_index.c
# Each statement is built once, since building one takes longer than running it.
_STORED = select(events.c.id, events.c.state).where(events.c.id.in_(bindparam("positions", expanding=True)))
# Joined to nothing, so that the planner takes the range of positions and not the whole index of kinds.
_KINDS_AFTER = select(_index.kind + "").distinct().where(_index.position > bindparam("after"))
_BOUNDS = {
    "stream": _index.stream == bindparam("stream"),
    "since": _index.effective >= bindparam("since"),
    "until": _index.effective <= bindparam("until"),
}


def damaged(cause: str) -> Refusal:
    fix = (
        "Run `clearledger verify`. If only the index is at fault, run `clearledger rebuild`; if not, restore a backup."
    )
    return Refusal(Code.DAMAGED_LEDGER, cause, fix)


@dataclass(frozen=True)
class SqlLog:
    connection: Connection
    position: int
    decoded: dict[int, Entry[Event]] = field(default_factory=dict)
    """Lives as long as one transaction. Bulk events stay out of it, to bound memory."""

    def lasting(self) -> dict[int, Entry[Event]]:
        """What is worth keeping for the next transaction: the roster and rules, which nearly everything reads."""
        return {
            p: entry for p, entry in self.decoded.items() if p <= self.position and isinstance(entry.event, LASTING)
        }

    def require_known_kinds(self, after: int) -> None:
        """Events are read by kind, so one of a later release would otherwise be left out of an answer unseen."""
        for kind in sorted(set(self.connection.scalars(_KINDS_AFTER, {"after": after})) - set(event_types()), key=str):
            position = self.connection.execute(
                select(func.min(_index.position)).where(_index.kind == kind)
            ).scalar_one()
            self.entry(position)  # Refuses, if the event is what the index says.
            raise damaged(f"The index has the wrong kind for position {position}.")

    def at(self, position: int) -> "SqlLog":
        return replace(self, position=min(position, self.position))

    def entry(self, position: int) -> Entry[Event]:
        return self._entries([position])[0]

    def stored(self, position: int) -> bytes:
        return bytes(self.connection.execute(select(events.c.state).where(events.c.id == position)).scalar_one())

    def leaves(self) -> list[bytes]:
        held = merkle_leaves.c
        return list(
            self.connection.scalars(select(held.leaf).where(held.position <= self.position).order_by(held.position))
        )

    def position_known_by(self, time: datetime) -> int:
        # Known times never run backwards, so what was known by a time is a prefix of the log.
        query = select(_index.position).where(_index.known <= microseconds(time))
        found = self.connection.scalar(query.order_by(_index.known.desc(), _index.position.desc()).limit(1))
        return min(found or 0, self.position)

    def memo(self, key: Hashable, work: Callable[[], T]) -> T:
        return work()

    def select(
        self,
        *kinds: type[E],
        subjects: Collection[str] | None = None,
        stream: str | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> list[Entry[E]]:
        names = tuple(kind.kind for kind in kinds)
        bounds = _bounds(stream, since, until)
        query = _selecting(names, tuple(bounds), subjects is not None)
        wanted = [""] if subjects is None else sorted(subjects)
        batches = (bounds | {"subjects": wanted[start : start + BATCH]} for start in range(0, len(wanted), BATCH))
        found = {position for values in batches for position in self.connection.scalars(query, values)}
        return cast("list[Entry[E]]", self._entries(sorted(p for p in found if p <= self.position)))

    def latest(self, kind: type[E], *, stream: str | None = None, until: datetime | None = None) -> Entry[E] | None:
        bounds = _bounds(stream, None, until)
        position = self.connection.scalar(_latest(kind.kind, tuple(bounds)), bounds | {"end": self.position})
        return None if position is None else cast("Entry[E]", self.entry(position))

    def search(self, search: Search) -> Iterator[Entry[Event]]:
        positions = [row[0] for row in self._found(search)]
        for start in range(0, len(positions), PAGE):
            yield from self._entries(positions[start : start + PAGE])

    def index_entries(self, search: Search) -> list[IndexEntry]:
        rows = self._found(search, _index.kind, _index.effective, _index.known)
        return [
            IndexEntry(position, kind, instant(effective), instant(known)) for position, kind, effective, known in rows
        ]

    def _found(self, search: Search, *columns: Any) -> list[Any]:
        bounds = _bounds(None, search.effective_since, search.effective_until)
        query = select(_index.position, *columns).where(*(_BOUNDS[name] for name in bounds))
        if search.kinds is not None:
            query = query.where(_index.kind.in_(search.kinds))
        for subjects in search.subjects:
            filed = select(event_subjects.c.position).where(event_subjects.c.subject.in_(subjects))
            query = query.where(_index.position.in_(filed))
        if search.actor is not None:
            query = query.where(_index.actor == search.actor)
        if prefix := search.command_id_prefix:
            query = query.where(_index.command_id >= prefix, _index.command_id <= prefix + "z")
        if search.known_since:
            query = query.where(_index.known >= microseconds(search.known_since))
        # Bounded here and not in SQL, where a range of positions would tempt the planner from a better index.
        rows = [row for row in self.connection.execute(query, bounds) if search.after < row[0] <= self.position]
        return sorted(rows, key=itemgetter(0), reverse=search.newest_first)

    def _entries(self, positions: list[int]) -> list[Entry[Event]]:
        found = {position: self.decoded[position] for position in positions if position in self.decoded}
        missing = [position for position in positions if position not in found]
        for start in range(0, len(missing), BATCH):
            for position, stored in self.connection.execute(_STORED, {"positions": missing[start : start + BATCH]}):
                found[position] = entry = _decoded(position, stored)
                if not hasattr(entry.event, "columns"):
                    self.decoded[position] = entry
        if lost := [position for position in missing if position not in found]:
            raise damaged(f"The event at position {lost[0]} is missing.")
        return [found[position] for position in positions]


def _decoded(position: int, stored: bytes) -> Entry[Event]:
    try:
        entry = decode(stored)
    except (ValueError, ArithmeticError, TypeError):
        raise damaged(f"The event at position {position} cannot be read.") from None
    if entry.position != position:
        raise damaged(f"The event at position {position} was written for position {entry.position}.")
    return entry


def _bounds(stream: str | None, since: datetime | None, until: datetime | None) -> dict[str, object]:
    values = {"stream": stream, "since": since and microseconds(since), "until": until and microseconds(until)}
    return {name: value for name, value in values.items() if value is not None}


@cache
def _selecting(kinds: tuple[str, ...], bounds: tuple[str, ...], by_subject: bool) -> Select[Any]:
    filed, names = event_subjects.c, [literal(kind) for kind in kinds]
    query = select(_index.position).where(_index.kind.in_(names))
    if by_subject:
        query = select(filed.position).join(event_index, _index.position == filed.position)
        query = query.where(filed.subject.in_(bindparam("subjects", expanding=True)), filed.kind.in_(names))
    return query.where(*(_BOUNDS[name] for name in bounds))


@cache
def _latest(kind: str, bounds: tuple[str, ...]) -> Select[Any]:
    query = select(_index.position).where(_index.kind == kind, _index.position + 0 <= bindparam("end"))
    query = query.where(*(_BOUNDS[name] for name in bounds))
    return query.order_by(_index.effective.desc(), _index.position.desc()).limit(1)
