"""A quarter's disclosure as the files of the 2017 CCP12 layout, with its notes and its record of resources."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from clearledger.adapters.output.reports import steps_table
from clearledger.adapters.output.sheets import to_workbook
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text
from clearledger.projections.disclosure.views import DISCLOSURE, RESOURCES
from clearledger.projections.document import Document, Table
from clearledger.projections.moment import Moment
from clearledger.projections.view import Row

AGGREGATED = "AggregatedDataFile"
_WITHOUT_CURRENCY = "DataFile_18.2"
_FILES = {
    AGGREGATED: ("4.1.4", "4.1.5", "4.4.1", "4.4.4", "4.4.8", "18.4.1", "18.4.2", "18.4.3"),
    "DataFile_4.4a": ("4.4.3", "4.4.7"),
    "DataFile_4.4b": ("4.4.5", "4.4.9"),
    "DataFile_6.1": ("6.1.1",),
    _WITHOUT_CURRENCY: ("18.3.1", "18.3.2", "18.3.3"),
}


def disclosure_files(
    moment: Moment, quarter: str, name: str, about: Mapping[str, Any]
) -> tuple[dict[str, bytes], list[str]]:
    """Each file by its name, and the notes that go with them."""
    found = DISCLOSURE.answer(moment, {"quarter": quarter})
    if not found.rows:
        raise Refusal(Code.NOT_FOUND, "The ledger had not been opened by then.", "Give a later --known-at.")
    files = {f"{name}_{file}_{quarter}.csv": _csv(file, name, found.rows) for file in _FILES}
    gaps = {row["item"]: row["left_empty_since"] for row in found.rows if row["left_empty_since"]}
    notes = [*found.notes, *(f"{item} is left empty, since {gap}." for item, gap in gaps.items())]
    source = f"Known at {clock_text(about['known_at'])} Central, position {about['position']}, root {about['root']}"
    files[f"{name}_Notes_{quarter}.txt"] = "".join(f"{line}\n" for line in (*notes, source)).encode()
    resources = Table(RESOURCES.columns, RESOURCES.answer(moment, {"quarter": quarter}).rows, RESOURCES.summary)
    record = Document(f"Resources at the end of {quarter}", about, {"resources": resources})
    if resources.rows and RESOURCES.explain:
        method = replace(steps_table(RESOURCES.explain(moment, quarter)), caption="How the total was worked out.")
        record = replace(record, tables={"resources": resources, "method": method})
    files[f"{name}_Resources_{quarter}.xlsx"] = to_workbook(record)
    return files, notes


def _csv(file: str, name: str, rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    lines = list(_lines(file, name, [row for row in rows if row["item"] in _FILES[file]]))
    writer = csv.DictWriter(text, list(lines[0]), quoting=csv.QUOTE_ALL)
    writer.writeheader()
    writer.writerows(lines)
    return text.getvalue().encode()


def _lines(file: str, name: str, rows: Sequence[Row]) -> Iterator[dict[str, str]]:
    for description, day in dict.fromkeys((row["description"], row["date"]) for row in rows):
        line = {"ReportDate": str(rows[0]["report_date"]), "ReportLevel": "DefaultFund", "ReportLevelIdentifier": name}
        if file != AGGREGATED:
            line["Description"] = description
        if file != _WITHOUT_CURRENCY:
            line["Currency"] = "USD"
        own = {row["item"]: row for row in rows if (row["description"], row["date"]) == (description, day)}
        yield line | {item: _cell(own[item]) for item in _FILES[file]}


def _cell(row: Row) -> str:
    if row["value"] is None:
        return ""
    return f"{row['value']}%" if row["unit"] == "percent" else str(row["value"])
