"""Tables that we printed or exported, which are imported again with no option."""

from collections.abc import Sequence
from dataclasses import replace

from clearledger.adapters.files.headings import plain_name
from clearledger.commands.sheets.layout import Layout, ReadOptions


def own_table(cells: Sequence[str], kinds: Sequence[Layout], options: ReadOptions) -> ReadOptions | None:
    """Recognises one of our tables by its header, and returns the options by which it is read."""
    headings = {plain_name(cell): cell.strip() for cell in cells if cell.strip()}
    if any(plain_name(heading) in headings for _, heading in options.column):
        return None
    for kind in kinds:
        table = kind.printed
        if not table or table.mark not in headings:
            continue
        renamed = dict(table.renamed)
        read = {renamed.get(column.name, column.name) for column in kind.columns}
        needed = {renamed.get(column.name, column.name) for column in kind.columns if column.required}
        needed -= {column.name for column in kind.columns if column.implied_by in headings}
        others = headings.keys() - read
        if needed <= headings.keys() and others <= set(table.columns):
            column = tuple((field, headings[heading]) for field, heading in table.renamed)
            ignore = (*options.ignore, *(headings[name] for name in sorted(others)))
            return replace(options, kind=kind.name, column=column, ignore=ignore)
    return None
