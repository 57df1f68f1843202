"""The working of a row that lists facts: its values, and who recorded each event behind it."""

from datetime import datetime

from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step
from clearledger.projections.audit.row_causes import RowCauses
from clearledger.projections.audit.tracing import traced
from clearledger.projections.moment import Moment
from clearledger.projections.subjects import event_kinds
from clearledger.projections.view import Row, View, nothing_to_explain, who_decided


def explanation(view: View, moment: Moment, key: str) -> Step:
    return view.explain(moment, key) if view.explain else _sources(view, moment, key)


def _sources(view: View, moment: Moment, key: str) -> Step:
    moment, read = traced(moment)
    rows = view.answer(moment, {}).rows
    if not (chosen := [row for row in rows if view.key_of(row) == key]):
        raise nothing_to_explain(moment, view.name, key, map(view.key_of, rows))
    cited = [entry for entry in read.values() if event_kinds()[type(entry.event)].is_cited]
    so_far = [entry for entry in cited if entry.envelope.effective <= moment.as_of]
    causes = RowCauses(view, so_far, read)

    def working(row: Row) -> Step:
        values = {name: clock_text(v) if isinstance(v, datetime) else v for name, v in row.items() if v is not None}
        return step(
            f"{view.name.capitalize()}: {key}",
            None,
            *(step(name.replace("_", " ").capitalize(), _plain(value)) for name, value in values.items()),
            *(view.workings(moment, row) if view.workings else ()),
            *(step(entry.event.describe(), None, who_decided(entry, "Recorded")) for entry in causes.on(row)),
        )

    if len(chosen) == 1:
        return working(chosen[0])
    return step(f"{key} has {count(len(chosen), 'row')}", None, *map(working, chosen))


def _plain(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value
