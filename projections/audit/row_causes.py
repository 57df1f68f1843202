"""Which of the events that a view read bear on one of its rows."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined, SeriesListed
from clearledger.domain.events import Entry, Event, subject
from clearledger.projections.view import Row, View


class RowCauses:
    """An event is another row's if it is filed under subjects of the kind that rows are about, but not this row's."""

    def __init__(self, view: View, entries: Iterable[Entry[Event]], read: Mapping[int, Entry[Event]]) -> None:
        """`read` is all that the view read, of which `entries` are the events in question."""
        self._view, self._read = view, read
        self._entries = {entry.position: entry for entry in entries}

    def on(self, row: Row) -> list[Entry[Event]]:
        own = set(self._entries)
        for kind, column in self._view.about:
            if kind == "positions":
                own &= {*row[column], row["position"]}
            elif row.get(column) is not None:
                own -= self._filed[kind][""] - self._filed[kind].get(str(row[column]), set())
        return [self._entries[position] for position in sorted(own)]

    @cached_property
    def _filed(self) -> dict[str, dict[str, set[int]]]:
        """Positions by kind of subject and then by subject. The empty subject has all of that kind."""
        filed: dict[str, dict[str, set[int]]] = {kind: {"": set()} for kind, _ in self._view.about}
        for position, entry in self._entries.items():
            for each in (
                ()
                if isinstance(entry.event, self._view.bearing_on_all)
                else self._subjects(entry.event, "series" in filed)
            ):
                kind, _, key = each.partition(":")
                if kind in filed:
                    filed[kind][""].add(position)
                    filed[kind].setdefault(key, set()).add(position)
        return filed

    def _subjects(self, event: Event, by_series: bool) -> Iterable[str]:
        if by_series and isinstance(event, SeriesListed):
            return (subject("series", series.id) for series in event.series())
        if by_series and isinstance(event, ContractsDetermined | ActionAnnounced):
            # An announcement bears on the series that its action has adjusted.
            own = [event] if isinstance(event, ContractsDetermined) else [e.event for e in self._read.values()]
            adjusted = (
                e.columns.texts("series")
                for e in own
                if isinstance(e, ContractsDetermined) and e.stream == event.stream
            )
            return [subject("series", "none"), *(subject("series", identity) for each in adjusted for identity in each)]
        # A stream such as `override/O1` names its subject too.
        return (*event.subjects(), event.stream.replace("/", ":", 1))
