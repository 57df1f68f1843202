"""The figures that one event changed: row by row, or summed up where it changed very many."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.refusal import Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.projections.audit.diff import by_identity, fields_compared, row_changes
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.readers import is_read_by
from clearledger.projections.schema import COUNT, MIXED, MONEY, NUMBER, TEXT, Schema
from clearledger.projections.subjects import event_kinds, subject_views
from clearledger.projections.view import Filters, Row, View

COLUMNS = Schema.of(
    view=TEXT, figures=TEXT, key=TEXT, field=TEXT, before=MIXED, after=MIXED, difference=NUMBER, change=TEXT
)
SUMMARY_COLUMNS = Schema.of(
    view=TEXT, figures=TEXT, field=TEXT, rows=COUNT, before=MONEY, after=MONEY, difference=MONEY
)
# A view's rows are listed one by one up to this many, which is enough for a row for each member.
MOST_LISTED = 250

# One row, before and after. None means that it is not there.
_Pair = tuple[Row | None, Row | None]


@dataclass
class Effects:
    rows: list[Row] = field(default_factory=list)
    summarised: list[Row] = field(default_factory=list)


def effects_of(log: Log, entry: Entry[Event], whose: Filters, full: bool) -> Effects:
    """With `full`, each view is read whole, and every change is listed."""
    about = entry
    if isinstance(entry.event, EntryRetracted):
        about = log.entry(log.retractions.first(entry.event).position)
    kind = event_kinds()[type(about.event)]
    wanted = kind.view_filters(about.event) if kind.view_filters else {}
    effects = Effects()
    for name in kind.moves:
        view = subject_views()[name]
        if not set(whose).issubset(view.filters):
            continue
        filters = {key: value for key, value in {**wanted, **whose}.items() if key in view.filters}
        of_record: list[_Pair] = []
        for before, after in _moments(view, log, entry, about, full):
            heading = {"view": view.name, "figures": "restated" if after.restated else "of record"}
            try:
                pairs = _changed(view, about.event, before, after, filters, full)
            except Refusal as refusal:
                effects.rows.append(dict.fromkeys(COLUMNS) | heading | {"after": refusal.cause})
                continue
            if after.restated and _are_alike(view, pairs, of_record):
                continue
            if len(pairs) > MOST_LISTED and not (full or whose):
                effects.summarised += [heading | row for row in _summary(view, pairs)]
            else:
                effects.rows += [heading | row for row in _listed(view, pairs)]
            of_record = pairs
    return effects


def _moments(
    view: View, log: Log, entry: Entry[Event], about: Entry[Event], full: bool
) -> Iterator[tuple[Moment, Moment]]:
    """A decision is shown where it takes effect. A fact is shown when it became known, and what it restates too."""
    envelope = entry.envelope
    is_decision = isinstance(entry.event, Decision)
    as_of = about.envelope.effective
    if not is_decision and not view.is_of_one_day:
        as_of = max(as_of, envelope.known)
    together = log.retractions.run_of(entry.position) if isinstance(entry.event, EntryRetracted) else [entry]
    after = Moment(Facts(log.at(together[-1].position)), as_of, envelope.known)
    before = replace(after, facts=Facts(log.at(together[0].position - 1)))
    yield before, after
    if is_decision:
        return
    if full or view.restates is None or is_read_by(before, view.restates, about):
        yield replace(before, restated=True), replace(after, restated=True)


def _changed(view: View, event: Event, before: Moment, after: Moment, filters: Filters, full: bool) -> list[_Pair]:
    if view.rows_moved and not full:
        rows = [view.rows_among(each, filters) for each in view.rows_moved(event, before, after, filters)]
    else:
        rows = [view.answer(moment, filters).rows for moment in (before, after)]
    old, new = (by_identity(view, each) for each in rows)
    return [(old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)]


def _are_alike(view: View, ours: Sequence[_Pair], theirs: Sequence[_Pair]) -> bool:
    if len(ours) != len(theirs):
        return False
    return all(a == b or _listed(view, [a]) == _listed(view, [b]) for a, b in zip(ours, theirs, strict=True))


def _listed(view: View, pairs: Sequence[_Pair]) -> list[Row]:
    return [row for old, new in pairs for row in row_changes(view, old, new)]


def _summary(view: View, pairs: Sequence[_Pair]) -> Iterator[Row]:
    """For each field, how many rows it changed in. An amount also has its totals over those rows."""
    changed = [(old, new) for old, new in pairs if old and new]
    added_or_removed = [(old or {}, new or {}) for old, new in pairs if not (old and new)]
    for name in view.columns:
        compared = changed
        if name in fields_compared(view, is_in_both=False):
            compared = changed + added_or_removed
        values = [(old.get(name), new.get(name)) for old, new in compared if old.get(name) != new.get(name)]
        if not values:
            continue
        row = dict.fromkeys(("field", "rows", "before", "after", "difference")) | {"field": name, "rows": len(values)}
        if view.columns.types[name] == MONEY:
            before, after = (_total(side) for side in zip(*values, strict=True))
            row |= {"before": before, "after": after, "difference": (after or 0) - (before or 0)}
        yield row


def _total(amounts: Sequence[Decimal | None]) -> Decimal | None:
    given = [amount for amount in amounts if amount is not None]
    if not given:
        return None
    return sum(given, Decimal(0))
