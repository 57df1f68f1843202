"""A series' lineage, as rows."""

from collections.abc import Iterator

from clearledger.domain.contracts.terms import Series, price_in_dollars
from clearledger.domain.values.numbers import shown
from clearledger.projections.contracts.book import book_at
from clearledger.projections.contracts.lineage import lineages
from clearledger.projections.contracts.workings import explain_terms
from clearledger.projections.moment import Moment
from clearledger.projections.view import PUBLIC, Filters, Row, View


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    book = book_at(moment, filters["symbol"])
    for lineage in lineages(moment, book, filters["symbol"]):
        position, first = lineage.listings[0]
        yield {**_terms_row(first), "date": first.listed, "what": "Listed", "position": position}
        for link in lineage.links:
            ruling = link.determined.ruling
            entry = book.family.standing.get(ruling.key)
            yield {
                **_terms_row(link.after),
                "date": ruling.effective,
                "action": ruling.key.action,
                "what": f"{ruling}{'' if link.outcome.after else ': no adjustment'}",
                "clause": link.outcome.clause,
                "note": link.outcome.note,
                "position": entry and entry.position,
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
    (
        *("listed_as", "date", "action", "what", "clause", "symbol", "price", "multiplier", "contracts"),
        *("deliverable", "note", "position"),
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
