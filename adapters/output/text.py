"""Tables and workings for a terminal."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from clearledger.adapters.output.values import printable, spans, to_text
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Step
from clearledger.projections.view import Row

MOST_RANGES = 6


def used_columns(rows: Sequence[Row], columns: Sequence[str]) -> list[str]:
    """Leaves out those that are empty in every row."""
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


def table(rows: Sequence[Row], columns: Sequence[str], totals: Sequence[str] = ()) -> list[str]:
    columns = used_columns(rows, columns)
    rows = [*rows, total] if (total := total_row(rows, columns, totals)) else rows
    laid_out = [_column(column, [row[column] for row in rows]) for column in columns]
    return ["  ".join(cells).rstrip() for cells in zip(*laid_out, strict=True)]


def _column(name: str, values: list[object]) -> list[str]:
    texts = [printable(to_text(value)) for value in values]
    if numeric := is_numeric(values):
        places = [
            len(text) - text.index(".") if "." in text and isinstance(value, Decimal) else 0
            for text, value in zip(texts, values, strict=True)
        ]
        most = max(places)
        texts = [text + " " * (most - own) for text, own in zip(texts, places, strict=True)]
    texts.insert(0, heading(name))
    width = max(map(_width, texts))
    texts.insert(1, "-" * width)
    gaps = [" " * (width - _width(text)) for text in texts]
    return [gap + text if numeric else text + gap for text, gap in zip(texts, gaps, strict=True)]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def tree(working: Step, depth: int | None = None) -> list[str]:
    """Where `depth` cuts the tree, a step shows the positions of all that lies beneath it."""
    return list(_lines(working, 0, depth))


def _lines(step: Step, level: int, depth: int | None) -> Iterator[str]:
    cut = depth is not None and level >= depth
    notes = [f"Rule {step.clause}"] if step.clause else []
    notes += [f"version {step.version}"] if step.version else []
    if positions := sorted(set(_all_positions(step)) if cut else step.positions):
        notes.append(position_ranges(positions))
    value = "" if step.value is None else f" = {to_text(step.value)}"
    yield printable("  " * level + step.label + value + (f"  [{'; '.join(notes)}]" if notes else ""))
    if not cut:
        for each in step.steps:
            yield from _lines(each, level + 1, depth)


def depth_of(step: Step) -> int:
    return max((1 + depth_of(each) for each in step.steps), default=0)


def _all_positions(step: Step) -> Iterator[int]:
    yield from step.positions
    for each in step.steps:
        yield from _all_positions(each)


def position_ranges(positions: Sequence[int]) -> str:
    if len(runs := spans(positions)) > MOST_RANGES:
        return f"{count(len(positions), 'position')} from {positions[0]} to {positions[-1]}"
    return f"position {listing(runs)}" if len(positions) == 1 else f"positions {listing(runs)}"
