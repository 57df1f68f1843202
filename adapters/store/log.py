"""Reads the log through its index."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from operator import itemgetter
from typing import Any, cast

from sqlalchemy import Connection, Row, Select, bindparam, func, literal, select

from clearledger.adapters.store.carried import read_carried
from clearledger.adapters.store.damage import damaged
from clearledger.adapters.store.decoding import decode
from clearledger.adapters.store.index_versions import IndexVersions
from clearledger.adapters.store.schema import event_index, event_subjects, instant, microseconds
from clearledger.adapters.store.stored_bytes import read_checked, read_leaves, read_unchecked
from clearledger.adapters.store.supervision import stop_if_cancelled
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.clock.events import ClockReset
from clearledger.domain.events import Entry, Event
from clearledger.projections.log import CarriedForward, E, IndexEntry, Search, T
from clearledger.projections.subjects import is_known_kind

# This is under every database's limit on the parameters of one statement.
BATCH = 500
# How many events are held at once by work that reads through many.
PAGE = 64
# A search among this many positions or fewer reads them all, and not the whole history of its kinds.
SHORT_RANGE = 20_000
# A transaction that has decoded more events than this starts afresh, so that its memory does not grow with the log.
MOST_DECODED = 20_000

_index = event_index.c
# Each statement is built once, since building one takes longer than running it.
# Adding an empty string makes the planner use the range of positions, and not the whole index of kinds.
_KINDS_AFTER = select(_index.kind + "").distinct().where(_index.position > bindparam("after"))
_RESETS = select(_index.position, _index.known).where(_index.kind == ClockReset.kind)
_BOUNDS = {
    "stream": _index.stream == bindparam("stream"),
    "since": _index.effective >= bindparam("since"),
    "until": _index.effective <= bindparam("until"),
}


@dataclass(frozen=True)
class SqlLog:
    """The log up to one position, as one transaction sees it."""

    connection: Connection
    position: int
    decoded: dict[int, Entry[Event]] = field(default_factory=dict)
    """The events read so far in this transaction. Bulk events are left out, to bound memory."""
    index_versions: IndexVersions | None = None
    """None if every kind is known to be indexed as this release indexes it."""
    check_leaves: bool = True
    """False only if the caller has hashed every event itself, as `verify` does."""
    carried_through: int = 0
    """What was carried forward is read only up to this position. Format 1 has none, and `verify` trusts none."""

    def often_read_entries(self) -> dict[int, Entry[Event]]:
        """Returns the decoded events that are worth keeping for the next transaction."""
        return {
            position: entry
            for position, entry in self.decoded.items()
            if position <= self.position and entry.event.read_often
        }

    def stale_kinds(self, among: Collection[str] | None = None) -> frozenset[str]:
        """The kinds whose subjects an earlier release indexed. They are found by kind, and then read and filtered."""
        if self.index_versions is None:
            return frozenset()
        return self.index_versions.stale_kinds(among)

    def require_known_kinds(self, after: int) -> None:
        """Refuses an event of a later release's kind, which would otherwise be left out of answers unnoticed."""
        held = set(self.connection.scalars(_KINDS_AFTER, {"after": after}))
        if ReleaseRecorded.kind in held:
            # Reading it refuses a ledger that has moved on to a newer method.
            self.latest(ReleaseRecorded)
        unknown = [kind for kind in held if not is_known_kind(kind)]
        if not unknown:
            return
        first = select(func.min(_index.position)).where(_index.kind == min(unknown, key=str))
        position = self.connection.execute(first).scalar_one()
        # Reading the event refuses it as newer, if it is of the kind that the index says.
        self.entry(position)
        raise damaged(f"The index has the wrong kind for position {position}.")

    def at(self, position: int) -> "SqlLog":
        return replace(self, position=min(position, self.position))

    def entry(self, position: int) -> Entry[Event]:
        return self.entries([position])[0]

    def entries(self, positions: Sequence[int]) -> list[Entry[Event]]:
        """Returns the events at these positions, in the same order."""
        stop_if_cancelled()
        found = {position: self.decoded[position] for position in positions if position in self.decoded}
        unread = [position for position in positions if position not in found]
        if unread and len(self.decoded) > MOST_DECODED:
            self._forget_rarely_read()
        for start in range(0, len(unread), BATCH):
            for position, state in self._read(unread[start : start + BATCH]):
                entry = _decode_at(position, state)
                found[position] = entry
                if "columns" not in vars(entry.event):
                    self.decoded[position] = entry
        return [found[position] for position in positions]

    def stored(self, position: int) -> bytes:
        """Returns an event's stored bytes."""
        states = dict(self._read([position]))
        return states[position]

    def leaves(self) -> list[bytes]:
        return read_leaves(self.connection, self.position)

    def position_known_by(self, time: datetime) -> int:
        # Known times run backwards only at a reset of the clock, so the search keeps between two of those.
        query = select(_index.position).where(_index.known <= microseconds(time))
        for position, known in self.connection.execute(_RESETS):
            # Adding zero keeps the planner on the index of known times.
            if position > self.position:
                query = query.where(_index.position + 0 < position)
            elif known <= microseconds(time):
                query = query.where(_index.position + 0 >= position)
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
        positions: Collection[int]
        if subjects is None:
            positions = self._positions_by_kind(names, bounds)
        else:
            positions = self._positions_by_subject(names, bounds, subjects)
        return cast("list[Entry[E]]", self.entries(sorted(positions)))

    def latest(self, kind: type[E], *, stream: str | None = None, until: datetime | None = None) -> Entry[E] | None:
        bounds = _bounds(stream, None, until)
        position = self.connection.scalar(_latest_query(kind.kind, tuple(bounds)), bounds | {"end": self.position})
        if position is None:
            return None
        return cast("Entry[E]", self.entry(position))

    def search(self, search: Search) -> Iterator[Entry[Event]]:
        yield from self._in_pages([row.position for row in self._index_rows(search)])

    def index_entries(self, search: Search) -> list[IndexEntry]:
        columns = _index.kind, _index.effective, _index.known, _index.stream, _index.actor, _index.command_id
        return [
            IndexEntry(position, kind, instant(effective), instant(known), stream, actor, command_id)
            for position, kind, effective, known, stream, actor, command_id in self._index_rows(search, *columns)
        ]

    def carried(self, name: str, until: datetime | None) -> CarriedForward | None:
        if not self.carried_through:
            return None
        return read_carried(self.connection, name, min(self.position, self.carried_through), until)

    def _forget_rarely_read(self) -> None:
        for position in [position for position, entry in self.decoded.items() if not entry.event.read_often]:
            del self.decoded[position]

    def _read(self, positions: Sequence[int]) -> Iterator[tuple[int, bytes]]:
        if self.check_leaves:
            return read_checked(self.connection, positions)
        return read_unchecked(self.connection, positions)

    def _in_pages(self, positions: Sequence[int]) -> Iterator[Entry[Event]]:
        for start in range(0, len(positions), PAGE):
            yield from self.entries(positions[start : start + PAGE])

    def _positions_by_kind(self, kinds: tuple[str, ...], bounds: dict[str, object]) -> list[int]:
        return [position for position in self._all_positions_by_kind(kinds, bounds) if position <= self.position]

    def _all_positions_by_kind(self, kinds: tuple[str, ...], bounds: dict[str, object]) -> Sequence[int]:
        """Those after this log's position are among them."""
        return self.connection.scalars(_kind_query(kinds, tuple(bounds)), bounds).all()

    def _positions_by_subject(
        self, kinds: tuple[str, ...], bounds: dict[str, object], subjects: Collection[str]
    ) -> set[int]:
        stale = tuple(sorted(self.stale_kinds(kinds)))
        indexed = tuple(kind for kind in kinds if kind not in stale)
        wanted = sorted(subjects)
        found: set[int] = set()
        if indexed:
            query = _subject_query(indexed, tuple(bounds))
            for start in range(0, len(wanted), BATCH):
                found.update(self.connection.scalars(query, bounds | {"subjects": wanted[start : start + BATCH]}))
        if stale and wanted:
            found.update(self._having_subjects(self._positions_by_kind(stale, bounds), [wanted]))
        return {position for position in found if position <= self.position}

    def _having_subjects(self, positions: Sequence[int], groups: Sequence[Collection[str]]) -> set[int]:
        """Reads these events, and returns the positions of those that have a subject in every group."""
        wanted = [set(group) for group in groups]
        found = set()
        for entry in self._in_pages(positions):
            own = set(entry.event.subjects())
            if all(own & group for group in wanted):
                found.add(entry.position)
        return found

    def _index_rows(self, search: Search, *columns: Any) -> list[Row[Any]]:
        """Returns the position and these columns of each event that the search finds, in the search's order."""
        is_narrowed = search.subjects or search.stream or search.command_id_prefix
        if search.after and self.position - search.after <= SHORT_RANGE and not is_narrowed:
            query = _search_query(replace(search, kinds=None), columns)
            query = query.where(_index.position > search.after, _index.position <= self.position)
            if search.kinds is not None:
                query = query.where((_index.kind + "").in_(search.kinds))
        else:
            query = _search_query(search, columns)
        stale: frozenset[str] = frozenset()
        if search.subjects:
            stale = self.stale_kinds(search.kinds)
        if stale:
            indexed = query.where(_index.kind.not_in(sorted(stale)))
            rows = self._rows_in_range(_with_subjects(indexed, search), search)
            candidates = self._rows_in_range(query.where(_index.kind.in_(sorted(stale))), search)
            matching = self._having_subjects([row.position for row in candidates], search.subjects)
            rows += [row for row in candidates if row.position in matching]
        else:
            rows = self._rows_in_range(_with_subjects(query, search), search)
        return sorted(rows, key=itemgetter(0), reverse=search.newest_first)

    def _rows_in_range(self, query: Select[Any], search: Search) -> list[Row[Any]]:
        # Adding zero keeps the range from tempting the planner away from a better index.
        in_range = (_index.position + 0).between(search.after + 1, self.position)
        return list(self.connection.execute(query.where(in_range)).all())


