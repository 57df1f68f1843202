"""A document with sections as a workbook that can be filed: it opens on the finding, and prints to the page's width."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from math import ceil
from typing import Any

from xlsxwriter import Workbook

from clearledger.adapters.output.cell_text import write_text
from clearledger.adapters.output.charts_in_sheets import CHART_ROWS, MONTH_FORMAT, ChartSheet
from clearledger.adapters.output.sheet_values import formatted
from clearledger.adapters.output.sheets import require_room
from clearledger.adapters.output.text import is_numeric, used_columns
from clearledger.adapters.output.values import to_text
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import listing
from clearledger.projections.document import Document, Exhibit, Section, Table
from clearledger.projections.schema import MONTH, ColumnType

# In characters.
FRONT_WIDTHS = (52, 10, 20, 20, 20, 12)
WIDEST_COLUMN = 48
PORTRAIT_WIDTH = 110
LINE_POINTS = 15
FRONT_ROWS_A_PAGE = 60
LETTER = 1


class _Book:
    def __init__(self, book: Any) -> None:
        self.book = book
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.book.add_format({"valign": "top", **properties})
        return self._styles[key]

    def sheet(self, name: str, widths: Sequence[float]) -> Any:
        sheet = self.book.add_worksheet(name[:31])
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_paper(LETTER)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet


class _Sheet:
    """A sheet that is filled from the top down."""

    def __init__(self, book: _Book, name: str, widths: Sequence[float]) -> None:
        self._book = book
        self._widths = widths
        self.sheet = book.sheet(name, widths)
        self.row = 0

    def heading(self, text: str, size: int) -> None:
        self.paragraph(text, bold=True, font_size=size)

    def paragraph(self, text: str, **properties: Any) -> None:
        """A merged cell does not grow with its text, so its height is set here."""
        style = self._book.style(text_wrap=True, **properties)
        scale = properties.get("font_size", 11) / 11
        lines = sum(ceil(len(line) * scale / sum(self._widths)) or 1 for line in text.split("\n"))
        if len(self._widths) > 1:
            self.sheet.merge_range(self.row, 0, self.row, len(self._widths) - 1, "", style)
        write_text(self.sheet, self.row, 0, text, style)
        self.sheet.set_row(self.row, min(409, LINE_POINTS * scale * lines + 4))
        self.row += 1

    def table(self, table: Table) -> None:
        columns = used_columns(table.rows, table.columns)
        require_room(self.sheet.name, self.row + len(table.rows))
        types = table.types
        for at, name in enumerate(columns):
            align = "right" if is_numeric(row[name] for row in table.rows) else "left"
            style = self._book.style(bold=True, bottom=1, text_wrap=True, valign="bottom", align=align)
            write_text(self.sheet, self.row, at, table.headings[name], style)
        for row in table.rows:
            self.row += 1
            for at, name in enumerate(columns):
                self._cell(at, row[name], types[name])
        self.row += 1

    def _cell(self, column: int, value: Any, column_type: ColumnType) -> None:
        if value is None:
            return
        if column_type is MONTH:
            style = self._book.style(num_format=MONTH_FORMAT, align="left")
            self.sheet.write(self.row, column, Month.parse(value).first_day, style)
            return
        cell = formatted(value, column_type)
        if cell:
            align = "left" if isinstance(cell.value, date) else "right"
            self.sheet.write(self.row, column, cell.value, self._book.style(num_format=cell.number_format, align=align))
        else:
            indent = 1 if column else 0
            write_text(self.sheet, self.row, column, to_text(value), self._book.style(text_wrap=True, indent=indent))


def to_filed_workbook(document: Document) -> bytes:
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as workbook:
        book = _Book(workbook)
        workbook.set_properties({"title": document.title[:255]})
        first, *others, last = document.sections
        front = _Sheet(book, first.title, FRONT_WIDTHS)
        front.heading(document.title, 16)
        _add_section(front, first, first.exhibits)
        for section in others:
            if not section.is_appendix:
                _add_section(front, _pointing_to_its_sheets(section), ())
        for section in (*others, last):
            for exhibit in section.exhibits:
                _add_exhibit(book, exhibit)
        _add_charts(book, front, document)
        _add_section(_Sheet(book, last.title, [PORTRAIT_WIDTH]), last, ())
    return data.getvalue()


def _pointing_to_its_sheets(section: Section) -> Section:
    names = [f"“{exhibit.title}”" for exhibit in section.exhibits]
    if not names:
        return section
    return replace(section, footnotes=(*section.footnotes, f"See {listing(names)}."))


def _add_section(sheet: _Sheet, section: Section, exhibits: Iterable[Exhibit]) -> None:
    sheet.heading(section.title, 13)
    for paragraph in section.paragraphs:
        sheet.paragraph(paragraph)
    for exhibit in exhibits:
        sheet.row += 1
        sheet.table(exhibit.table)
    for note in section.footnotes:
        sheet.paragraph(note, italic=True)
    for line in section.verbatim.splitlines():
        sheet.paragraph(line, font_name="Courier New")
    sheet.row += 1


def _add_exhibit(book: _Book, exhibit: Exhibit) -> None:
    table = exhibit.table
    widths = [_width(table, name) for name in used_columns(table.rows, table.columns)]
    sheet = _Sheet(book, exhibit.title, widths)
    if sum(widths) > PORTRAIT_WIDTH:
        sheet.sheet.set_landscape()
    sheet.heading(exhibit.title, 13)
    if table.caption:
        sheet.paragraph(table.caption, italic=True)
    header = sheet.row
    sheet.table(table)
    sheet.sheet.freeze_panes(header + 1, 0)
    sheet.sheet.repeat_rows(header)
    sheet.sheet.autofilter(header, 0, sheet.row - 1, len(widths) - 1)


def _width(table: Table, name: str) -> int:
    """A number that is too wide for its column would be shown as ####, so the largest of all the rows is measured."""
    values = [row[name] for row in table.rows if row[name] is not None]
    if is_numeric(values[:1]) and len(values) > 1000:
        values = [min(values), max(values)]
    longest_word = max(map(len, table.headings[name].split()))
    return min(WIDEST_COLUMN, max(10, longest_word + 2, *(len(to_text(value)) for value in values)) + 4)


def _add_charts(book: _Book, front: _Sheet, document: Document) -> None:
    """They go two abreast beneath the finding, and their figures go in another sheet."""
    charts = [chart for section in document.sections for chart in section.charts]
    if not charts:
        return
    figures = ChartSheet(book.book, book.sheet("Chart figures", [30, 20, 20]), book.style)
    if front.row + CHART_ROWS * ceil(len(charts) / 2) > FRONT_ROWS_A_PAGE:
        front.sheet.set_h_pagebreaks([front.row])
    for index, chart in enumerate(charts):
        is_second = index % 2
        front.sheet.insert_chart(front.row, 0, figures.add(chart), {"x_offset": 480 * is_second, "y_offset": 6})
        if is_second:
            front.row += CHART_ROWS
