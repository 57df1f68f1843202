"""Routes that read: one for each view and for its working, and history, differences and reports."""

from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from clearledger.adapters.api.questions import (
    DiffQuestion,
    HistoryQuestion,
    Key,
    ReportQuestion,
    ViewFilters,
    ViewQuestion,
)
from clearledger.adapters.http.describing import described, fields_of
from clearledger.adapters.http.exchange import (
    LARGEST_PAGE,
    PAGE_SIZE,
    Output,
    Paging,
    answer,
    as_json,
    format_of,
    in_order,
    only,
    paging_of,
    query_of,
    with_rows,
)
from clearledger.adapters.http.gate import visit_of
from clearledger.adapters.output.reports import answer_report, document_report, explanation_report
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.audit import history
from clearledger.projections.audit.views import all_views
from clearledger.projections.view import View

router = APIRouter()


def _onward(request: Request, **changes: object) -> str:
    return f"{request.url.path}?{urlencode(query_of(request) | changes)}"


def position_in(request: Request) -> int:
    text = request.path_params["position"]
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise Refusal(Code.NOT_FOUND, "A position is a whole number.", "Find it in the history.")
    return int(text)


def _add(view: View) -> None:
    filters = fields_of(ViewFilters, only=view.filters)

    @router.get(
        f"/views/{view.name}",
        **described(view.summary, "Views", query=fields_of(ViewQuestion, Paging) | filters, columns=view.columns),
    )
    def show(request: Request) -> Response:
        values = query_of(request)
        paging = paging_of(only(values, ViewQuestion, Paging, ViewFilters))
        found = visit_of(request).ledger.show(view.name, **values)
        report = answer_report(view.name, found)
        rows = in_order(found.rows, found.columns, paging.sort)
        if paging.format != "json":
            return answer(with_rows(report, rows), paging.format, view.name)
        end = paging.page * paging.page_size
        pinned = {"as_of": found.as_of.isoformat(), "known_at": found.position, "page": paging.page + 1}
        more = {"total": len(rows), "next": _onward(request, **pinned) if end < len(rows) else None}
        return as_json(with_rows(report, rows[end - paging.page_size : end]).content() | more)

    about = f"The working behind a row of {view.name}." + (f" The key is {view.key}." if view.key else "")

    @router.get(f"/explain/{view.name}", **described(about, "Workings", query=fields_of(Key, ViewQuestion, Output)))
    def explain(request: Request) -> Response:
        values = query_of(request)
        form, key = format_of(values), values.pop("key", "")
        found = visit_of(request).ledger.explain(view.name, key, **only(values, ViewQuestion))
        return answer(explanation_report(found, 0), form, "working")

    about = f"What changed in {view.name} between two points, and the events that caused it."

    @router.get(
        f"/diff/{view.name}", **described(about, "Differences", query=fields_of(DiffQuestion, Output) | filters)
    )
    def diff(request: Request) -> Response:
        ledger, values = visit_of(request).whole_ledger, query_of(request)
        form = format_of(values)
        return answer(document_report(ledger.diff(view.name, **only(values, DiffQuestion, ViewFilters))), form, "diff")


for _view in all_views().values():
    _add(_view)


@router.get(
    "/history",
    **described(
        "Events in log order. JSON has 1,000 unless you give `limit` or `last`, and at most 10,000: follow `next`.",
        "History",
        query=fields_of(HistoryQuestion, Output),
        columns=history.COLUMNS,
    ),
)
def events(request: Request) -> Response:
    values = query_of(request)
    form = format_of(values)
    asked = validated(HistoryQuestion, "history", values)
    if form != "json":
        return answer(answer_report("History", visit_of(request).ledger.history(**values)), form, "history")
    size = min(asked.last or asked.limit or PAGE_SIZE, LARGEST_PAGE)
    found = visit_of(request).ledger.history(**values | {"limit": None, "last" if asked.last else "limit": size + 1})
    rows = found.rows[-size:] if asked.last else found.rows[:size]
    onward = None
    if len(found.rows) > size:
        edge = {"before": rows[0]["position"]} if asked.last else {"after": rows[-1]["position"]}
        onward = _onward(request, known_at=found.position, **edge)
    return as_json(with_rows(answer_report("History", found), rows).content() | {"next": onward})


@router.get(
    "/events/{position}",
    **described(
        "One event, with the figures before and after it.",
        "History",
        query=fields_of(Output),
        path={"position": "Its position."},
    ),
)
def event(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    form = format_of(only(query_of(request), Output))
    return answer(document_report(ledger.event(position_in(request))), form, "event")


@router.get("/report", **described("Every view at one moment.", "Views", query=fields_of(ReportQuestion, Output)))
def report(request: Request) -> Response:
    ledger, values = visit_of(request).whole_ledger, query_of(request)
    form = format_of(values)
    return answer(document_report(ledger.report(**only(values, ReportQuestion))), form, "report")
