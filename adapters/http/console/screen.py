"""One page being put together, at one moment. All that it shows is in its address."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader

from clearledger.adapters.api.answers import Answer
from clearledger.adapters.http.exchange import answer, in_order, paging_of, query_of
from clearledger.adapters.http.gate import Visit
from clearledger.adapters.http.problems import redacted, status_of
from clearledger.adapters.output.page import Laid, templates, visible
from clearledger.adapters.output.reports import document_report
from clearledger.adapters.output.values import spans
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.audit.views import all_views
from clearledger.projections.document import Document, Table
from clearledger.projections.view import Row

ROWS_A_PAGE = 50
TIMES = ("as_of", "known_at", "restated")
OF_A_TABLE = ("table", "sort", "page", "format")
_SYMBOLS = ("symbol", "listed_as", "old_symbol", "new_symbol", "underlying")
_POSITIONS = ("position", "caused_by", "corrections")


class Link(NamedTuple):
    text: str
    href: str | None = None


# For a row and a column, where that cell leads.
Leads = Callable[[Row, str], str | None]


@dataclass(frozen=True)
class Grid:
    name: str
    title: str
    laid: Laid
    headings: dict[str, str]
    """Each column, with the address that sorts by it."""
    sort: str
    rows: list[list[list[Link]]]
    extent: str
    more: list[Link]
    empty: str


@cache
def _templates() -> Environment:
    own = PackageLoader("clearledger.adapters.http.console")
    return templates().overlay(loader=ChoiceLoader([own, PackageLoader("clearledger.adapters.output")]))


def rendered(template: str, status: int = 200, **values: Any) -> Response:
    return HTMLResponse(_templates().get_template(template).render(**values), status)


def address(path: str, **values: object) -> str:
    query = urlencode({name: value for name, value in values.items() if value not in (None, "")}, safe=":@,")
    return f"{path}?{query}" if query else path


@dataclass
class Screen:
    request: Request
    visit: Visit
    query: dict[str, Any]
    point: dict[str, Any] = field(default_factory=dict)
    """The times asked for, as an instant and a position."""
    _tables: dict[str, Table] = field(default_factory=dict)

    @classmethod
    def of(cls, request: Request) -> "Screen":
        screen = cls(request, request.state.visit, query_of(request))
        as_of, _, position = screen.visit.ledger.point(screen.query.get("as_of"), screen.query.get("known_at"))
        screen.point = {"as_of": as_of, "known_at": position, "restated": screen.query.get("restated") in ("true", "1")}
        return screen

    @property
    def given(self) -> dict[str, Any]:
        """The page's own parameters."""
        return {name: value for name, value in self.query.items() if name not in (*TIMES, *OF_A_TABLE)}

    def may_see(self, view: str) -> bool:
        return not self.visit.caller.member or all_views()[view].access.rows != "none"

    def link(self, path: str, **values: object) -> str:
        return address(path, **{name: self.query.get(name) for name in TIMES} | values)

    def pinned(self, path: str, **values: object) -> str:
        """To the very moment shown, whatever is recorded later."""
        times = {"as_of": self.point["as_of"].isoformat(), "known_at": self.point["known_at"]}
        return self.link(path, **times | values)

    def again(self, **changes: object) -> str:
        return self.pinned(self.request.url.path, **self.given | changes)

    def working(self, view: str, key: str = "", **values: object) -> str:
        return self.pinned(f"/console/explain/{view}", key=key, **values)

    def events(self, positions: Sequence[int]) -> list[Link]:
        links = []
        for span in spans(positions):
            first, _, last = span.partition("-")
            several = self.link("/console/history", after=int(first) - 1, before=int(last or first) + 1, as_of=None)
            links.append(
                Link(span, several if last or self.visit.caller.member else self.link(f"/console/events/{first}"))
            )
        return links

    def show(self, view: str, **filters: Any) -> Answer:
        return self.visit.ledger.show(view, **self.point, **filters)

    def of_view(self, name: str, title: str, found: Answer, *, whole: bool = False, empty: str = "") -> Grid:
        view = all_views()[name]
        explained = not self.visit.caller.member or all_views()[name].access.workings

        def leads(row: Row, column: str) -> str | None:
            figure = isinstance(row[column], Decimal) or column in ("id", "deliverable", "value", "key")
            prices = f"@{self.query['prices']}" if name == "exercise" and "prices" in self.query else ""
            return self.working(name, view.key_of(row) + prices) if figure and explained else None

        table = Table(found.columns, found.rows, "", () if whole else view.brief, view.totals)
        return self.grid(name, title, table, leads, empty or "Nothing at this time.")

    def of_document(self, document: Document, leads: Leads = lambda *_: None) -> list[Grid]:
        return [
            self.grid(name, "" if name == "rows" else name, table, leads) for name, table in document.tables.items()
        ]

    def grid(
        self, name: str, title: str, table: Table, leads: Leads = lambda *_: None, empty: str = "Nothing to show."
    ) -> Grid:
        own = self.query if self.query.get("table") == name else {}
        paging = paging_of({key: own[key] for key in ("sort", "page") if key in own})
        rows = in_order(table.rows, table.columns, paging.sort)
        sort = paging.sort or ""
        page = paging.page
        self._tables[name] = Table(table.columns, rows)
        laid = Laid.out(table, table.brief or table.columns)
        start = (page - 1) * ROWS_A_PAGE
        shown = rows[start : start + ROWS_A_PAGE]

        def to(**changes: object) -> str:
            return self.again(table=name, **{"sort": sort} | changes) + ("" if "format" in changes else f"#{name}")

        more = [Link("Previous", to(page=page - 1))] if page > 1 else []
        more += [Link("Next", to(page=page + 1))] if start + ROWS_A_PAGE < len(rows) else []
        more += [Link("CSV", to(format="csv")), Link("Excel", to(format="xlsx"))]
        return Grid(
            name,
            title,
            laid,
            {column: to(sort=f"-{column}" if sort == column else column) for column in laid.columns},
            sort,
            [[self._cell(row, column, leads) for column in laid.columns] for row in shown],
            f"Rows {start + 1:,}–{start + len(shown):,} of {len(rows):,}" if len(rows) > len(shown) else "",
            more,
            empty,
        )

    def _cell(self, row: Row, column: str, leads: Leads) -> list[Link]:
        value, text = row[column], visible(row[column])
        if column in _POSITIONS and value:
            return self.events(value if isinstance(value, tuple) else [value])
        if column in ("member", "account") and value:
            day = {"as_of": row.get("date")} if column == "account" and row.get("date") else {}
            return [Link(text, self.link(f"/console/{column}", **{column: value}, **day))]
        if column in _SYMBOLS and value:
            return [Link(text, self.link("/console/contracts", symbol=row.get("listed_as") or value))]
        return [Link(text, leads(row, column) if text else None)]

    def respond(self, template: str, title: str, status: int = 200, **values: Any) -> Response:
        if "format" not in self.query or status != 200:
            return rendered(template, status, screen=self, title=title, **values)
        form = paging_of({"format": self.query["format"]}).format
        name = self.query.get("table", "")
        if name not in self._tables:
            raise Refusal(Code.NOT_FOUND, "This page has no such table.", "Use a link below a table.")
        about: Mapping[str, Any] = self.point | {"position": self.point["known_at"]}
        document = Document(title, {n: v for n, v in about.items() if n != "known_at"}, {"rows": self._tables[name]})
        return answer(document_report(document), form, name)


def error_page(request: Request, refusal: Refusal, status: int | None) -> Response:
    """With the page's own controls, so that a mistyped time can be put right."""
    visit = getattr(request.state, "visit", None)
    status = status or status_of(refusal)
    screen = visit and Screen(request, visit, {name: value for name, value in request.query_params.items() if value})
    return rendered("error.html", status, screen=screen, title="That cannot be shown", refusal=redacted(refusal))


class Tile(NamedTuple):
    label: str
    value: object
    href: str
