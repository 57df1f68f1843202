"""A starter file of each kind: its header, and a synthetic row to write over."""

import csv
import io

from clearledger.commands.contracts.positions_file import POSITIONS
from clearledger.commands.import_file import FILE_KINDS
from clearledger.commands.sheets.layout import Layout

LAYOUTS: dict[str, Layout] = {**FILE_KINDS, POSITIONS.name: POSITIONS}
_DAY = "2026-01-15"
_TIME = "2026-01-15T12:10"
_OPTION = "XMPL  260320C00050000"
_MEMBER, _ACCOUNT = {"member": "EXAMPLE"}, {"account": "EXAMPLE-F"}
_EXAMPLES = {
    "members": _MEMBER | {"name": "Example Clearing", "admitted": "2020-01-02", "net_capital": "250000000.00"},
    "accounts": _MEMBER | _ACCOUNT | {"type": "firm", "opened": "2020-01-02"},
    "daily": _MEMBER | {"date": _DAY, "margin": "9000000.00", "shortfall": "1200000.00", "volume": "50000"},
    "stress": {"date": _DAY, "scenario": "crash", "purpose": "sizing", "group": "EXAMPLE", "exposure": "7500000.00"},
    "deposits": _MEMBER | {"date": _DAY, "deposit": "1500000.00"},
    "snapshots": _ACCOUNT | {"time": _TIME, "risk_increase": "125000.50"},
    "forecasts": _ACCOUNT | {"time": f"{_DAY}T12:30", "forecast": "9125000.50", "baseline": "9000000.00"},
    "verifications": _ACCOUNT | {"time": _TIME, "ground": "partial-trade", "reason": "One leg was booked late"},
    "series": {"symbol": _OPTION, "underlying": "XMPL", "listed": "2025-12-01"},
    "prices": {"date": _DAY, "symbol": "XMPL1C", "settlement_price": "51.25"},
    "actions": {"action": "xmpl-split", "underlying": "XMPL", "type": "split", "ex_date": "2026-02-02"}
    | {"new_shares": "2", "old_shares": "1"},
    "positions": {"symbol": _OPTION, "quantity": "10"},
}


def as_csv(kind: str) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, [column.name for column in LAYOUTS[kind].columns], lineterminator="\n")
    writer.writeheader()
    writer.writerow(_EXAMPLES[kind])
    return text.getvalue()


def as_workbook(kind: str) -> bytes:
    """Each heading has its meaning as a note. Ids and dates are set as text, so that Excel leaves them alone."""
    from xlsxwriter import Workbook

    with Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet(kind)
        text = book.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 0)
        for place, column in enumerate(LAYOUTS[kind].columns):
            example = _EXAMPLES[kind].get(column.name)
            worded = column.type not in ("number", "hundredths")
            sheet.set_column(place, place, max(14, len(column.name), len(example or "")) + 2, text if worded else None)
            sheet.write_string(0, place, column.name, book.add_format({"bold": column.required}))
            sheet.write_comment(0, place, f"{'Required' if column.required else 'Optional'}. {column.about}")
            if example:
                sheet.write(1, place, example if worded else float(example))
    return data.getvalue()
