"""A series' lineage, as rows."""

from collections.abc import Iterator

from clearledger.domain.contracts.terms import Series, price_in_dollars
from clearledger.domain.values.numbers import shown
from clearledger.projections.contracts.book import book_at
from clearledger.projections.contracts.lineage import lineages
from clearledger.projections.contracts.workings import explain_terms
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, DELIVERABLE, POSITION, PRICE, QUANTITY, TEXT, Schema
from clearledger.projections.view import PUBLIC, Filters, Row, View


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    book = book_at(moment, filters["symbol"])
    for lineage in lineages(moment, book, filters["symbol"]):
        position, first = lineage.listings[0]
        yield {**_terms_row(first), "date": first.listed, "what": "Listed", "position": position}
        for link in lineage.links:
            ruling = link.determined.ruling
            what = str(ruling)
            if not link.outcome.after:
                what += ": no adjustment"
            entry = book.family.standing.get(ruling.key)
            yield {
                **_terms_row(link.after),
                "date": ruling.effective,
                "action": ruling.key.action,
                "what": what,
                "clause": link.outcome.clause,
                "note": link.outcome.note,
                "position": entry.position if entry else None,
            }


def _terms_row(series: Series) -> Row:
    return {
        "listed_as": series.listed_as,
        "symbol": series.symbol,
        "price": None if series.price is None else price_in_dollars(series.price),
        "multiplier": shown(series.terms.multiplier),
        "contracts": shown(series.contracts),
        "deliverable": series.terms.components(),
    }


LINEAGE = View(
    "lineage",
    "A series' listing, and each determination since, with the terms that it left.",
    Schema.of(
        listed_as=TEXT,
        date=DATE,
        action=TEXT,
        what=TEXT,
        clause=TEXT,
        symbol=TEXT,
        price=PRICE,
        multiplier=QUANTITY,
        contracts=QUANTITY,
        deliverable=DELIVERABLE,
        note=TEXT,
        position=POSITION,
    ),
    _rows,
    filters=("symbol",),
    required=("symbol",),
    loose=("symbol",),
    explain=explain_terms,
    key="a symbol, old or new",
    brief=("date", "what", "clause", "symbol", "price", "multiplier", "contracts", "deliverable"),
    identity=("listed_as", "date", "what"),
    access=PUBLIC,
)
