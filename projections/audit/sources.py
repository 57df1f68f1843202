"""The working of a row that lists facts: its values, and who recorded each event behind it."""

from datetime import datetime

from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step
from clearledger.projections.audit.row_causes import RowCauses
from clearledger.projections.moment import Moment
from clearledger.projections.subjects import event_kinds
from clearledger.projections.tracing import traced
from clearledger.projections.view import Row, View, nothing_to_explain, who_decided


def explanation(view: View, moment: Moment, key: str) -> Step:
    if view.explain:
        return view.explain(moment, key)
    return _sources(view, moment, key)


def _sources(view: View, moment: Moment, key: str) -> Step:
    moment, read = traced(moment)
    rows = view.answer(moment, {}).rows
    chosen = [row for row in rows if view.key_of(row) == key]
    if not chosen:
        raise nothing_to_explain(moment, view.name, key, map(view.key_of, rows))
    cited = [entry for entry in read.values() if event_kinds()[type(entry.event)].is_cited]
    so_far = [entry for entry in cited if entry.envelope.effective <= moment.as_of]
    causes = RowCauses(view, so_far, read)

    def working(row: Row) -> Step:
        steps = [
            step(name.replace("_", " ").capitalize(), _plain(value)) for name, value in row.items() if value is not None
        ]
        if view.workings:
            steps.extend(view.workings(moment, row))
        for entry in causes.on(row):
            steps.append(step(entry.event.describe(), None, who_decided(entry, "Recorded")))
        return step(f"{view.name.capitalize()}: {key}", None, *steps)

    if len(chosen) == 1:
        return working(chosen[0])
    return step(f"{key} has {count(len(chosen), 'row')}", None, *map(working, chosen))


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return clock_text(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value
