"""A positions file, converted from the contracts of one day to those of another. It is never stored."""

import re
from datetime import date
from typing import NamedTuple

from clearledger.commands.contracts.broker_rows import BrokerRow
from clearledger.commands.imports.loading import Record
from clearledger.commands.sheets.carried import Carried
from clearledger.commands.sheets.layout import Column, Layout, Unreadable
from clearledger.commands.sheets.problems import Problems
from clearledger.commands.sheets.sheet import Sheet
from clearledger.domain.contracts.symbols import OptionSymbol, parse_listed_symbol
from clearledger.domain.refusal import Code
from clearledger.domain.values.numbers import whole
from clearledger.domain.values.wording import count, listing, quoted
from clearledger.projections.contracts.positions import COLUMNS, Conversion
from clearledger.projections.moment import Moment
from clearledger.projections.schema import TEXT, Schema
from clearledger.projections.view import Row

_SYMBOL_HEADERS = ("osi_symbol", "occ_symbol", "option_symbol", "symbol_cusip", "financial_instrument", "instrument")
_QUANTITY_HEADERS = ("net_quantity", "net_qty", "net_position", "qty", "qty_quantity", "position", "pos", "contracts")


class _Symbol(NamedTuple):
    text: str
    meaning: OptionSymbol | str


def _symbol(text: str) -> _Symbol:
    return _Symbol(text, parse_listed_symbol(text))


POSITIONS = Layout(
    "positions",
    "Positions on one day, for `convert`. Other columns, such as an account, are carried through.",
    (
        Column(
            "symbol",
            "An option's symbol on that day, or a future's root.",
            parse=_symbol,
            lenient=True,
            also_called=_SYMBOL_HEADERS,
        ),
        Column(
            "quantity",
            "Contracts. Negative if short.",
            "number",
            whole,
            signed=True,
            lenient=True,
            also_called=_QUANTITY_HEADERS,
        ),
        Column("expiration", "Which maturity of a future.", "date", required=False, open_ended=True, lenient=True),
    ),
    carries_others=True,
    example={"symbol": "XMPL  260320C00050000", "quantity": "10"},
)


class Converted(NamedTuple):
    columns: Schema
    rows: list[Row]
    notes: tuple[str, ...]
    headings: dict[str, str | None]


def converted(sheet: Sheet, moment: Moment, start: date, end: date) -> Converted:
    """One row that may be a contract, and cannot be converted, refuses the file."""
    conversion = Conversion(moment, start, end)
    carried = Carried.of(sheet, COLUMNS)
    rows = []
    passed_over = []
    fix = "Mend or remove those rows. Check --from, and that those series have been imported."
    problems = Problems(sheet.name, Code.BAD_FILE, fix)
    for row, record in sheet.records():
        if not _may_be_a_contract(record, sheet, conversion):
            passed_over.append(f"row {row} ({quoted(record['symbol'].text)})")
            continue
        unreadable = [name for name, value in record.items() if isinstance(value, Unreadable)]
        if unreadable:
            problems.add(row, unreadable[0], record[unreadable[0]].problem)
            continue
        try:
            position = conversion.convert(record["symbol"].meaning, record.get("expiration"), record["quantity"])
        except ValueError as error:
            problems.add(row, "symbol", str(error))
        else:
            rows.append(carried.cells(record) | position | carried.plain_cells(record))
    problems.refuse_if_any()
    notes = [f"{sheet.name}: {note}" for note in sheet.notes]
    if passed_over:
        tally = count(len(passed_over), "row")
        notes.append(f"{sheet.name}: passed over {tally} with no option or future: {listing(passed_over, most=10)}.")
    second_keys = tuple(carried.plain_keys.values())
    headings = {**carried.headings, **dict.fromkeys(second_keys)}
    types = {**dict.fromkeys(carried.headings, TEXT), **COLUMNS.types, **dict.fromkeys(second_keys, TEXT)}
    return Converted(Schema.of(**types), rows, (*notes, *conversion.warnings), headings)


def _may_be_a_contract(record: Record, sheet: Sheet, conversion: Conversion) -> bool:
    symbol = record["symbol"]
    if isinstance(symbol, _Symbol) and isinstance(symbol.meaning, OptionSymbol):
        return True
    strikes = [record[name] for name, header in sheet.carried.items() if header.lower().startswith("strike")]
    row = BrokerRow(
        symbol=_tidied(symbol.text),
        has_quantity=_is_a_number(record["quantity"]),
        has_expiration=isinstance(record.get("expiration"), date),
        has_strike=any(re.search("[1-9]", strike or "") for strike in strikes),
        others=[_tidied(record[name]) for name in sheet.carried if record[name]],
    )
    # A stock may have the same name as a future, such as ES.
    is_root = isinstance(symbol, _Symbol) and not row.is_marked_as_another_security
    if is_root and conversion.has_future(symbol.meaning):
        return True
    return row.may_be_a_contract


def _is_a_number(quantity: int | Unreadable) -> bool:
    """Shares may come in fractions, which are unreadable as contracts."""
    return not isinstance(quantity, Unreadable) or bool(re.fullmatch(r"\W*\d[\d., ]*\D{0,10}", quantity.text))


def _tidied(text: str) -> str:
    return " ".join(text.upper().split())
