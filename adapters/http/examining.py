"""Routes for an examiner. Each only reads, and none is open to a member's user."""

from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from clearledger.adapters.api.questions import (
    ControlsQuestion,
    DisclosureQuestion,
    Key,
    SampleQuestion,
    SqlQuestion,
    TimelineQuestion,
    ViewFilters,
)
from clearledger.adapters.http.describing import ZIP_FILE, described, fields_of, in_any_format
from clearledger.adapters.http.downloads import ZipDownload
from clearledger.adapters.http.exchange import Output, answer, format_of, json_body, only, query_of
from clearledger.adapters.http.gate import visit_of
from clearledger.adapters.http.json_schemas import title_of
from clearledger.adapters.http.workload import HEAVY, in_lane
from clearledger.adapters.output.reports import answer_report, document_report
from clearledger.commands.validation import validated
from clearledger.projections.audit.timeline import has_timeline
from clearledger.projections.audit.views import all_views
from clearledger.projections.view import View

router = APIRouter()


@router.get(
    "/controls",
    **described(
        "The report of a period's controls.",
        "Examination",
        in_any_format("ControlsReport"),
        query=fields_of(ControlsQuestion, Output),
    ),
)
@in_lane(HEAVY)
def controls(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    values = query_of(request)
    form = format_of(values)
    report = ledger.controls(**only(values, ControlsQuestion))
    return answer(document_report(report, main="exceptions"), form, "controls")


def _add_sample(view: View) -> None:
    fields = fields_of(SampleQuestion, Output) | fields_of(ViewFilters, only=view.filters)
    rows = in_any_format(f"{title_of(view.name)}Sample")

    @router.get(f"/sample/{view.name}", **described(f"A sample of {view.name}.", "Examination", rows, query=fields))
    @in_lane(HEAVY)
    def sample(request: Request) -> Response:
        ledger = visit_of(request).whole_ledger
        values = query_of(request)
        form = format_of(values)
        asked: dict[str, Any] = {"size": None, "seed": None, **only(values, SampleQuestion, ViewFilters)}
        found = ledger.sample(view.name, **asked)
        return answer(answer_report(f"Sample of {view.name}", found), form, "sample")


def _add_timeline(view: View) -> None:
    about = f"Each value that a row of {view.name} has had, over both times."
    rows = in_any_format(f"{title_of(view.name)}Timeline")
    fields = fields_of(Key, TimelineQuestion, Output)

    @router.get(f"/timeline/{view.name}", **described(about, "Examination", rows, query=fields))
    @in_lane(HEAVY)
    def timeline(request: Request) -> Response:
        ledger = visit_of(request).whole_ledger
        values = query_of(request)
        form = format_of(values)
        key = values.pop("key", "")
        found = ledger.timeline(view.name, key, **only(values, TimelineQuestion))
        return answer(answer_report(f"Timeline of {view.name}", found), form, "timeline")


for _view in all_views().values():
    _add_sample(_view)
    if has_timeline(_view):
        _add_timeline(_view)


@router.post(
    "/query",
    **described(
        "The result of one SELECT statement.",
        "Examination",
        in_any_format("QueryResult"),
        query=fields_of(Output),
        body=fields_of(SqlQuestion),
    ),
)
@in_lane(HEAVY)
async def query(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    form = format_of(only(query_of(request), Output))
    values = await json_body(request)
    validated(SqlQuestion, "query", values)
    return await run_in_threadpool(lambda: answer(answer_report("Result", ledger.query(**values)), form, "result"))


@router.get(
    "/disclosure",
    **described("A quarter's disclosure, as a zip file.", "Examination", ZIP_FILE, query=fields_of(DisclosureQuestion)),
)
@in_lane(HEAVY)
def disclosure(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    values = only(query_of(request), DisclosureQuestion)

    def write(path: Path) -> None:
        folder = path.with_name("files")
        ledger.disclose(values.get("quarter", ""), folder, name=values.get("name", ""), known_at=values.get("known_at"))
        with ZipFile(path, "w", ZIP_DEFLATED) as archive:
            for file in sorted(folder.iterdir()):
                archive.writestr(file.name, file.read_bytes())

    return ZipDownload("disclosure.zip", write)
