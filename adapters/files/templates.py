"""A starter file of each kind: its header, and a synthetic row to write over."""

import csv
import io

from clearledger.commands.contracts.positions_file import POSITIONS
from clearledger.commands.sheets.layout import Layout
from clearledger.commands.subjects import file_kinds

LAYOUTS: dict[str, Layout] = {**file_kinds(), POSITIONS.name: POSITIONS}


def as_csv(kind: str) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, [column.name for column in LAYOUTS[kind].columns], lineterminator="\n")
    writer.writeheader()
    writer.writerow(LAYOUTS[kind].example)
    return text.getvalue()


def as_workbook(kind: str) -> bytes:
    """Each heading has its meaning as a note. Ids and dates are set as text, so that Excel leaves them alone."""
    from xlsxwriter import Workbook

    with Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet(kind)
        text = book.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 0)
        for place, column in enumerate(LAYOUTS[kind].columns):
            example = LAYOUTS[kind].example.get(column.name)
            worded = column.type not in ("number", "hundredths")
            sheet.set_column(place, place, max(14, len(column.name), len(example or "")) + 2, text if worded else None)
            sheet.write_string(0, place, column.name, book.add_format({"bold": column.required}))
            sheet.write_comment(0, place, f"{'Required' if column.required else 'Optional'}. {column.about}")
            if example:
                sheet.write(1, place, example if worded else float(example))
    return data.getvalue()
