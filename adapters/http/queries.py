"""Routes that read: one for each view and for its working, and history, differences and reports."""

from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from clearledger.adapters.api.questions import (
    DiffQuestion,
    EventQuestion,
    FollowQuestion,
    HistoryQuestion,
    Key,
    ReportQuestion,
    StatementQuestion,
    ViewFilters,
    ViewQuestion,
)
from clearledger.adapters.http.describing import described, fields_of, in_any_format, in_json
from clearledger.adapters.http.exchange import (
    LARGEST_PAGE,
    PAGE_SIZE,
    EventPaging,
    Output,
    Paging,
    answer,
    as_json,
    format_of,
    only,
    paging_of,
    query_of,
    sorted_rows,
    taken,
    with_rows,
)
from clearledger.adapters.http.gate import visit_of
from clearledger.adapters.http.json_schemas import title_of
from clearledger.adapters.http.workload import HEAVY, READING, heavy_if_downloaded, in_lane
from clearledger.adapters.output.reports import answer_report, document_report, explanation_report
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.audit.following import Wanted
from clearledger.projections.audit.views import all_views
from clearledger.projections.view import View

router = APIRouter()


def _url_with(request: Request, **changes: object) -> str:
    return f"{request.url.path}?{urlencode(query_of(request) | changes)}"


def position_in(request: Request) -> int:
    text = request.path_params["position"]
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise Refusal(Code.NOT_FOUND, "A position is a whole number.", "Find it in the history.")
    return int(text)


def _add(view: View) -> None:
    filters = fields_of(ViewFilters, only=view.filters)
    page_of_rows = in_any_format(f"{title_of(view.name)}Page")
    lane = HEAVY if view.is_of_a_period else READING

    @router.get(
        f"/views/{view.name}",
        **described(view.summary, "Views", page_of_rows, query=fields_of(ViewQuestion, Paging) | filters),
    )
    @in_lane(lane)
    def show(request: Request) -> Response:
        values = query_of(request)
        paging = paging_of(only(values, ViewQuestion, Paging, ViewFilters))
        found = visit_of(request).ledger.show(view.name, **values)
        report = answer_report(view.name, found)
        rows = sorted_rows(found.rows, found.columns, paging.sort)
        if paging.format != "json":
            return answer(with_rows(report, rows), paging.format, view.name)
        end = paging.page * paging.page_size
        next_url = None
        if end < len(rows):
            next_url = _url_with(request, as_of=found.as_of.isoformat(), known_at=found.position, page=paging.page + 1)
        page = with_rows(report, rows[end - paging.page_size : end])
        return as_json(page.content() | {"total": len(rows), "next": next_url})

    about = f"The working behind a row of {view.name}."
    if view.key:
        about += f" The key is {view.key}."

    @router.get(
        f"/explain/{view.name}",
        **described(about, "Workings", in_any_format("Explanation"), query=fields_of(Key, ViewQuestion, Output)),
    )
    @in_lane(lane)
    def explain(request: Request) -> Response:
        values = query_of(request)
        form = format_of(values)
        key = values.pop("key", "")
        found = visit_of(request).ledger.explain(view.name, key, **only(values, ViewQuestion))
        return answer(explanation_report(found, 0), form, "working")

    about = f"What changed in {view.name} between two points, and the events that caused it."

    @router.get(
        f"/diff/{view.name}",
        **described(about, "Differences", in_any_format("Difference"), query=fields_of(DiffQuestion, Output) | filters),
    )
    @in_lane(lane)
    def diff(request: Request) -> Response:
        ledger = visit_of(request).whole_ledger
        values = query_of(request)
        form = format_of(values)
        return answer(document_report(ledger.diff(view.name, **only(values, DiffQuestion, ViewFilters))), form, "diff")


for _view in all_views().values():
    _add(_view)


@router.get(
    "/history",
    **described(
        "Events in log order. JSON has 1,000 unless you give `limit` or `last`, and at most 10,000: follow `next`.",
        "History",
        in_any_format("HistoryPage"),
        query=fields_of(HistoryQuestion, Output),
    ),
)
@in_lane(heavy_if_downloaded)
def events(request: Request) -> Response:
    values = query_of(request)
    form = format_of(values)
    asked = validated(HistoryQuestion, "history", values)
    ledger = visit_of(request).ledger
    if form != "json":
        return answer(answer_report("History", ledger.history(**values)), form, "history")
    size = min(asked.last or asked.limit or PAGE_SIZE, LARGEST_PAGE)
    # One row more than a page is fetched, to learn whether there is another page.
    next_url = None
    if asked.last:
        found = ledger.history(**values | {"limit": None, "last": size + 1})
        rows = found.rows[-size:]
        if len(found.rows) > size:
            next_url = _url_with(request, known_at=found.position, before=rows[0]["position"])
    else:
        found = ledger.history(**values | {"limit": size + 1})
        rows = found.rows[:size]
        if len(found.rows) > size:
            next_url = _url_with(request, known_at=found.position, after=rows[-1]["position"])
    page = with_rows(answer_report("History", found), rows)
    return as_json(page.content() | {"next": next_url})


@router.get(
    "/events",
    **described(
        "The events after a position, in order, for a program that keeps up with the log. Follow `next`.",
        "History",
        in_json("EventPage"),
        query=fields_of(FollowQuestion, EventPaging),
    ),
)
def follow(request: Request) -> Response:
    values = only(query_of(request), FollowQuestion, EventPaging)
    limit = validated(EventPaging, "events", taken(values, EventPaging)).limit
    asked = validated(FollowQuestion, "events", values)
    page = visit_of(request).ledger.event_page(Wanted(asked.after, limit, asked.kind, asked.bulk))
    next_url = None
    if page.rows and page.rows[-1]["position"] < page.end:
        next_url = _url_with(request, after=page.rows[-1]["position"])
    return as_json({"position": page.end, "rows": page.rows, "next": next_url})


@router.get(
    "/events/{position}",
    **described(
        "One event, with the figures before and after it.",
        "History",
        in_any_format("EventDetail"),
        query=fields_of(EventQuestion, Output),
        path={"position": "Its position."},
    ),
)
def event(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    values = query_of(request)
    form = format_of(values)
    found = ledger.event(position_in(request), **only(values, EventQuestion))
    return answer(document_report(found), form, "event")


@router.get(
    "/report",
    **described("Every view at one moment.", "Views", in_any_format("Report"), query=fields_of(ReportQuestion, Output)),
)
@in_lane(HEAVY)
def report(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    values = query_of(request)
    form = format_of(values)
    return answer(document_report(ledger.report(**only(values, ReportQuestion))), form, "report")


@router.get(
    "/statement",
    **described(
        "A member's monthly statement.", "Views", in_any_format("Statement"), query=fields_of(StatementQuestion, Output)
    ),
)
def statement(request: Request) -> Response:
    values = query_of(request)
    form = format_of(values)
    validated(StatementQuestion, "statement", values)
    return answer(document_report(visit_of(request).ledger.statement(**values), main="lines"), form, "statement")
