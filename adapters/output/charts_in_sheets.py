"""Charts as a spreadsheet's own, each drawn from cells that hold its figures."""

from collections.abc import Callable
from typing import Any

from clearledger.adapters.output.cell_text import write_text
from clearledger.domain.values.times import Month
from clearledger.projections.document import Chart

CHART_ROWS = 15
MONTH_FORMAT = "mmm yyyy"
_SIZE = {"width": 470, "height": 290}
_COLOURS = ("#8794a5", "#14569c")
_TYPES = {"bars": {"type": "column"}, "points": {"type": "scatter", "subtype": "straight_with_markers"}}
_SHORT_DOLLARS = '$#,##0.0,,"m";-$#,##0.0,,"m";0'


class ChartSheet:
    def __init__(self, book: Any, sheet: Any, style: Callable[..., Any]) -> None:
        self._book = book
        self._sheet = sheet
        self._style = style
        self._row = 0

    def add(self, chart: Chart) -> Any:
        """Writes the chart's figures, and returns the chart."""
        header = self._write(chart)
        name = self._sheet.name
        last = header + len(chart.labels)
        drawn = self._book.add_chart(_TYPES.get(chart.style, {"type": "line"}))
        across = len(chart.series) + 1 if chart.style == "points" else 0
        for column, colour in enumerate(_COLOURS[-len(chart.series) :], 1):
            series: dict[str, Any] = {
                "name": [name, header, column],
                "categories": [name, header + 1, across, last, across],
                "values": [name, header + 1, column, last, column],
            }
            if chart.style == "bars":
                series |= {"fill": {"color": colour}, "gap": 60}
            else:
                marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"none": True}}
                series |= {"line": {"color": colour, "width": 1.5}, "marker": marker}
            if chart.style == "points":
                labels = [{"value": f"='{name}'!$A${row + 1}"} for row in range(header + 1, last + 1)]
                series["data_labels"] = {"value": True, "position": "above", "custom": labels}
            drawn.add_series(series)
        self._label(drawn, chart)
        return drawn

    def _label(self, drawn: Any, chart: Chart) -> None:
        plain = {"size": 9, "bold": False}
        largest = max((abs(float(value or 0)) for values in chart.series.values() for value in values), default=0)
        upright = _SHORT_DOLLARS if chart.y == "Dollars" and largest >= 10**6 else "General"
        across: dict[str, Any] = {"name": chart.x, "name_font": plain, "label_position": "low"}
        if chart.style == "points":
            across["num_format"] = _SHORT_DOLLARS
        elif chart.by_month:
            across |= {"num_format": MONTH_FORMAT, "text_axis": True}
        grid = {"visible": True, "line": {"color": "#e6e9ee"}}
        drawn.set_title({"name": chart.caption, "name_font": {"size": 11}})
        drawn.set_x_axis(across)
        drawn.set_y_axis({"name": chart.y, "name_font": plain, "num_format": upright, "major_gridlines": grid})
        drawn.set_legend({"position": "bottom"} if len(chart.series) > 1 else {"none": True})
        drawn.set_size(_SIZE)

    def _write(self, chart: Chart) -> int:
        """Returns the row of the headings."""
        sheet = self._sheet
        write_text(sheet, self._row, 0, chart.caption, self._style(bold=True))
        header = self._row + 1
        columns: dict[str, Any] = {f"{name} ({chart.y.lower()})": values for name, values in chart.series.items()}
        if chart.style == "points":
            columns[chart.x] = chart.places
        write_text(
            sheet, header, 0, "Value" if chart.style == "points" else chart.x, self._style(bottom=1, text_wrap=True)
        )
        for row, label in enumerate(chart.labels, header + 1):
            if chart.by_month:
                sheet.write(row, 0, Month.parse(label).first_day, self._style(num_format=MONTH_FORMAT, align="left"))
            else:
                write_text(sheet, row, 0, label)
        for column, (heading, values) in enumerate(columns.items(), 1):
            write_text(sheet, header, column, heading, self._style(bottom=1, align="right", text_wrap=True))
            pattern = "#,##0" if chart.y == "Calls" and column <= len(chart.series) else "#,##0.00"
            for row, value in enumerate(values, header + 1):
                if value is not None:
                    sheet.write_number(row, column, value, self._style(num_format=pattern))
        self._row = header + len(chart.labels) + 2
        return header
