"""A document as one HTML file that needs nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from clearledger.adapters.output.text import heading, is_numeric, total_row, used_columns
from clearledger.adapters.output.values import printable, to_text
from clearledger.projections.document import Chart, Document, Table
from clearledger.projections.schema import MONEY
from clearledger.projections.view import Row

MOST_DETAIL = 2000
MOST_CUT_TO = 100


@dataclass(frozen=True)
class TableLayout:
    """A table as a page lays it out."""

    caption: str
    columns: list[str]
    numeric: set[str]
    rows: Sequence[Row]
    total: Row | None
    detail: bool
    headings: Mapping[str, str]

    @classmethod
    def of(cls, table: Table, columns: Sequence[str]) -> "TableLayout":
        used = used_columns(table.rows, columns)
        numeric = {name for name in used if is_numeric(row[name] for row in table.rows)}
        total = total_row(table.rows, used, table.totals)
        return cls(table.caption, used, numeric, table.rows, total, table.detail, table.headings)


def visible(value: object) -> str:
    """Returns a value as text, with its control characters escaped and its line breaks kept."""
    return "\n".join(map(printable, to_text(value).split("\n")))


@cache
def templates() -> Environment:
    loader = PackageLoader("clearledger.adapters.output")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {"text": visible, "heading": heading}
    return environment


def render_charts(charts: Sequence[Chart], small: bool = False) -> list[tuple[str, Markup]]:
    """Returns each chart's caption and SVG. Matplotlib is loaded only if there is a chart."""
    if not charts:
        return []
    from clearledger.adapters.output.charts import SMALL, USUAL, WIDE, to_svg

    size = WIDE if len(charts) == 1 else USUAL
    return [(chart.caption, to_svg(chart, SMALL if small else size)) for chart in charts]


def to_page(document: Document) -> str:
    """A table of detail is folded away; one too long for a page is left to the workbook."""
    if document.sections:
        return _filed_page(document)
    tables = {}
    for name, table in document.tables.items():
        if table.detail and not table.rows:
            continue
        tables[name] = TableLayout.of(table, table.columns)
    page = templates().get_template("document.html")
    return page.render(document=document, tables=tables, charts=render_charts(document.charts), most=MOST_DETAIL)


def _filed_page(document: Document) -> str:
    """Nothing is folded away, so that it prints whole."""
    sections = []
    for section in document.sections:
        exhibits = [(each.title, *_for_a_page(each.table)) for each in section.exhibits if each.on_page]
        if exhibits or section.paragraphs:
            sections.append((section, exhibits, render_charts(section.charts, small=True)))
    return templates().get_template("filed.html").render(document=document, sections=sections)


def _for_a_page(table: Table) -> tuple[TableLayout, str]:
    """A very long table is cut to its largest changes, and says so."""
    if len(table.rows) <= MOST_DETAIL:
        return TableLayout.of(table, table.columns), ""
    rows = table.rows
    which = f"the first {MOST_CUT_TO} of"
    if table.types.get("change") is MONEY and any(row["change"] for row in rows):
        rows = sorted(rows, key=lambda row: -abs(row["change"]))
        which = f"the {MOST_CUT_TO} largest changes among"
    note = f"These are {which} {len(rows):,} rows. The workbook has them all."
    return TableLayout.of(replace(table, rows=rows[:MOST_CUT_TO]), table.columns), note