def _decode_at(position: int, state: bytes) -> Entry[Event]:
    try:
        entry = decode(state)
    except (ValueError, ArithmeticError, TypeError):
        raise damaged(f"The event at position {position} cannot be read.") from None
    if entry.position != position:
        raise damaged(f"The event at position {position} was written for position {entry.position}.")
    return entry


def _bounds(stream: str | None, since: datetime | None, until: datetime | None) -> dict[str, object]:
    """Returns the values for those of `_BOUNDS` that were given."""
    bounds: dict[str, object] = {}
    if stream is not None:
        bounds["stream"] = stream
    if since is not None:
        bounds["since"] = microseconds(since)
    if until is not None:
        bounds["until"] = microseconds(until)
    return bounds


def _search_query(search: Search, columns: Sequence[Any]) -> Select[Any]:
    """Builds the query for all of a search but its subjects and its range of positions."""
    query = select(_index.position, *columns)
    if search.effective_since is not None:
        query = query.where(_index.effective >= microseconds(search.effective_since))
    if search.effective_until is not None:
        query = query.where(_index.effective <= microseconds(search.effective_until))
    if search.kinds is not None and search.subjects and search.effective_since is None:
        # This keeps the planner on the index of subjects, and off the whole history of these kinds.
        query = query.where((_index.kind + "").in_(search.kinds))
    elif search.kinds is not None:
        query = query.where(_index.kind.in_(search.kinds))
    if search.stream is not None:
        query = query.where(_index.stream == search.stream)
    if search.actor is not None:
        query = query.where(_index.actor == search.actor)
    if search.command_id_prefix:
        prefix = search.command_id_prefix
        query = query.where(_index.command_id >= prefix, _index.command_id <= prefix + "z")
    if search.known_since is not None:
        query = query.where(_index.known >= microseconds(search.known_since))
    return query


