"""The console's first page: the fund, what is due, and each member's requirement."""

from datetime import datetime

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from clearledger.adapters.http.console.screen import Screen, Tile
from clearledger.adapters.http.console.view_pages import router
from clearledger.adapters.output.page import drawn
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
def home() -> Response:
    return RedirectResponse("/console", 303)


@router.get("/console")
def overview(request: Request) -> Response:
    screen = Screen.of(request)
    if member := screen.visit.caller.member:
        return RedirectResponse(screen.link("/console/member", member=member), 303)
    sizes, due, required = (screen.show(view) for view in ("sizes", "due", "requirements"))
    tiles = [Tile(f"Clearing fund, {row['month']}", row["size"], screen.working("fund")) for row in sizes.rows[-1:]]
    for label, column, view in (
        ("Intraday Risk Charges", "charges", "charges-by-member"),
        ("Calls standing", "calls", "calls"),
    ):
        if required.rows:
            tiles.append(Tile(label, sum(row[column] for row in required.rows), screen.link(f"/console/views/{view}")))
    tiles.append(
        Tile("Overdue", f"{sum(row['status'] == 'overdue' for row in due.rows)} of {len(due.rows)} tasks", "#due")
    )
    grids = [
        screen.of_view("due", "What is due", due, empty="Nothing is due."),
        screen.of_view("requirements", "Members' requirements", required, empty="No member is on record at this time."),
        screen.of_view("sizes", "The fund over time", sizes, empty="No month has been sized by this time."),
    ]
    charts = drawn(_over_time(sizes.rows, screen.point["as_of"]))
    return screen.respond("figures.html", "Overview", tiles=tiles, charts=charts, grids=grids)
