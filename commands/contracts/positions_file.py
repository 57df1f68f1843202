"""A positions file, converted from the contracts of one day to those of another. It is never stored."""

from datetime import date

from clearledger.commands.sheets.layout import Column, Layout
from clearledger.commands.sheets.problems import Problems
from clearledger.commands.sheets.sheet import Sheet
from clearledger.domain.contracts.symbols import parse_symbol
from clearledger.domain.refusal import Code
from clearledger.domain.values.numbers import whole
from clearledger.projections.contracts.positions import COLUMNS, Conversion
from clearledger.projections.moment import Moment
from clearledger.projections.view import Row

POSITIONS = Layout(
    "positions",
    "Positions on one day, for `convert`. Other columns, such as an account, are carried through.",
    (
        Column("symbol", "An option's symbol on that day, or a future's root.", parse=parse_symbol),
        Column("quantity", "Contracts. Negative if short.", "number", whole, signed=True),
        Column("expiration", "Which maturity of a future.", "date", required=False, open_ended=True),
    ),
    carries_others=True,
    example={"symbol": "XMPL  260320C00050000", "quantity": "10"},
)


def converted(
    sheet: Sheet, moment: Moment, start: date, end: date
) -> tuple[tuple[str, ...], list[Row], tuple[str, ...]]:
    """Returns the converted columns, rows and warnings. One position that cannot be converted refuses the file."""
    conversion = Conversion(moment, start, end)
    rows = []
    problems = Problems(sheet.name, Code.BAD_FILE, "Check --from, and that those series have been imported.")
    own = [column.name for column in POSITIONS.columns]
    others = {}
    for name in sheet.coded:
        if name not in own:
            others[name] = f"old_{name}" if name in COLUMNS else name
    for row, record in sheet.records():
        try:
            position = conversion.convert(record["symbol"], record.get("expiration"), record["quantity"])
        except ValueError as error:
            problems.add(row, "symbol", str(error))
        else:
            rows.append({shown: record[name] for name, shown in others.items()} | position)
    problems.refuse_if_any()
    return (*others.values(), *COLUMNS), rows, tuple(conversion.warnings)