def _with_subjects(query: Select[Any], search: Search) -> Select[Any]:
    for group in search.subjects:
        positions = select(event_subjects.c.position).where(event_subjects.c.subject.in_(group))
        if search.kinds is not None:
            positions = positions.where(event_subjects.c.kind.in_(search.kinds))
        query = query.where(_index.position.in_(positions))
    return query


@cache
def _kind_query(kinds: tuple[str, ...], bounds: tuple[str, ...]) -> Select[Any]:
    query = select(_index.position).where(_index.kind.in_([literal(kind) for kind in kinds]))
    return query.where(*(_BOUNDS[name] for name in bounds))


@cache
def _subject_query(kinds: tuple[str, ...], bounds: tuple[str, ...]) -> Select[Any]:
    subjects = event_subjects.c
    query = select(subjects.position).join(event_index, _index.position == subjects.position)
    query = query.where(subjects.subject.in_(bindparam("subjects", expanding=True)))
    query = query.where(subjects.kind.in_([literal(kind) for kind in kinds]))
    return query.where(*(_BOUNDS[name] for name in bounds))


@cache
def _latest_query(kind: str, bounds: tuple[str, ...]) -> Select[Any]:
    # Adding zero keeps the planner on the index of effective times.
    query = select(_index.position).where(_index.kind == kind, _index.position + 0 <= bindparam("end"))
    query = query.where(*(_BOUNDS[name] for name in bounds))
    return query.order_by(_index.effective.desc(), _index.position.desc()).limit(1)
