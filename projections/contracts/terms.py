"""Each series' terms on a day."""

from collections.abc import Iterable
from functools import cache

from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined, SeriesListed
from clearledger.domain.contracts.terms import Series, Terms, price_in_dollars
from clearledger.domain.contracts.valuation import exercise_value, final_price, pricing_formula
from clearledger.domain.events import Event, subject
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown
from clearledger.projections.contracts.book import book_at
from clearledger.projections.contracts.chain import left_out
from clearledger.projections.contracts.workings import explain_terms
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, DELIVERABLE, FLAG, PRICE, QUANTITY, TEXT, Schema
from clearledger.projections.view import PUBLIC, Filters, Row, View, ViewResult


def class_row(terms: Terms) -> Row:
    final = final_price(terms) if terms.is_future or terms.interest else None
    return {
        "kind": terms.kind,
        "root": terms.root,
        "final_settlement_price": None if final is None else shown(final, 4, least=2),
        "multiplier": shown(terms.multiplier),
        "deliverable": terms.components(),
        "settles_on": terms.interest if terms.cash_settled else None,
        "settlement": "cash" if terms.cash_settled else "physical",
        "pricing": pricing_formula(terms),
    }


def series_row(series: Series) -> Row:
    price_column = "settlement_price" if series.terms.is_future else "strike"
    price = None if series.price is None else price_in_dollars(series.price)
    return {
        "series": series.id,
        "listed_as": series.listed_as,
        "listed": series.listed,
        "symbol": series.symbol,
        "expiration": series.expiration,
        price_column: price,
        "contracts": shown(series.contracts),
        "exercised": _exercised(series),
    }


def _exercised(series: Series) -> bool | None:
    """Rule 2804(d)(3): when its future is terminated, an option is exercised only if it is in the money."""
    terms = series.terms
    if terms.kind != "futures-option" or terms.final_price is None:
        return None
    return bool(exercise_value(series, Money(terms.final_price * terms.multiplier * 100)))


def _rows(moment: Moment, filters: Filters) -> ViewResult:
    book = book_at(moment, filters.get("symbol"))
    live = book.live_on(moment.day)
    classes = {id(series.terms): series.terms for series in live}
    shared = cache(lambda key: class_row(classes[key]))
    rows = [shared(id(series.terms)) | series_row(series) for series in live]
    if not rows:
        return ViewResult([], [])
    return ViewResult(rows, left_out(moment, book.family, moment.day))


def series_tags(event: Event, read: Iterable[Event]) -> Iterable[str] | None:
    """The series that an event lists or adjusts. An announcement bears on those that its action has adjusted."""
    if isinstance(event, SeriesListed):
        return (subject("series", series.id) for series in event.series())
    if isinstance(event, ContractsDetermined):
        determinations = [event]
    elif isinstance(event, ActionAnnounced):
        determinations = [e for e in read if isinstance(e, ContractsDetermined) and e.stream == event.stream]
    else:
        return None
    identities = [identity for each in determinations for identity in each.columns.texts("series")]
    # An event with no tag would bear on every row.
    return [subject("series", identity) for identity in ("none", *identities)]


TERMS = View(
    "terms",
    "The terms of each live series, after every adjustment so far.",
    Schema.of(
        listed_as=TEXT,
        listed=DATE,
        symbol=TEXT,
        kind=TEXT,
        root=TEXT,
        expiration=DATE,
        strike=PRICE,
        settlement_price=PRICE,
        final_settlement_price=PRICE,
        exercised=FLAG,
        multiplier=QUANTITY,
        contracts=QUANTITY,
        deliverable=DELIVERABLE,
        settlement=TEXT,
        settles_on=TEXT,
        pricing=TEXT,
        series=TEXT,
    ),
    _rows,
    filters=("symbol",),
    loose=("symbol",),
    explain=explain_terms,
    key="a symbol, old or new",
    brief=(
        "listed_as",
        "symbol",
        "strike",
        "settlement_price",
        "final_settlement_price",
        "exercised",
        "multiplier",
        "contracts",
        "deliverable",
        "settles_on",
    ),
    identity=("series",),
    about=(("series", "series"),),
    key_columns=("listed_as",),
    label_columns=("listed_as", "expiration"),
    tags_of=series_tags,
    is_of_one_day=True,
    access=PUBLIC,
)
