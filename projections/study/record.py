"""Where a study's baseline is not what was decided at the time."""

from clearledger.domain.values.times import Month
from clearledger.projections.document import Table
from clearledger.projections.schema import MONEY, MONTH, TEXT, Schema
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.effects import RecordFigure
from clearledger.projections.view import Row

COLUMNS = Schema.of(month=MONTH, figure=TEXT, of=TEXT, of_record=MONEY, baseline=MONEY, difference=MONEY)
CAPTION = "Where the baseline is not the record: a fact was corrected since, or a step was never taken."


def record_table(comparison: Comparison) -> Table:
    rows = []
    for month in comparison.months:
        for effects in comparison.subjects:
            figures = effects.beside_record(month, comparison.all_calls[0])
            rows += [_row(month, each) for each in figures if each.of_record != each.baseline]
    return Table(COLUMNS, rows, CAPTION, detail=True)


def _row(month: Month, figure: RecordFigure) -> Row:
    row: Row = dict.fromkeys(COLUMNS) | {"month": str(month), "figure": figure.figure, "of": figure.of}
    if figure.of_record is not None:
        row["of_record"] = figure.of_record.dollars
    if figure.baseline is not None:
        row["baseline"] = figure.baseline.dollars
    if figure.of_record is not None and figure.baseline is not None:
        row["difference"] = (figure.baseline - figure.of_record).dollars
    return row
