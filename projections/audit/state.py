"""The whole state at one moment: every view that needs no filter."""

from collections.abc import Sequence

from clearledger.domain.refusal import Refusal
from clearledger.projections.audit.views import VIEWS, view_named
from clearledger.projections.document import Table
from clearledger.projections.moment import Moment

# Raw values, and advice on what to check, are not state.
LEFT_OUT = ("observations", "peaks")


def state_at(moment: Moment, names: Sequence[str] | None) -> tuple[dict[str, Table], list[str]]:
    """The tables, and a note for each view that cannot be worked out."""
    usual = [view for view in VIEWS.values() if not view.required and view.name not in LEFT_OUT]
    tables, notes = {}, []
    for view in map(view_named, names) if names else usual:
        try:
            tables[view.name] = Table(view.columns, view.answer(moment, {}).rows, view.summary, view.brief, view.totals)
        except Refusal as refusal:
            notes.append(f"The {view.name} view is left out. {refusal.cause}")
    return tables, notes
