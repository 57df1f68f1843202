"""Which of the events that a view read bear on one of its rows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from clearledger.domain.events import Entry, Event, subject
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.projections.view import Row, View


class RowCauses:
    """Keeps the events that are tagged with a row's own member, account or the like, and those with no such tag."""

    def __init__(self, view: View, entries: Iterable[Entry[Event]], read: Mapping[int, Entry[Event]]) -> None:
        """`entries` are the events in question, and `read` is all that the view read."""
        self._view = view
        self._read = read
        self._entries = {entry.position: entry for entry in entries}

    def on(self, row: Row) -> list[Entry[Event]]:
        own = set(self._entries)
        for kind, column in self._view.about:
            if kind == "positions":
                own &= {*row[column], row["position"]}
            elif row.get(column) is not None:
                of_any_row = self._tagged[kind]
                of_this_row = self._tagged[subject(kind, row[column])]
                own -= of_any_row - of_this_row
        return [self._entries[position] for position in sorted(own)]

    @cached_property
    def _tagged(self) -> dict[str, set[int]]:
        """The positions that have each tag, such as `member:M01`, and each kind of tag, such as `member`."""
        kinds = {kind for kind, _ in self._view.about}
        tagged: dict[str, set[int]] = defaultdict(set)
        for position, entry in self._entries.items():
            for tag in self._tags_of(entry.event):
                kind = tag.partition(":")[0]
                if kind in kinds:
                    tagged[kind].add(position)
                    tagged[tag].add(position)
        return tagged

    def _tags_of(self, event: Event) -> Iterable[str]:
        if isinstance(event, self._view.bearing_on_all):
            return ()
        if isinstance(event, EntryRetracted) and event.of_kind in [each.kind for each in self._view.bearing_on_all]:
            return ()
        if self._view.tags_of:
            tags = self._view.tags_of(event, (entry.event for entry in self._read.values()))
            if tags is not None:
                return tags
        # A stream such as `override/O1` names its subject too.
        return (*event.subjects(), event.stream.replace("/", ":", 1))
