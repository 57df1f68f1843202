"""The pages of a member, an account and a contract."""

from datetime import date, timedelta

from fastapi import APIRouter, Request, Response

from clearledger.adapters.http.console.screen import Link, Screen, Tile
from clearledger.adapters.output.page import drawn
from clearledger.adapters.output.text import heading
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import CENTRAL, day_of, start_of
from clearledger.projections.document import Chart
from clearledger.projections.view import Row

router = APIRouter()


@router.get("/console/member")
def member(request: Request) -> Response:
    screen = Screen.of(request)
    if not (name := screen.given.get("member") or screen.visit.caller.member):
        return screen.respond("figures.html", "Members", grids=[screen.of_view("members", "", screen.show("members"))])
    if not (found := screen.show("members", member=name).rows):
        raise Refusal(Code.NOT_FOUND, "No such member is on record at this time.", "Choose one under Members.")
    labels = {
        "total": "Total requirement",
        "contribution": "Contribution",
        "charges": "Intraday Risk Charges",
        "calls": "Calls standing",
    }
    tiles = [
        Tile(
            label,
            row[column],
            screen.working("contributions" if column == "contribution" and row[column] else "requirements", name),
        )
        for row in screen.show("requirements", member=name).rows
        for column, label in labels.items()
    ]
    titles = {
        "deposits": "Deposit",
        "movement": "Why the contribution moved",
        "charges": "Charges and thresholds",
        "calls": "Calls",
        "elections": "Elections",
    }
    grids = [screen.of_view(each, title, screen.show(each, member=name)) for each, title in titles.items()]
    about = found[0]
    note = f"{about['name']}. Group {about['group']}, admitted {about['admitted']}"
    return screen.respond(
        "figures.html",
        f"Member {name}",
        notes=[note + (f", withdrawn {about['withdrawn']}." if about["withdrawn"] else ".")],
        links=[Link("Its history", screen.link("/console/history", member=name))],
        tiles=tiles,
        grids=grids,
    )


def _day_chart(day: date, values: list[Row], charge: Row | None, breaches: list[Row]) -> list[Chart]:
    if not values:
        return []
    called = {row["time"] for row in breaches if row["call"]}
    series = {
        "Verified increase": [row["verified"] for row in values],
        "Threshold": [row["threshold"] for row in values],
        "Charge": [charge and charge["charge"] for _ in values],
        "Called": [row["verified"] if row["time"] in called else None for row in values],
        "Raw, overridden": [row["raw"] if row["raw"] != row["verified"] else None for row in values],
    }
    shown = {name: each for name, each in series.items() if any(value is not None for value in each)}
    labels = [f"{row['time'].astimezone(CENTRAL):%H:%M}" for row in values]
    places = [r["time"].timestamp() for r in values]
    marks = ("Called", "Raw, overridden")
    return [
        Chart(
            f"Risk increase on {day}",
            "Central time",
            "Dollars",
            labels,
            shown,
            "lines",
            places,
            marks,
            "Verified increase",
        )
    ]


@router.get("/console/account")
def account(request: Request) -> Response:
    screen = Screen.of(request)
    if not (name := screen.given.get("account")):
        return screen.respond(
            "figures.html", "Accounts", grids=[screen.of_view("accounts", "", screen.show("accounts"))]
        )
    if not (found := screen.show("accounts", account=name).rows):
        raise Refusal(Code.NOT_FOUND, "No such account is on record at this time.", "Choose one under Accounts.")
    day = day_of(screen.point["as_of"])
    charge = next(iter(screen.show("charges", account=name).rows), None)
    values = screen.show("observations", account=name)
    breaches = screen.show("breaches", account=name, date=day)
    tiles = [
        Tile(heading(each), charge[each], screen.working("charges", name)) for each in ("charge", "threshold") if charge
    ]
    links = [Link(f"Member {found[0]['member']}", screen.link("/console/member", member=found[0]["member"]))]
    if earlier := screen.visit.ledger.last_observed(start_of(day) - timedelta(seconds=1), screen.point["known_at"]):
        links.append(
            Link(
                f"The last day before with snapshots: {earlier}",
                screen.link("/console/account", account=name, as_of=earlier),
            )
        )
    grids = [
        screen.of_view("breaches", "Breaches that day", breaches, empty="None was found."),
        screen.of_view("calls", "Calls so far", screen.show("calls", account=name), empty="None."),
        screen.of_view("observations", "Snapshots", values, empty=f"There are none of this account on {day}."),
    ]
    charts = drawn(_day_chart(day, values.rows, charge, breaches.rows))
    return screen.respond(
        "figures.html", f"Account {name} on {day}", links=links, tiles=tiles, charts=charts, grids=grids
    )


@router.get("/console/contracts")
def contracts(request: Request) -> Response:
    screen = Screen.of(request)
    notes = ["Give an option's symbol in any spelling, a root or a ticker, old or new."]
    if not (symbol := screen.given.get("symbol")):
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
