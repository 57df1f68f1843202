"""A dry run's preview of a file, for a terminal."""

from collections.abc import Mapping
from typing import Any

from clearledger.adapters.output.text import table
from clearledger.adapters.output.values import printable
from clearledger.domain.values.wording import count


def preview_lines(preview: Mapping[str, Any] | None) -> list[str]:
    if not preview:
        return []
    lines = [""]
    if preview["options"]:
        lines += [printable(f"Read with {preview['options']}"), ""]
    columns = [{**each, "total": preview["totals"].get(each["field"])} for each in preview["columns"]]
    lines += table(columns, ("header", "field", "read_as", "total"))
    rows = preview["first_rows"]
    if rows:
        caption = (
            f"The first {len(rows)} of {count(preview['rows'], 'row')}, with amounts in dollars and times in Central:"
        )
        lines += ["", caption, *table(rows, list(rows[0]))]
    return [*lines, ""]
