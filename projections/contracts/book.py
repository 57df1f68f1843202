"""Finding series by a symbol that they have or had, and bringing them up to a day."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from clearledger.domain.contracts.events import ContractsDetermined, symbol_subject
from clearledger.domain.contracts.symbols import OptionSymbol, parse_listed_symbol, root_of
from clearledger.domain.contracts.terms import Series, Terms
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.contracts.chain import chain_of
from clearledger.projections.contracts.family import Family, adjusted
from clearledger.projections.moment import Moment


@dataclass(frozen=True)
class Book:
    family: Family
    chain: list[ContractsDetermined]
    """The determinations that have taken effect by the day."""
    series: list[Series]
    """The series that match the symbol asked for, live or not."""

    def live_on(self, day: date) -> list[Series]:
        return [series for series in self.series if series.is_live_on(day)]


def book_at(moment: Moment, symbol: str | None) -> Book:
    """A symbol finds the series that have it or had it; failing those, the ones that will. A root or ticker finds
    whole classes."""
    try:
        wanted = None if symbol is None else parse_listed_symbol(symbol)
    except ValueError as error:
        raise Refusal(Code.BAD_VALUE, f"{error}.", "Give an option symbol, a root or a ticker.") from None
    root = wanted.root if isinstance(wanted, OptionSymbol) else wanted
    family = Family.of(moment.log, None if root is None else [symbol_subject(root)])
    whole = chain_of(moment, family)
    chain = [determined for determined in whole if determined.ruling.effective <= moment.day]

    def book(found: set[str] | None) -> Book:
        series = adjusted(family.as_listed(found), chain).values()
        # The series that has the symbol today comes before those that had it.
        return Book(family, chain, sorted(series, key=lambda each: (not _has(each, wanted), each.id)))

    if wanted is None:
        return book(None)
    so_far = book(_matching(wanted, family, chain))
    if so_far.live_on(moment.day) or chain == whole:
        return so_far
    return book(_matching(wanted, family, whole))


def _has(series: Series, wanted: OptionSymbol | str | None) -> bool:
    return isinstance(wanted, OptionSymbol) and series.symbol == str(wanted)


def _matching(wanted: OptionSymbol | str, family: Family, chain: Iterable[ContractsDetermined]) -> set[str]:
    listings = [entry.event for entry in family.listings]
    if isinstance(wanted, OptionSymbol):
        found = {s.id for each in listings if each.terms.root == wanted.root for s in each.series({str(wanted)})}
        return found.union(*(determined.series_given(wanted) for determined in chain))

    def named(terms: Terms | None, *others: str) -> bool:
        if terms is None:
            return False
        return wanted == terms.root or wanted in map(root_of, (*terms.tickers, *others))

    found = {series.id for each in listings if named(each.terms, each.underlying) for series in each.series()}
    for determined in chain:
        classes = {at for at, outcome in enumerate(determined.outcomes) if named(outcome.after)}
        if classes:
            found.update(row[0] for row in determined.changes() if row[1] in classes)
    return found
