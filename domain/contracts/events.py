"""Listings, prices and corporate actions, and the determinations made on them."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, Self

import numpy as np

from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.discretion import exception_for
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.ruling import Ruling
from clearledger.domain.contracts.symbols import OptionSymbol, root_of
from clearledger.domain.contracts.terms import Series, Terms, series_id
from clearledger.domain.events import Decision, Event, Packed, subject
from clearledger.domain.values.columns import ABSENT, Columns
from clearledger.domain.values.model import Day, Model, Ratio
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count, listing


def symbol_subject(name: str) -> str:
    """Tickers and roots share one index, since a new root depends on those taken under a ticker."""
    return subject("symbol", root_of(name))


def class_subjects(terms: Terms) -> set[str]:
    names = [terms.root, Root.of(terms).stem, *terms.tickers]
    return {symbol_subject(name) for name in names}


def action_subjects(action: CorporateAction) -> set[str]:
    tickers = filter(None, (action.underlying, action.security, action.new_symbol, *dict(action.received)))
    return {subject("action", action.action), *map(symbol_subject, tickers)}


def _rows(columns: Columns, key: str, wanted: Collection[str] | None, *names: str) -> Iterator[Any]:
    """The rows with those keys. Unpacking only them keeps a look-up in a large class quick."""
    keys = columns.texts(key)
    if wanted is None:
        return zip(keys, *(columns.integers(name).tolist() for name in names), strict=True)
    if not (at := [index for index, each in enumerate(keys) if each in wanted]):
        return iter(())
    return zip((keys[index] for index in at), *(columns.integers(name)[at].tolist() for name in names), strict=True)


class SeriesListed(Event):
    """Series of one class. Columns: `symbol`, `price`, and `listed` and `expiration` as day numbers."""

    kind = "series.listed"
    underlying: str
    terms: Terms
    columns: Packed

    @property
    def stream(self) -> str:
        return f"class/{self.terms.root}"

    def takes_effect(self) -> datetime:
        return start_of(date.fromordinal(self.columns.integers("listed").min()))

    def subjects(self) -> set[str]:
        return class_subjects(self.terms) | {symbol_subject(self.underlying)}

    def rows(self) -> list[Hashable]:
        return list(self.series())

    def without_rows(self, indexes: Collection[int]) -> Self | None:
        columns = self.columns.without(indexes)
        return self.model_copy(update={"columns": columns}) if columns else None

    def describe(self) -> str:
        return f"{count(len(self.columns), 'series', 'series')} listed on {self.terms}"

    def series(self, symbols: Collection[str] | None = None) -> Iterator[Series]:
        for symbol, first, last, price in _rows(self.columns, "symbol", symbols, "listed", "expiration", "price"):
            listed, expiration = date.fromordinal(first), date.fromordinal(last)
            identity = series_id(symbol, expiration, listed)
            known = None if price == ABSENT else price
            yield Series(identity, symbol, listed, self.underlying, self.terms, expiration, known)


class SettlementPrice(Model):
    date: Day
    expiration: Day | None
    price: int
    """Ten-thousandths of a dollar."""


class PricesRecorded(Event):
    kind = "prices.recorded"
    symbol: str
    prices: tuple[SettlementPrice, ...]

    @property
    def stream(self) -> str:
        return f"class/{self.symbol}"

    def takes_effect(self) -> datetime:
        return start_of(min(each.date for each in self.prices))

    def subjects(self) -> list[str]:
        return [symbol_subject(self.symbol)]

    def rows(self) -> Sequence[Hashable]:
        return self.prices

    def without_rows(self, indexes: Collection[int]) -> Self | None:
        prices = tuple(price for index, price in enumerate(self.prices) if index not in indexes)
        return self.model_copy(update={"prices": prices}) if prices else None

    def describe(self) -> str:
        return f"{count(len(self.prices), 'settlement price')} of {self.symbol}"


class ActionAnnounced(Event):
    kind = "action.announced"
    announcement: CorporateAction

    @property
    def stream(self) -> str:
        return f"action/{self.announcement.action}"

    def takes_effect(self) -> datetime:
        return start_of(self.announcement.ex_date)

    def subjects(self) -> set[str]:
        return action_subjects(self.announcement)

    def describe(self) -> str:
        return f"{self.announcement.action}: {self.announcement}, ex-date {self.announcement.ex_date}"


class ClassOutcome(Model):
    before: Terms
    after: Terms | None
    """None is a determination that there is no adjustment."""
    clause: str
    note: str
    scope: tuple[str, ...] | None
    """That of the exception that gave these terms, if one did."""
    series: int
    contracts: int
    scale: Ratio
    cut: Ratio


class ContractsDetermined(Decision):
    """Replaces any earlier determination of the same action and stage.

    A row for each adjusted series: `series`, `outcome`, `price_before`, `price`, `expiration`, `contracts`.
    """

    kind = "contracts.determined"
    ruling: Ruling
    outcomes: tuple[ClassOutcome, ...]
    columns: Packed

    @property
    def stream(self) -> str:
        return f"action/{self.ruling.announcement.action}"

    def takes_effect(self) -> datetime:
        return start_of(self.ruling.effective)

    def subjects(self) -> set[str]:
        classes = [terms for each in self.outcomes for terms in (each.before, each.after) if terms]
        return action_subjects(self.ruling.announcement).union(*map(class_subjects, classes))

    def describe(self) -> str:
        ruling = self.ruling
        clauses = listing(sorted({each.clause for each in self.outcomes}))
        if ruling.announcement.cancelled:
            return f"{ruling}: no adjustment stands"
        if not self.outcomes:
            return f"{ruling}: no series affected"
        result = f"{len(self.columns):,} series adjusted" if len(self.columns) else "no adjustment"
        return f"{ruling}: {result} from {ruling.effective} under Rule {clauses}"

    def without_wording(self) -> Self:
        outcomes = tuple(outcome.model_copy(update={"note": ""}) for outcome in self.outcomes)
        return self.model_copy(update={"outcomes": outcomes})

    def changes(self, only: Collection[str] | None = None) -> Iterator[tuple[str, int, int, int, int, int]]:
        return _rows(self.columns, "series", only, "outcome", "price_before", "price", "expiration", "contracts")

    def outcome_of(self, series: Iterable[Series]) -> ClassOutcome | None:
        return next((self.outcomes[row[1]] for row in self.changes({each.id for each in series})), None)

    def left_alone(self, series: Series) -> ClassOutcome | None:
        """The finding of no adjustment, for a series that has no row here."""
        if not series.is_outstanding_on(self.ruling.effective):
            return None
        own = exception_for(series, self.ruling.exceptions)
        unadjusted = [each for each in self.outcomes if each.after is None and each.before == series.terms]
        return next((each for each in unadjusted if each.scope == (own and own.scope)), None)

    def fractions(self) -> list[str]:
        """The securities of which this left a fraction to be priced."""
        left = (each for outcome in self.outcomes if outcome.after for each in outcome.after.deliverable.in_lieu)
        return sorted({each.security for each in left if each.action == self.ruling.key.action})

    def series_given(self, symbol: OptionSymbol) -> list[str]:
        """The ids of the series that this left with the symbol."""
        after = [each.after for each in self.outcomes]
        classes = [at for at, terms in enumerate(after) if terms and terms.root == symbol.root and not terms.is_future]
        if not classes:
            return []
        column = self.columns.integers
        found = (column("price") == symbol.strike) & (column("expiration") == symbol.expiration.toordinal())
        rows = np.flatnonzero(found & np.isin(column("outcome"), classes))
        identities = self.columns.texts("series") if len(rows) else []
        return [identities[row] for row in rows if identities[row][12] == symbol.right]

    def apply_to(self, book: dict[str, Series]) -> None:
        for identity, outcome, before, price, expiration, contracts in self.changes(book):
            series, terms = book[identity], self.outcomes[outcome].after
            if terms:
                book[identity] = series._replace(
                    terms=terms,
                    price=None if price == ABSENT else price,
                    expiration=date.fromordinal(expiration),
                    contracts=contracts,
                    priced_on=series.priced_on if price == before else self.ruling.effective,
                )
