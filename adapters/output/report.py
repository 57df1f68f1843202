"""Writes a result in the format asked for, to the terminal or to a file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from clearledger.adapters.output.saving import write_whole
from clearledger.adapters.output.sheets import to_csv, to_workbook
from clearledger.adapters.output.values import json_text
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing
from clearledger.projections.document import Document, Table
from clearledger.projections.schema import Schema

# CSV after a byte order mark, which tells Excel that it is UTF-8. Some programs would take that for part of the header.
EXCEL_CSV = "excel-csv"
_BY_SUFFIX = {".json": "json", ".csv": "csv"}
_SUFFIXES = (".csv", ".json", ".xlsx", ".html", ".htm", ".parquet", ".txt")


def require_known_suffix(path: Path, form: str | None) -> None:
    """Text saved as FILE.xls or FILE.pdf would only fail later, in another program."""
    if not form and path.suffix and path.suffix.lower() not in _SUFFIXES:
        cause = f"{path} will not be written: {path.suffix} is not a format of ours."
        raise Refusal(Code.CANNOT_WRITE, cause, f"End its name in {listing(_SUFFIXES, 'or')}, or give --format.")


@dataclass(frozen=True)
class Report:
    document: Document
    for_people: Callable[[], list[str]]
    """Makes the lines for a terminal. It is called only if they are wanted."""
    in_json: Mapping[str, Any] | None = None
    """What JSON holds in place of the tables."""
    main: str = "rows"
    """The one table that CSV and Parquet can hold."""

    @property
    def table(self) -> Table:
        tables = self.document.tables
        if self.main in tables:
            return tables[self.main]
        return next(iter(tables.values()), Table(Schema.of(), []))

    def content(self) -> dict[str, Any]:
        """Returns what the JSON form holds."""
        content = dict(self.document.about)
        if self.document.finding:
            content["finding"] = self.document.finding
        if self.document.notes:
            content["notes"] = self.document.notes
        if self.in_json is not None:
            content.update(self.in_json)
        else:
            content.update({name: table.rows for name, table in self.document.tables.items()})
        return content

    def text(self, form: str) -> str:
        if form == "json":
            return json_text(self.content())
        if form == EXCEL_CSV:
            return "\N{BYTE ORDER MARK}" + self.text("csv")
        if form == "csv":
            return to_csv(self.table.rows, self.table.columns, self.table.headings)
        return "".join(f"{line}\n" for line in self.for_people())

    def data(self, suffix: str, form: str | None = None) -> bytes:
        if suffix == ".xlsx" and self.document.sections:
            from clearledger.adapters.output.filed_workbook import to_filed_workbook

            return to_filed_workbook(self.document)
        if suffix == ".xlsx":
            return to_workbook(self.document)
        if suffix in (".html", ".htm"):
            from clearledger.adapters.output.page import to_page

            return to_page(self.document).encode()
        if suffix == ".parquet":
            from clearledger.adapters.output.parquet import to_parquet

            return to_parquet(self.table)
        return self.text(form or _BY_SUFFIX.get(suffix, "table")).encode()

    def save(self, path: Path, form: str | None) -> list[str]:
        """Returns notes for whoever will open the file."""
        require_known_suffix(path, form)
        suffix = path.suffix.lower()
        data = self.data(suffix, form)
        write_whole(path, data)
        if suffix == ".csv" and form is None and not data.isascii():
            return [f"Excel would garble the accented letters of {path}. For Excel, add --format {EXCEL_CSV}."]
        return []
