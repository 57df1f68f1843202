"""History, one event, differences, replay and verification."""

from dataclasses import replace
from datetime import UTC, datetime
from importlib.resources import files

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from clearledger.adapters.api.questions import DiffQuestion, HistoryQuestion, ViewFilters
from clearledger.adapters.http.console.screen import ROWS_A_PAGE, Link, Screen
from clearledger.adapters.http.console.signing_in import signed_form
from clearledger.adapters.http.exchange import answer, only, paging_of
from clearledger.adapters.http.gate import visit_of
from clearledger.adapters.http.problems import redacted, status_of
from clearledger.adapters.http.proofs import Signed, study, verification
from clearledger.adapters.http.queries import position_in
from clearledger.adapters.output.page import drawn
from clearledger.adapters.output.reports import document_report
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Refusal
from clearledger.projections.audit import history
from clearledger.projections.audit.views import all_views
from clearledger.projections.document import Table
from clearledger.projections.view import Row

router = APIRouter()


@router.get("/console/history")
def events(request: Request) -> Response:
    screen = Screen.of(request)
    wanted = only(screen.given, HistoryQuestion) | {
        "known_at": screen.point["known_at"],
        "as_of": screen.query.get("as_of"),
    }
    # A download has every event that matches.
    page = {} if "format" in screen.query else {"last": ROWS_A_PAGE + 1}
    found = screen.visit.ledger.history(**wanted | page)
    rows = found.rows[::-1][: ROWS_A_PAGE if page else None]
    empty = "No event matches."
    if screen.visit.caller.member:
        empty += " You are shown only those about your own member."
    grid = screen.grid("history", "", Table(found.columns, rows, "", history.BRIEF), empty=empty)
    pages = [Link("Newest", screen.again(before=None))] if "before" in wanted and "after" not in wanted else []
    pages += [Link("Older", screen.again(before=rows[-1]["position"]))] if len(found.rows) > len(rows) else []
    return screen.respond("history.html", "History", grids=[replace(grid, more=[*pages, *grid.more])])


@router.get("/console/events/{position}")
def event(request: Request) -> Response:
    screen, position = Screen.of(request), position_in(request)
    found = screen.visit.whole_ledger.event(position)
    (about,) = found.tables["event"].rows
    tables = {n: each for n, each in found.tables.items() if n != "event"}
    links = [Link("Previous event", screen.link(f"/console/events/{position - 1}"))] if position > 1 else []
    if position < screen.point["known_at"]:
        links.append(Link("Next event", screen.link(f"/console/events/{position + 1}")))
    grids = screen.of_document(replace(found, tables=tables))
    return screen.respond("figures.html", found.title, about=about, links=links, grids=grids)


@router.get("/console/diff")
def diff(request: Request) -> Response:
    screen, grids = Screen.of(request), []
    ledger, given = screen.visit.whole_ledger, screen.given
    view = given.pop("view", "contributions")
    if given.keys() & {"from_as_of", "from_known_at"}:
        found = ledger.diff(view, **only(given, DiffQuestion, ViewFilters), **screen.point)
        first = {"as_of": found.about["from_as_of"].isoformat(), "known_at": found.about["from_position"]}

        def leads(row: Row, column: str) -> str | None:
            return (
                screen.working(view, row["row"], **(first if column == "before" else {}))
                if column in ("before", "after")
                else None
            )

        grids = screen.of_document(found, leads)
    views = [name for name, each in all_views().items() if not each.required]
    return screen.respond("diff.html", "What changed", views=views, view=view, grids=grids)


def _examples() -> dict[str, str]:
    shipped = sorted(files("clearledger.examples").iterdir(), key=lambda each: each.name)
    return {
        each.name.removeprefix("proposal-").removesuffix(".toml").replace("-", " "): each.read_text("utf-8")
        for each in shipped
        if each.name.endswith(".toml")
    }


@router.get("/console/replay")
def replay(request: Request) -> Response:
    screen = Screen.of(request)
    ledger, given = screen.visit.whole_ledger, screen.given
    proposal = given.pop("proposal", "")
    months = [row["month"] for row in screen.show("sizes").rows]
    form = {"examples": _examples(), "proposal": proposal, "months": (months[0], months[-1]) if months else ("", "")}
    if not given:
        return screen.respond("replay.html", "Replay", **form)
    try:
        found = study(ledger, proposal.replace("\r\n", "\n"), given | {"known_at": screen.point["known_at"]})
    except Refusal as refusal:
        return screen.respond("replay.html", "Replay", status_of(refusal), refusal=redacted(refusal), **form)
    if "format" in screen.query and "table" not in screen.query:
        return answer(
            document_report(found, main="summary"), paging_of({"format": screen.query["format"]}).format, "study"
        )
    grids = [grid for grid in screen.of_document(found) if grid.rows]
    links = [
        Link(f"Download as {name}", screen.again(format=suffix))
        for name, suffix in (("a page", "html"), ("a workbook", "xlsx"))
    ]
    charts = [] if "format" in screen.query else drawn(found.charts)
    return screen.respond(
        "replay.html", "Replay", study=found, notes=found.notes, links=links, charts=charts, grids=grids, **form
    )


@router.get("/console/verify")
def verified(request: Request) -> Response:
    screen = Screen.of(request)
    end = screen.visit.whole_ledger.point()[2]
    last = screen.visit.server.verified
    grids = screen.of_document(last) if last and not last.passed else []
    return screen.respond(
        "verify.html", "Verification", last=last, end=end, notes=last.notes if last else (), grids=grids
    )


@router.post("/console/verify")
async def verify(request: Request) -> Response:
    visit = visit_of(request)
    ledger, form = visit.whole_ledger, await signed_form(request)
    signed = validated(Signed, "verify", {name: text for name, text in form.items() if text.strip()})
    found = await run_in_threadpool(verification, ledger, signed)
    visit.server.verified = replace(found, about={**found.about, "by": visit.caller.user, "at": datetime.now(UTC)})
    return RedirectResponse("/console/verify", 303)
