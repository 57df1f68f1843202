"""What changed in a view between two moments, and the events that caused it."""

from collections.abc import Iterator

from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Refusal
from clearledger.projections.audit import history
from clearledger.projections.audit.row_causes import RowCauses
from clearledger.projections.document import Table
from clearledger.projections.figures import difference
from clearledger.projections.moment import Moment
from clearledger.projections.schema import MIXED, NUMBER, POSITIONS, TEXT, Schema
from clearledger.projections.tracing import traced
from clearledger.projections.view import Filters, Row, View

_BRIEF = ("key", "change", "field", "before", "after", "difference", "caused_by")
# `row` is what `explain` takes.
COLUMNS = Schema.of(
    key=TEXT, change=TEXT, field=TEXT, before=MIXED, after=MIXED, difference=NUMBER, caused_by=POSITIONS, row=TEXT
)


def changes(view: View, first: Moment, second: Moment, filters: Filters) -> dict[str, Table]:
    before, read_before = _read(view, first, filters)
    after, read_after = _read(view, second, filters)
    both_know = min(first.log.position, second.log.position)
    early = min(first.as_of, second.as_of)
    # A possible cause is an event that one answer read, and that was unknown or not yet effective for the other.
    between = (
        entry
        for moment, read in ((first, read_before), (second, read_after))
        for entry in read.values()
        if entry.envelope.effective <= moment.as_of and (entry.position > both_know or entry.envelope.effective > early)
    )
    row_causes = RowCauses(view, between, read_before | read_after)
    rows: list[Row] = []
    causes: dict[int, Entry[Event]] = {}
    for key in before | after:
        found = list(row_changes(view, before.get(key), after.get(key)))
        if not found:
            continue
        row = after.get(key) or before[key]
        own = {entry.position: entry for entry in row_causes.on(row)}
        causes |= own
        for change in found:
            rows.append(change | {"caused_by": tuple(own), "row": view.key_of(row)})
    later_log = max(first.log, second.log, key=lambda log: log.position)
    events = [history.row_of(later_log, causes[position]) for position in sorted(causes)]
    return {
        "rows": Table(COLUMNS, rows, "What changed. Where no event is named, only time has passed.", _BRIEF),
        "events": Table(history.COLUMNS, events, "The events that caused it.", history.BRIEF),
    }


def _read(view: View, moment: Moment, filters: Filters) -> tuple[dict[object, Row], dict[int, Entry[Event]]]:
    watched, read = traced(moment)
    try:
        return by_identity(view, view.answer(watched, filters).rows), read
    except Refusal as refusal:
        raise refusal.at(f"At position {moment.log.position}") from None


def by_identity(view: View, rows: list[Row]) -> dict[object, Row]:
    return {tuple(row[column] for column in view.identity): row for row in rows}


def fields_compared(view: View, is_in_both: bool) -> list[str]:
    """A row that is added or removed is shown briefly."""
    fields = [name for name in view.columns if name not in view.identity]
    if is_in_both:
        return fields
    return [name for name in fields if name in (view.brief or view.columns)] or [view.columns[0]]


def row_changes(view: View, before: Row | None, after: Row | None) -> Iterator[Row]:
    row = after or before or {}
    if before and after:
        change = "changed"
    elif after:
        change = "added"
    else:
        change = "removed"
    for name in fields_compared(view, is_in_both=change == "changed"):
        old = before[name] if before else None
        new = after[name] if after else None
        if old != new:
            values = {"before": old, "after": new, "difference": difference(old, new)}
            yield {"key": view.label_of(row), "change": change, "field": name, **values}
