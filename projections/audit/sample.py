"""A sample of a view's rows, with the size of the population that it was drawn from."""

from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction

from clearledger.domain.audit.sampling import at_random, in_proportion
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import count, listing
from clearledger.projections.moment import Moment
from clearledger.projections.schema import COUNT, MONEY
from clearledger.projections.view import Filters, Row, View


@dataclass(frozen=True)
class Sample:
    rows: list[Row]
    """In the order in which they were drawn."""
    population: int
    column: str | None
    total: Decimal | None
    """Of that column, over the whole population."""
    notes: list[str]


def draw(view: View, moment: Moment, filters: Filters, size: int, seed: str, by: str | None) -> Sample:
    if by:
        _require_amount(view, by)
    found = view.answer(moment, filters)
    rows = found.rows
    keys = [sampling_key(view, row) for row in rows]
    column = by or _main_amount(view)
    total = None
    if column:
        places = view.columns.types[column].places or 0
        total = shown(sum(Fraction(row[column] or 0) for row in rows), places, least=places)
    if by:
        weights = [int(abs(Fraction(row[by] or 0)) * 10**places) for row in rows]
        drawn = in_proportion(keys, weights, size, seed)
    else:
        drawn = at_random(keys, size, seed)
    how = f"in proportion to {by}" if by else "at random"
    totalling = f", whose {column} totals {total:,f}" if column else ""
    notes = [f"{len(drawn):,} drawn {how} with the seed {seed}, from {count(len(rows), 'row')}{totalling}."]
    if by and 0 in weights:
        notes.append(f"{count(weights.count(0), 'row')} with no {by} could not be drawn.")
    if len(drawn) < size:
        notes.append(f"That is all there is to draw, and fewer than the {size:,} asked for.")
    return Sample([rows[index] for index in drawn], len(rows), column, total, [*notes, *found.notes])


def sampling_key(view: View, row: Row) -> str:
    """The row's identifying columns, joined by `|`. No other column counts, so that one can be added to a view."""
    return "|".join(_text(row[column]) for column in view.identity)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    return str(value)


def _main_amount(view: View) -> str | None:
    amounts = [name for name, column_type in view.columns.types.items() if column_type is MONEY]
    return next(iter((*view.totals, *amounts)), None)


def _require_amount(view: View, column: str) -> None:
    amounts = [name for name, each in view.columns.types.items() if each.places is not None or each is COUNT]
    if column not in amounts:
        cause = f"The {view.name} view has no amount called {column}.{suggestion(column, amounts)}"
        fix = f"Draw by {listing(amounts, 'or')}." if amounts else "Leave out --by, to draw at random."
        raise Refusal(Code.BAD_VALUE, cause, fix)
