"""One event in full, with the figures just before it and just after."""

from collections.abc import Iterator
from dataclasses import replace

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.values.wording import listing
from clearledger.projections.audit import history
from clearledger.projections.audit.diff import by_identity, row_changes
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, entry_at
from clearledger.projections.moment import Moment
from clearledger.projections.schema import MIXED, NUMBER, TEXT, Schema
from clearledger.projections.subjects import event_kinds, subject_views
from clearledger.projections.view import Filters, Row, View, nothing_to_explain

COLUMNS = Schema.of(
    view=TEXT, figures=TEXT, key=TEXT, field=TEXT, before=MIXED, after=MIXED, difference=NUMBER, change=TEXT
)
FIELD_COLUMNS = Schema.of(field=TEXT, value=TEXT)


def decision_named(moment: Moment, name: str) -> Entry[Decision]:
    """Finds a decision by its position, or by the view whose figures it sets at the moment."""
    if name.isascii() and name.isdigit():
        return _decision_at(moment.log, int(name[:19]))
    finders = {view.name: view.decision for view in subject_views().values() if view.decision}
    if name not in finders:
        cause = f"{name} is not a position, or {listing((f'`{view}`' for view in finders), 'or')}."
        raise Refusal(Code.BAD_VALUE, cause, "Find a decision's position with `clearledger history --decisions`.")
    entry = finders[name](moment)
    if not entry:
        raise nothing_to_explain(moment, name)
    return entry


def _decision_at(log: Log, position: int) -> Entry[Decision]:
    entry = entry_at(log, position)
    if not isinstance(entry.event, Decision):
        cause = f"Position {position} holds no calculation: {entry.event.describe()}."
        raise Refusal(Code.BAD_VALUE, cause, f"Prove it with `clearledger prove --position {position}`.")
    return Entry(entry.envelope, entry.event)


def event_tables(log: Log, position: int) -> dict[str, Table]:
    entry = entry_at(log, position)
    # A field that was added after the event was written is not shown.
    stored = entry.event.model_dump(mode="json", exclude_unset=True)
    body = [{"field": name, "value": value} for name, value in _flattened(stored, "")]
    return {
        "event": Table(history.COLUMNS, [history.row_of(log, entry)], "", (*history.BRIEF, "effective", "source")),
        "rows": Table(COLUMNS, list(_effects(log, entry)), "The figures that it changed."),
        "fields": Table(FIELD_COLUMNS, body, "What it holds, other than packed columns."),
    }


def _flattened(value: object, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _flattened(each, f"{name}.{key}".lstrip("."))
    elif value is not None:
        yield name, str(value)


def _effects(log: Log, entry: Entry[Event]) -> Iterator[Row]:
    about = entry
    if isinstance(entry.event, EntryRetracted):
        about = log.entry(log.retractions.first(entry.event).position)
    kind = event_kinds()[type(about.event)]
    wanted = kind.view_filters(about.event) if kind.view_filters else {}
    for name in kind.moves:
        view = subject_views()[name]
        filters = {key: value for key, value in wanted.items() if key in view.filters}
        yield from _effects_on(view, log, entry, about, filters)


def _effects_on(view: View, log: Log, entry: Entry[Event], about: Entry[Event], filters: Filters) -> Iterator[Row]:
    """A decision is shown where it takes effect. A fact is shown when it became known, and what it restates too."""
    envelope = entry.envelope
    is_decision = isinstance(entry.event, Decision)
    as_of = about.envelope.effective
    if not is_decision and not view.is_of_one_day:
        as_of = max(as_of, envelope.known)
    together = log.retractions.run_of(entry.position) if isinstance(entry.event, EntryRetracted) else [entry]
    of_record: list[Row] = []
    for restated in (False, True):
        if restated and is_decision:
            break
        after = Moment(Facts(log.at(together[-1].position)), as_of, envelope.known, restated)
        before = replace(after, facts=Facts(log.at(together[0].position - 1)))
        heading = {"view": view.name, "figures": "restated" if restated else "of record"}
        try:
            old = by_identity(view, view.answer(before, filters).rows)
            new = by_identity(view, view.answer(after, filters).rows)
        except Refusal as refusal:
            yield dict.fromkeys(COLUMNS) | heading | {"after": refusal.cause}
            continue
        changes = [row for key in old | new for row in row_changes(view, old.get(key), new.get(key))]
        if changes != of_record:
            yield from (heading | row for row in changes)
        of_record = changes
