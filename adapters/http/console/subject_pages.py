"""The pages of a member, an account and a contract."""

from datetime import date, timedelta

from fastapi import APIRouter, Request, Response

from clearledger.adapters.http.console.screen import Link, Screen, Tile
from clearledger.adapters.output.page import render_charts
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import CENTRAL, day_of, start_of
from clearledger.projections.document import Chart
from clearledger.projections.view import Row

router = APIRouter()


@router.get("/console/member")
def member(request: Request) -> Response:
    screen = Screen.of(request)
    name = screen.given.get("member") or screen.visit.caller.member
    if not name:
        return screen.respond("figures.html", "Members", grids=[screen.of_view("members", "", screen.show("members"))])
    found = screen.show("members", member=name).rows
    if not found:
        raise Refusal(Code.NOT_FOUND, "No such member is on record at this time.", "Choose one under Members.")
    labels = {
        "total": "Total requirement",
        "contribution": "Contribution",
        "charges": "Intraday Risk Charges",
        "calls": "Calls standing",
    }
    tiles = []
    for row in screen.show_part("requirements", member=name).rows:
        for column, label in labels.items():
            view = "contributions" if column == "contribution" and row[column] else "requirements"
            tiles.append(Tile(label, row[column], screen.working(view, name)))
    titles = {
        "deposits": "Deposit",
        "movement": "Why the contribution moved",
        "charges": "Charges and thresholds",
        "calls": "Calls",
        "elections": "Elections",
    }
    grids = [screen.of_view(each, title, screen.show_part(each, member=name)) for each, title in titles.items()]
    about = found[0]
    note = f"{about['name']}. Group {about['group']}, admitted {about['admitted']}"
    if about["withdrawn"]:
        note += f", withdrawn {about['withdrawn']}"
    return screen.respond(
        "figures.html",
        f"Member {name}",
        notes=[f"{note}."],
        links=[Link("Its history", screen.link("/console/history", member=name))],
        tiles=tiles,
        grids=grids,
    )


def _day_chart(day: date, values: list[Row], charge: Row | None, breaches: list[Row]) -> list[Chart]:
    if not values:
        return []
    called = {row["time"] for row in breaches if row["call"]}
    charged = charge["charge"] if charge else None
    series = {
        "Verified increase": [row["verified"] for row in values],
        "Threshold": [row["threshold"] for row in values],
        "Charge": [charged] * len(values),
        "Called": [row["verified"] if row["time"] in called else None for row in values],
        "Raw, overridden": [row["raw"] if row["raw"] != row["verified"] else None for row in values],
    }
    shown = {name: each for name, each in series.items() if any(value is not None for value in each)}
    labels = [f"{row['time'].astimezone(CENTRAL):%H:%M}" for row in values]
    chart = Chart(
        caption=f"Risk increase on {day}",
        x="Central time",
        y="Dollars",
        labels=labels,
        series=shown,
        places=[row["time"].timestamp() for row in values],
        marks=("Called", "Raw, overridden"),
        main="Verified increase",
    )
    return [chart]


@router.get("/console/account")
def account(request: Request) -> Response:
    screen = Screen.of(request)
    name = screen.given.get("account")
    if not name:
        return screen.respond(
            "figures.html", "Accounts", grids=[screen.of_view("accounts", "", screen.show("accounts"))]
        )
    found = screen.show("accounts", account=name).rows
    if not found:
        raise Refusal(Code.NOT_FOUND, "No such account is on record at this time.", "Choose one under Accounts.")
    day = day_of(screen.point["as_of"])
    charge = next(iter(screen.show_part("charges", account=name).rows), None)
    values = screen.show("observations", account=name)
    breaches = screen.show("breaches", account=name, date=day)
    tiles = []
    if charge:
        working = screen.working("charges", name)
        tiles = [Tile("Charge", charge["charge"], working), Tile("Threshold", charge["threshold"], working)]
    links = [Link(f"Member {found[0]['member']}", screen.link("/console/member", member=found[0]["member"]))]
    earlier = screen.visit.ledger.last_observed(start_of(day) - timedelta(seconds=1), screen.point["known_at"])
    if earlier:
        href = screen.link("/console/account", account=name, as_of=earlier)
        links.append(Link(f"The last day before with snapshots: {earlier}", href))
    grids = [
        screen.of_view("breaches", "Breaches that day", breaches, empty="None was found."),
        screen.of_view("calls", "Calls so far", screen.show("calls", account=name), empty="None."),
        screen.of_view("observations", "Snapshots", values, empty=f"There are none of this account on {day}."),
    ]
    charts = render_charts(_day_chart(day, values.rows, charge, breaches.rows))
    notes = screen.why_refused("charges")
    return screen.respond(
        "figures.html", f"Account {name} on {day}", notes=notes, links=links, tiles=tiles, charts=charts, grids=grids
    )


@router.get("/console/contracts")
def contracts(request: Request) -> Response:
    screen = Screen.of(request)
    notes = ["Give an option's symbol in any spelling, a root or a ticker, old or new."]
    symbol = screen.given.get("symbol")
    if not symbol:
        grids = [screen.of_view("actions", "Corporate actions", screen.show("actions"), whole=True)]
        return screen.respond("figures.html", "Contracts", asks=["symbol"], notes=notes, grids=grids)
    terms = screen.show("terms", symbol=symbol)
    grids = [screen.of_view("terms", "Terms", terms, empty="No such series is live at this time.")]
    try:
        grids.append(screen.of_view("lineage", "Lineage", screen.show("lineage", symbol=symbol)))
    except Refusal as refusal:
        notes = [f"{refusal.cause} {refusal.fix}"]
    return screen.respond(
        "figures.html", f"Contract {symbol}", asks=["symbol"], notes=[*notes, *terms.notes], grids=grids
    )
