"""A log for work that goes through the whole history, and asks much the same of it at one position after another."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from clearledger.adapters.store.carried import END
from clearledger.adapters.store.log import SqlLog
from clearledger.domain.events import Entry, Event
from clearledger.projections.log import IndexEntry, Search

MOST_PACKED_BYTES = 96 * 2**20
# What a bulk event takes in memory, apart from its packed columns.
BYTES_OF_AN_ENTRY = 4096
MOST_QUERIES = 4096


@dataclass
class _Memory:
    bulk: dict[int, Entry[Event]] = field(default_factory=dict)
    bulk_bytes: int = 0
    positions: dict[object, list[int]] = field(default_factory=dict)
    index: dict[str, list[IndexEntry]] = field(default_factory=dict)


@dataclass(frozen=True)
class RememberingLog(SqlLog):
    """Nothing may be appended while it is in use. When its memory is full, it forgets everything and starts again."""

    memory: _Memory = field(default_factory=_Memory)

    def entries(self, positions: Sequence[int]) -> list[Entry[Event]]:
        memory = self.memory
        if memory.bulk_bytes > MOST_PACKED_BYTES:
            memory.bulk.clear()
            memory.bulk_bytes = 0
        held = [self.decoded.get(position) or memory.bulk.get(position) for position in positions]
        unread = [position for position, entry in zip(positions, held, strict=True) if entry is None]
        read = super().entries(unread)
        for entry in read:
            columns = vars(entry.event).get("columns")
            if columns is not None:
                memory.bulk[entry.position] = entry
                memory.bulk_bytes += len(columns.packed) + BYTES_OF_AN_ENTRY
        newly_read = iter(read)
        return [entry or next(newly_read) for entry in held]

    def index_entries(self, search: Search) -> list[IndexEntry]:
        """The latest events of one kind are asked for most often, so each such kind's index is read only once."""
        if search.kinds is None or len(search.kinds) != 1 or search != Search(search.kinds, after=search.after):
            return super().index_entries(search)
        (kind,) = search.kinds
        if kind not in self.memory.index:
            self.memory.index[kind] = SqlLog(self.connection, END).index_entries(Search([kind]))
        found = self.memory.index[kind]
        first, last = (bisect_right(found, each, key=attrgetter("position")) for each in (search.after, self.position))
        return found[first:last]

    def _all_positions_by_kind(self, kinds: tuple[str, ...], bounds: dict[str, object]) -> Sequence[int]:
        remembered = self.memory.positions
        key = kinds, tuple(bounds.items())
        if key not in remembered:
            if len(remembered) >= MOST_QUERIES:
                remembered.clear()
            remembered[key] = list(super()._all_positions_by_kind(kinds, bounds))
        return remembered[key]
