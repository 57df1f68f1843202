"""Builds one console page at one moment. The page's URL holds everything that decides what it shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader

from clearledger.adapters.api.questions import ViewFilters
from clearledger.adapters.http.exchange import answer, paging_of, query_of, sorted_rows
from clearledger.adapters.http.gate import Visit
from clearledger.adapters.http.prefix import prefix_of, route_path
from clearledger.adapters.http.problems import redacted, status_of
from clearledger.adapters.output.answers import Answer
from clearledger.adapters.output.page import TableLayout, templates, visible
from clearledger.adapters.output.reports import document_report
from clearledger.adapters.output.values import spans_of
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.audit.views import all_views
from clearledger.projections.document import Document, Table
from clearledger.projections.view import Row

ROWS_A_PAGE = 50
TIME_PARAMETERS = ("as_of", "known_at", "restated")
TABLE_PARAMETERS = ("table", "sort", "page", "format")
_SYMBOLS = ("symbol", "listed_as", "old_symbol", "new_symbol", "underlying")
_POSITIONS = ("position", "caused_by", "corrections")


class Link(NamedTuple):
    text: str
    href: str | None = None


# Given a row and a column, it returns the URL that the cell links to, if any.
CellLink = Callable[[Row, str], str | None]


@dataclass(frozen=True)
class Grid:
    name: str
    title: str
    layout: TableLayout
    headings: dict[str, str]
    """Each column, with the address that sorts by it."""
    sort: str
    rows: list[list[list[Link]]]
    extent: str
    """Which rows are shown, if they are not all on this page."""
    more: list[Link]
    empty: str
    """What to say if there are no rows."""


@cache
def _templates() -> Environment:
    own = PackageLoader("clearledger.adapters.http.console")
    return templates().overlay(loader=ChoiceLoader([own, PackageLoader("clearledger.adapters.output")]))


def rendered(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    page = _templates().get_template(template).render(prefix=prefix_of(request), path=route_path(request), **values)
    return HTMLResponse(page, status)


def address(path: str, **values: object) -> str:
    query = urlencode({name: value for name, value in values.items() if value not in (None, "")}, safe=":@,")
    if not query:
        return path
    return f"{path}?{query}"


@dataclass
class Screen:
    request: Request
    visit: Visit
    query: dict[str, Any]
    point: dict[str, Any] = field(default_factory=dict)
    """The times asked for, as an instant and a position."""
    _tables: dict[str, Table] = field(default_factory=dict)
    _refused: dict[str, str] = field(default_factory=dict)
    """Why each view that the page could not work out was refused."""

    @classmethod
    def of(cls, request: Request) -> "Screen":
        screen = cls(request, request.state.visit, query_of(request))
        as_of, _, position = screen.visit.ledger.point(screen.query.get("as_of"), screen.query.get("known_at"))
        screen.point = {"as_of": as_of, "known_at": position, "restated": screen.query.get("restated") in ("true", "1")}
        return screen

    @property
    def given(self) -> dict[str, Any]:
        """The page's own parameters."""
        return {name: value for name, value in self.query.items() if name not in (*TIME_PARAMETERS, *TABLE_PARAMETERS)}

    def may_see(self, view: str) -> bool:
        return not self.visit.caller.member or all_views()[view].access.rows != "none"

    def link(self, path: str, **values: object) -> str:
        """Returns the URL of another page, with the times that the user gave for this one."""
        times = {name: self.query.get(name) for name in TIME_PARAMETERS}
        return address(prefix_of(self.request) + path, **times | values)

    def pinned(self, path: str, **values: object) -> str:
        """Returns a URL fixed to the exact moment shown, so that later events do not change that page."""
        times = {"as_of": self.point["as_of"].isoformat(), "known_at": self.point["known_at"]}
        return self.link(path, **times | values)

    def again(self, **changes: object) -> str:
        """Returns this page's permanent URL, with some parameters changed."""
        return self.pinned(route_path(self.request), **self.given | changes)

    def working(self, view: str, key: str = "", **values: object) -> str:
        return self.pinned(f"/console/explain/{view}", key=key, **values)

    def events(self, positions: Sequence[int]) -> list[Link]:
        links = []
        for span in spans_of(positions):
            # A member's user may not open an event's own page.
            if span.first != span.last or self.visit.caller.member:
                href = self.link("/console/history", after=span.first - 1, before=span.last + 1, as_of=None)
            else:
                href = self.link(f"/console/events/{span.first}")
            links.append(Link(str(span), href))
        return links

    def show(self, view: str, **filters: Any) -> Answer:
        # The filters are checked here first, so that a refusal speaks of the page and not of the `show` command.
        validated(ViewFilters, "show", filters, subject="This page")
        return self.visit.ledger.show(view, **self.point, **filters)

    def show_part(self, view: str, **filters: Any) -> Answer:
        """For one table among several. If its view refuses, the table says why, and the rest of the page stands."""
        validated(ViewFilters, "show", filters, subject="This page")
        try:
            return self.show(view, **filters)
        except Refusal as refusal:
            shown = redacted(refusal)
            self._refused[view] = f"{shown.cause} {shown.fix}"
            as_of, known_at, position = self.visit.ledger.point(self.point["as_of"], self.point["known_at"])
            return Answer(as_of, known_at, position, all_views()[view].columns, [])

    def why_refused(self, view: str) -> list[str]:
        """A note for a page that shows no table of the view. It is empty unless `show_part` was refused."""
        if view in self._refused:
            return [self._refused[view]]
        return []

    def of_view(self, name: str, title: str, found: Answer, *, whole: bool = False, empty: str = "") -> Grid:
        view = all_views()[name]
        explained = not self.visit.caller.member or all_views()[name].access.workings

        def cell_link(row: Row, column: str) -> str | None:
            figure = isinstance(row[column], Decimal) or column in ("id", "deliverable", "value", "key")
            if not figure or not explained:
                return None
            key = view.key_of(row)
            if name == "exercise" and "prices" in self.query:
                key += f"@{self.query['prices']}"
            return self.working(name, key)

        table = Table(found.columns, found.rows, "", () if whole else view.brief, view.totals)
        empty = self._refused.get(name, empty)
        return self.grid(name, title, table, cell_link, empty or "Nothing at this time.")

    def of_document(self, document: Document, cell_link: CellLink = lambda *_: None) -> list[Grid]:
        grids = []
        for name, table in document.tables.items():
            title = "" if name == "rows" else name
            grids.append(self.grid(name, title, table, cell_link))
        return grids

    def grid(
        self,
        name: str,
        title: str,
        table: Table,
        cell_link: CellLink = lambda *_: None,
        empty: str = "Nothing to show.",
    ) -> Grid:
        # The URL's sort order and page number apply only to the table that it names.
        asked: dict[str, Any] = {}
        if self.query.get("table") == name:
            asked = {key: self.query[key] for key in ("sort", "page") if key in self.query}
        paging = paging_of(asked)
        rows = sorted_rows(table.rows, table.columns, paging.sort)
        sort = paging.sort or ""
        page = paging.page
        self._tables[name] = Table(table.columns, rows)
        layout = TableLayout.of(table, table.brief or table.columns)
        start = (page - 1) * ROWS_A_PAGE
        shown = rows[start : start + ROWS_A_PAGE]

        def page_link(number: int | None, order: str) -> str:
            return self.again(table=name, sort=order, page=number) + f"#{name}"

        more = []
        if page > 1:
            more.append(Link("Previous", page_link(page - 1, sort)))
        if start + ROWS_A_PAGE < len(rows):
            more.append(Link("Next", page_link(page + 1, sort)))
        more.append(Link("CSV", self.again(table=name, sort=sort, format="excel-csv")))
        more.append(Link("Excel", self.again(table=name, sort=sort, format="xlsx")))
        headings = {}
        for column in layout.columns:
            order = f"-{column}" if sort == column else column
            headings[column] = page_link(None, order)
        cells = [[self._cell(row, column, cell_link) for column in layout.columns] for row in shown]
        extent = ""
        if len(rows) > len(shown):
            extent = f"Rows {start + 1:,}–{start + len(shown):,} of {len(rows):,}"
        return Grid(name, title, layout, headings, sort, cells, extent, more, empty)

    def _cell(self, row: Row, column: str, cell_link: CellLink) -> list[Link]:
        value = row[column]
        text = visible(value)
        if column in _POSITIONS and value:
            return self.events(value if isinstance(value, tuple) else [value])
        if column == "member" and value:
            return [Link(text, self.link("/console/member", member=value))]
        if column == "account" and value:
            if row.get("date"):
                return [Link(text, self.link("/console/account", account=value, as_of=row["date"]))]
            return [Link(text, self.link("/console/account", account=value))]
        if column in _SYMBOLS and value:
            return [Link(text, self.link("/console/contracts", symbol=row.get("listed_as") or value))]
        if not text:
            return [Link(text)]
        return [Link(text, cell_link(row, column))]

    def respond(self, template: str, title: str, status: int = 200, **values: Any) -> Response:
        """Renders the page; or, if the URL asks for a format, downloads the table that it names."""
        if "format" not in self.query or status != 200:
            clock_notes = self.visit.ledger.clock_notes()
            return rendered(self.request, template, status, screen=self, title=title, clock_notes=clock_notes, **values)
        form = paging_of({"format": self.query["format"]}).format
        name = self.query.get("table", "")
        if name not in self._tables:
            raise Refusal(Code.NOT_FOUND, "This page has no such table.", "Use a link below a table.")
        about = {"as_of": self.point["as_of"], "restated": self.point["restated"], "position": self.point["known_at"]}
        document = Document(title, about, {"rows": self._tables[name]})
        return answer(document_report(document), form, name)


def error_page(request: Request, refusal: Refusal, status: int | None) -> Response:
    """Shows a refusal with the page's own controls, so that a mistyped time can be put right."""
    visit = getattr(request.state, "visit", None)
    status = status or status_of(refusal)
    screen = None
    if visit:
        screen = Screen(request, visit, {name: value for name, value in request.query_params.items() if value})
    title = "That cannot be shown"
    return rendered(request, "error.html", status, screen=screen, title=title, refusal=redacted(refusal))


class Tile(NamedTuple):
    label: str
    value: object
    href: str
