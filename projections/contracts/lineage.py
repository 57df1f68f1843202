"""A series from its listing on: each determination that reached it, and the terms that each left."""

from typing import NamedTuple

from clearledger.domain.contracts.events import ClassOutcome, ContractsDetermined
from clearledger.domain.contracts.terms import Series
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.columns import ABSENT
from clearledger.projections.contracts.book import Book
from clearledger.projections.moment import Moment

MOST_TRACED = 25


class Link(NamedTuple):
    determined: ContractsDetermined
    outcome: ClassOutcome
    after: Series
    price_before: int = ABSENT


class Lineage(NamedTuple):
    listings: list[tuple[int, Series]]
    """With their positions: the listing that the determinations saw, then any later correction of it."""
    links: list[Link]
    last: Series


def lineages(moment: Moment, book: Book, symbol: str) -> list[Lineage]:
    chosen = book.live_on(moment.day) or [series for series in book.series if series.listed <= moment.day]
    if len(chosen) > MOST_TRACED:
        raise Refusal(
            Code.BAD_VALUE,
            f"{symbol} stands for {len(chosen):,} series, too many to trace at once.",
            f"Name one, such as '{chosen[0].symbol}'.",
        )
    return [_lineage(book, series) for series in chosen]


def _lineage(book: Book, last: Series) -> Lineage:
    listings = [
        (entry.position, series)
        for entry in book.family.listings
        if last.listed_as.startswith(entry.event.terms.root)
        for series in entry.event.series({last.listed_as})
        if series.id == last.id
    ]
    changes = [(determined, next(determined.changes({last.id}), None)) for determined in book.chain]
    bases = [determined.basis for determined, change in changes if change]
    # Of record, the story starts from the listing that the first determination saw.
    first = listings[-1]
    if bases:
        last_seen = max(bases[0], listings[0][0])
        first = [(position, series) for position, series in listings if position <= last_seen][-1]
    state = {last.id: first[1]}
    links = []
    for determined, change in changes:
        if change:
            determined.apply_to(state)
            links.append(Link(determined, determined.outcomes[change[1]], state[last.id], change[2]))
        elif outcome := determined.left_alone(state[last.id]):
            links.append(Link(determined, outcome, state[last.id]))
    shown_listings = [first]
    if first != listings[-1]:
        shown_listings.append(listings[-1])
    return Lineage(shown_listings, links, last)
