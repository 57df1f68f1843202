"""History, one event, differences, replay and verification."""

from dataclasses import replace
from datetime import UTC, datetime
from importlib.resources import files
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from clearledger.adapters.api.questions import DiffQuestion, EventQuestion, HistoryQuestion, ViewFilters
from clearledger.adapters.http.console.screen import ROWS_A_PAGE, Link, Screen
from clearledger.adapters.http.console.signing_in import signed_form
from clearledger.adapters.http.exchange import answer, only, paging_of
from clearledger.adapters.http.gate import visit_of
from clearledger.adapters.http.prefix import prefix_of
from clearledger.adapters.http.problems import redacted, status_of
from clearledger.adapters.http.proofs import VerifyRequest, verification
from clearledger.adapters.http.queries import position_in
from clearledger.adapters.http.replay import study
from clearledger.adapters.http.workload import HEAVY, READING, Lane, heavy_if_downloaded, in_lane
from clearledger.adapters.output.page import render_charts
from clearledger.adapters.output.reports import document_report
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Refusal
from clearledger.projections.audit import history
from clearledger.projections.audit.views import all_views
from clearledger.projections.document import Table
from clearledger.projections.view import Row

router = APIRouter()


@router.get("/console/history")
@in_lane(heavy_if_downloaded)
def events(request: Request) -> Response:
    screen = Screen.of(request)
    wanted = only(screen.given, HistoryQuestion) | {
        "known_at": screen.point["known_at"],
        "as_of": screen.query.get("as_of"),
    }
    # A download has every event that matches.
    is_download = "format" in screen.query
    if not is_download:
        wanted["last"] = ROWS_A_PAGE + 1
    found = screen.visit.ledger.history(**wanted)
    rows = list(reversed(found.rows))
    if not is_download:
        rows = rows[:ROWS_A_PAGE]
    empty = "No event matches."
    if screen.visit.caller.member:
        empty += " You are shown only those about your own member."
    grid = screen.grid("history", "", Table(found.columns, rows, "", history.BRIEF), empty=empty)
    pages = []
    if "before" in wanted and "after" not in wanted:
        pages.append(Link("Newest", screen.again(before=None)))
    if len(found.rows) > len(rows):
        pages.append(Link("Older", screen.again(before=rows[-1]["position"])))
    return screen.respond("history.html", "History", grids=[replace(grid, more=[*pages, *grid.more])])


@router.get("/console/events/{position}")
def event(request: Request) -> Response:
    screen = Screen.of(request)
    position = position_in(request)
    found = screen.visit.whole_ledger.event(position, **only(screen.given, EventQuestion))
    (about,) = found.tables["event"].rows
    tables = {name: table for name, table in found.tables.items() if table.rows or not table.only_if_any}
    del tables["event"]
    notes = list(found.notes)
    if "summarised" in tables:
        notes[-1] = "It changed too many rows to list them. To see the detail, name a member or an account."
    links = []
    if position > 1:
        links.append(Link("Previous event", screen.link(f"/console/events/{position - 1}")))
    if position < screen.point["known_at"]:
        links.append(Link("Next event", screen.link(f"/console/events/{position + 1}")))
    grids = screen.of_document(replace(found, tables=tables))
    asks = "member", "account"
    return screen.respond("figures.html", found.title, about=about, notes=notes, links=links, grids=grids, asks=asks)


@router.get("/console/diff")
def diff(request: Request) -> Response:
    screen = Screen.of(request)
    grids = []
    ledger = screen.visit.whole_ledger
    given = screen.given
    view = given.pop("view", "contributions")
    if given.keys() & {"from_as_of", "from_known_at"}:
        found = ledger.diff(view, **only(given, DiffQuestion, ViewFilters), **screen.point)
        first = {"as_of": found.about["from_as_of"].isoformat(), "known_at": found.about["from_position"]}

        def cell_link(row: Row, column: str) -> str | None:
            if column == "before":
                return screen.working(view, row["row"], **first)
            if column == "after":
                return screen.working(view, row["row"])
            return None

        grids = screen.of_document(found, cell_link)
    views = [name for name, each in all_views().items() if not each.required]
    return screen.respond("diff.html", "What changed", views=views, view=view, grids=grids)


def _examples() -> dict[str, str]:
    shipped = sorted(files("clearledger.examples").iterdir(), key=lambda each: each.name)
    return {
        each.name.removeprefix("proposal-").removesuffix(".toml").replace("-", " "): each.read_text("utf-8")
        for each in shipped
        if each.name.endswith(".toml")
    }


async def _lane_of_replay(request: Request) -> Lane:
    """With no months, the page is only a form."""
    return HEAVY if request.query_params.get("from_month") else READING


@router.get("/console/replay")
@in_lane(_lane_of_replay)
def replay(request: Request) -> Response:
    screen = Screen.of(request)
    ledger = screen.visit.whole_ledger
    given = screen.given
    proposal = given.pop("proposal", "")
    months = [row["month"] for row in screen.show("sizes").rows]
    first_and_last = (months[0], months[-1]) if months else ("", "")
    form: dict[str, Any] = {"examples": _examples(), "proposal": proposal, "months": first_and_last}
    if not given:
        return screen.respond("replay.html", "Replay", **form)
    try:
        found = study(ledger, proposal.replace("\r\n", "\n"), given | {"known_at": screen.point["known_at"]})
    except Refusal as refusal:
        return screen.respond("replay.html", "Replay", status_of(refusal), refusal=redacted(refusal), **form)
    if "format" in screen.query and "table" not in screen.query:
        file_format = paging_of({"format": screen.query["format"]}).format
        return answer(document_report(found, main="summary"), file_format, "study")
    grids = [grid for grid in screen.of_document(found) if grid.rows]
    links = [
        Link("Download as a page", screen.again(format="html")),
        Link("Download as a workbook", screen.again(format="xlsx")),
    ]
    charts = [] if "format" in screen.query else render_charts(found.charts)
    return screen.respond(
        "replay.html", "Replay", study=found, notes=found.notes, links=links, charts=charts, grids=grids, **form
    )


@router.get("/console/verify")
def verified(request: Request) -> Response:
    screen = Screen.of(request)
    _, _, end = screen.visit.whole_ledger.point()
    last = screen.visit.server.verified
    notes = last.notes if last else ()
    grids = []
    if last and not last.passed:
        grids = screen.of_document(last)
    return screen.respond("verify.html", "Verification", last=last, end=end, notes=notes, grids=grids)


@router.post("/console/verify")
@in_lane(HEAVY)
async def verify(request: Request) -> Response:
    visit = visit_of(request)
    ledger = visit.whole_ledger
    form = await signed_form(request)
    signed = validated(VerifyRequest, "verify", {name: text for name, text in form.items() if text.strip()})
    found = await run_in_threadpool(verification, ledger, signed)
    visit.server.verified = replace(found, about={**found.about, "by": visit.caller.user, "at": datetime.now(UTC)})
    return RedirectResponse(f"{prefix_of(request)}/console/verify", 303)
