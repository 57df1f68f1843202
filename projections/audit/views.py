"""Every view, by name: the subjects' own, and those that cover all subjects."""

from collections.abc import Mapping
from functools import cache

from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.wording import listing
from clearledger.projections.subjects import subject_view, subject_views
from clearledger.projections.view import View


@cache
def all_views() -> Mapping[str, View]:
    from clearledger.projections.audit.controls import CONTROLS, EXCEPTIONS
    from clearledger.projections.audit.due import DUE
    from clearledger.projections.audit.restatements import RESTATEMENTS

    return {view.name: view for view in (DUE, *subject_views().values(), RESTATEMENTS, CONTROLS, EXCEPTIONS)}


def find_view(name: str) -> View | None:
    """Loads only the view's own subject, if it has one."""
    return subject_view(name) or all_views().get(name)


def view_named(name: str) -> View:
    view = find_view(name)
    if view is None:
        cause = f"There is no view called {name}.{suggestion(name, all_views())}"
        raise Refusal(Code.BAD_VALUE, cause, f"Use {listing(all_views(), 'or')}.")
    return view
