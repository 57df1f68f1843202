"""The whole state at one moment: every view that needs no filter."""

from collections.abc import Sequence

from clearledger.domain.refusal import Refusal
from clearledger.projections.audit.views import all_views, view_named
from clearledger.projections.document import Table
from clearledger.projections.moment import Moment


def state_at(moment: Moment, names: Sequence[str] | None) -> tuple[dict[str, Table], list[str]]:
    """The tables, and a note for each view that cannot be worked out."""
    usual = [view for view in all_views().values() if not view.required and view.in_report]
    tables, notes = {}, []
    for view in map(view_named, names) if names else usual:
        try:
            tables[view.name] = Table(view.columns, view.answer(moment, {}).rows, view.summary, view.brief, view.totals)
        except Refusal as refusal:
            notes.append(f"The {view.name} view is left out. {refusal.cause}")
    return tables, notes
