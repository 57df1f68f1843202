"""The console's first page: the fund, what is due, and each member's requirement."""

from datetime import datetime

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from clearledger.adapters.http.console.screen import Screen, Tile
from clearledger.adapters.http.console.view_pages import router
from clearledger.adapters.http.prefix import prefix_of
from clearledger.adapters.output.page import render_charts
from clearledger.domain.values.times import day_of
from clearledger.projections.document import Chart
from clearledger.projections.view import Row


def _over_time(sizes: list[Row], until: datetime) -> list[Chart]:
    if not sizes:
        return []
    # The last size is drawn on to the time asked about.
    times = [*(row["since"] for row in sizes), until]
    amounts = [row["size"] for row in (*sizes, sizes[-1])]
    labels = [str(day_of(time)) for time in times]
    places = [time.timestamp() for time in times]
    return [Chart("Size of the clearing fund", "Date", "Dollars", labels, {"Size": amounts}, "steps", places)]


@router.get("/")
def home(request: Request) -> Response:
    return RedirectResponse(f"{prefix_of(request)}/console", 303)


@router.get("/console")
def overview(request: Request) -> Response:
    screen = Screen.of(request)
    member = screen.visit.caller.member
    if member:
        return RedirectResponse(screen.link("/console/member", member=member), 303)
    sizes = screen.show("sizes")
    due = screen.show("due")
    required = screen.show_part("requirements")
    tiles = []
    if sizes.rows:
        latest = sizes.rows[-1]
        tiles.append(Tile(f"Clearing fund, {latest['month']}", latest["size"], screen.working("fund")))
    if required.rows:
        charges = sum(row["charges"] for row in required.rows)
        calls = sum(row["calls"] for row in required.rows)
        tiles.append(Tile("Intraday Risk Charges", charges, screen.link("/console/views/charges-by-member")))
        tiles.append(Tile("Calls standing", calls, screen.link("/console/views/calls")))
    overdue = sum(row["status"] == "overdue" for row in due.rows)
    tiles.append(Tile("Overdue", f"{overdue} of {len(due.rows)} tasks", "#due"))
    grids = [
        screen.of_view("due", "What is due", due, empty="Nothing is due."),
        screen.of_view("requirements", "Members' requirements", required, empty="No member is on record at this time."),
        screen.of_view("sizes", "The fund over time", sizes, empty="No month has been sized by this time."),
    ]
    charts = render_charts(_over_time(sizes.rows, screen.point["as_of"]))
    return screen.respond("figures.html", "Overview", tiles=tiles, charts=charts, grids=grids)
