"""Tables and workings for a terminal."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from clearledger.adapters.output.values import printable, spans_of, to_text
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Step
from clearledger.projections.view import Row

MOST_RANGES = 6


def used_columns(rows: Sequence[Row], columns: Sequence[str]) -> list[str]:
    """Returns the columns that have a value in at least one row."""
    return [column for column in columns if any(row[column] not in (None, ()) for row in rows)]


def total_row(rows: Sequence[Row], columns: Sequence[str], totals: Sequence[str]) -> Row | None:
    if not totals or len(rows) < 2:
        return None
    sums = {name: shown(sum(Fraction(row[name] or 0) for row in rows), 2, least=2) for name in totals}
    return {**dict.fromkeys(columns), columns[0]: "Total", **sums}


def is_numeric(values: Iterable[object]) -> bool:
    return any(type(value) in (Decimal, int) for value in values)


def heading(name: str) -> str:
    return name.replace("_", " ").replace("-", " ").capitalize()


def table(
    rows: Sequence[Row], columns: Sequence[str], totals: Sequence[str] = (), headings: Mapping[str, str] | None = None
) -> list[str]:
    columns = used_columns(rows, columns)
    titles = {column: heading(column) for column in columns} | dict(headings or {})
    total = total_row(rows, columns, totals)
    if total:
        rows = [*rows, total]
    laid_out = [_column(titles[column], [row[column] for row in rows]) for column in columns]
    return ["  ".join(cells).rstrip() for cells in zip(*laid_out, strict=True)]


def _column(title: str, values: list[object]) -> list[str]:
    """Returns a column's heading, rule and cells, all padded to one width. Numbers are set to the right."""
    texts = [printable(to_text(value)) for value in values]
    numeric = is_numeric(values)
    if numeric:
        texts = _aligned_on_point(texts, values)
    texts.insert(0, printable(title))
    width = max(map(_width, texts))
    texts.insert(1, "-" * width)
    if numeric:
        return [" " * (width - _width(text)) + text for text in texts]
    return [text + " " * (width - _width(text)) for text in texts]


def _aligned_on_point(texts: list[str], values: list[object]) -> list[str]:
    tails = []
    for text, value in zip(texts, values, strict=True):
        if isinstance(value, Decimal) and "." in text:
            tails.append(len(text) - text.index("."))
        else:
            tails.append(0)
    longest = max(tails)
    return [text + " " * (longest - tail) for text, tail in zip(texts, tails, strict=True)]


def _width(text: str) -> int:
    """Counts the cells that a text takes on a terminal: none for an accent, and two for a wide character."""
    if text.isascii():
        return len(text)
    spacing = [character for character in text if not unicodedata.combining(character)]
    wide = [character for character in spacing if unicodedata.east_asian_width(character) in ("W", "F")]
    return len(spacing) + len(wide)


def tree(working: Step, depth: int | None = None) -> list[str]:
    """Where `depth` cuts the tree, a step shows the positions of all that lies beneath it."""
    return list(_lines(working, 0, depth))


def _lines(step: Step, level: int, depth: int | None) -> Iterator[str]:
    indent = "  " * level
    if depth is not None and level >= depth:
        yield indent + _step_line(step, sorted(set(_all_positions(step))))
        return
    yield indent + _step_line(step, sorted(step.positions))
    for each in step.steps:
        yield from _lines(each, level + 1, depth)


def _step_line(step: Step, positions: list[int]) -> str:
    sources = []
    if step.clause:
        sources.append(f"Rule {step.clause}")
    if step.version:
        sources.append(f"version {step.version}")
    if positions:
        sources.append(position_ranges(positions))
    line = step.label
    if step.value is not None:
        line += f" = {to_text(step.value)}"
    if sources:
        line += f"  [{'; '.join(sources)}]"
    return printable(line)


def depth_of(step: Step) -> int:
    return max((1 + depth_of(each) for each in step.steps), default=0)


def _all_positions(step: Step) -> Iterator[int]:
    yield from step.positions
    for each in step.steps:
        yield from _all_positions(each)


def position_ranges(positions: Sequence[int]) -> str:
    runs = [str(span) for span in spans_of(positions)]
    if len(runs) > MOST_RANGES:
        return f"{count(len(positions), 'position')} from {positions[0]} to {positions[-1]}"
    if len(positions) == 1:
        return f"position {positions[0]}"
    return f"positions {listing(runs)}"
