"""Any view as a page, and the working behind a figure."""

from fastapi import APIRouter, Request, Response

from clearledger.adapters.api.questions import ViewFilters
from clearledger.adapters.http.console.screen import Screen
from clearledger.adapters.http.exchange import only
from clearledger.adapters.output.text import heading
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.audit.views import all_views

router = APIRouter()


def _view_named(request: Request) -> str:
    if (name := request.path_params["view"]) not in all_views():
        raise Refusal(Code.NOT_FOUND, "There is no such view.", "Choose one under Views.")
    return str(name)


@router.get("/console/views")
def views(request: Request) -> Response:
    screen = Screen.of(request)
    return screen.respond(
        "views.html", "Views", views=[view for name, view in all_views().items() if screen.may_see(name)]
    )


@router.get("/console/views/{view}")
def view(request: Request) -> Response:
    screen, chosen = Screen.of(request), all_views()[_view_named(request)]
    filters = only(screen.given, ViewFilters)
    grids = []
    notes = [chosen.summary]
    if filters.keys() >= set(chosen.required):
        found = screen.show(chosen.name, **filters)
        empty = "Nothing at this time. Try another as-of time" + (", or clear the filters." if filters else ".")
        grids = [screen.of_view(chosen.name, "", found, whole=len(chosen.columns) < 12, empty=empty)]
        notes = [*notes, *found.notes]
    return screen.respond("figures.html", heading(chosen.name), asks=chosen.filters, notes=notes, grids=grids)


@router.get("/console/explain/{view}")
def explain(request: Request) -> Response:
    screen, name = Screen.of(request), _view_named(request)
    found = screen.visit.ledger.explain(name, screen.given.get("key", ""), **screen.point)
    return screen.respond("working.html", "Working", working=found.working, view=name)
