"""Listings, prices and corporate actions, and the determinations made on them."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, Self

from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.deliverable import Entitlement
from clearledger.domain.contracts.discretion import exception_for
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.ruling import Ruling
from clearledger.domain.contracts.symbols import RIGHT_INDEX, OptionSymbol, root_of
from clearledger.domain.contracts.terms import Series, Terms, series_id
from clearledger.domain.events import Decision, Event, Packed, subject
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import ABSENT, Columns
from clearledger.domain.values.model import Day, Model, Ratio
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count, listing


def symbol_subject(name: str) -> str:
    """The index subject of a ticker or root. They share one, as a new root must avoid those taken under a ticker."""
    return subject("symbol", root_of(name))


def class_subjects(terms: Terms) -> set[str]:
    names = [terms.root, Root.of(terms).stem, *terms.tickers]
    return {symbol_subject(name) for name in names}


def action_subjects(action: CorporateAction) -> set[str]:
    tickers = [action.underlying, action.security, action.new_symbol]
    tickers += [ticker for ticker, _ in action.received]
    symbols = {symbol_subject(ticker) for ticker in tickers if ticker}
    return {subject("action", action.action), *symbols}


def _rows(columns: Columns, key: str, wanted: Collection[str] | None, *names: str) -> Iterator[Any]:
    """The key and the named columns of each wanted row, or of every row.

    Converting only the wanted rows keeps a look-up in a large class quick.
    """
    keys = columns.texts(key)
    if wanted is None:
        values = [columns.integers(name).tolist() for name in names]
        return zip(keys, *values, strict=True)
    indexes = [index for index, each in enumerate(keys) if each in wanted]
    if not indexes:
        return iter(())
    values = [columns.integers(name)[indexes].tolist() for name in names]
    return zip([keys[index] for index in indexes], *values, strict=True)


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
            listed = date.fromordinal(first)
            expiration = date.fromordinal(last)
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
    """The scope of the exception that gave these terms. None means that the general rule gave them."""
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
        subjects = action_subjects(self.ruling.announcement)
        for outcome in self.outcomes:
            subjects |= class_subjects(outcome.before)
            if outcome.after:
                subjects |= class_subjects(outcome.after)
        return subjects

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
        """The row of each adjusted series, or only of those with the given ids."""
        return _rows(self.columns, "series", only, "outcome", "price_before", "price", "expiration", "contracts")

    def outcome_of(self, series: Iterable[Series]) -> ClassOutcome | None:
        """The outcome of the first of these series that was adjusted, if any was."""
        for _, outcome, *_ in self.changes({each.id for each in series}):
            return self.outcomes[outcome]
        return None

    def left_alone(self, series: Series) -> ClassOutcome | None:
        """The finding of no adjustment, for a series that has no row here."""
        if not series.is_outstanding_on(self.ruling.effective):
            return None
        exception = exception_for(series, self.ruling.exceptions)
        scope = exception.scope if exception else None
        for outcome in self.outcomes:
            if outcome.after is None and outcome.before == series.terms and outcome.scope == scope:
                return outcome
        return None

    def fractions(self) -> list[str]:
        """The securities in which this action left a fraction to be priced."""
        in_lieu: list[Entitlement] = []
        for outcome in self.outcomes:
            if outcome.after:
                in_lieu += outcome.after.deliverable.in_lieu
        return sorted({each.security for each in in_lieu if each.action == self.ruling.key.action})

    def series_given(self, symbol: OptionSymbol) -> list[str]:
        """The ids of the adjusted series that have this symbol afterwards."""
        outcomes = []
        for index, outcome in enumerate(self.outcomes):
            if outcome.after and outcome.after.root == symbol.root and not outcome.after.is_future:
                outcomes.append(index)
        if not outcomes:
            return []
        same_root = np.isin(self.columns.integers("outcome"), outcomes)
        same_strike = self.columns.integers("price") == symbol.strike
        same_expiration = self.columns.integers("expiration") == symbol.expiration.toordinal()
        rows = np.flatnonzero(same_root & same_strike & same_expiration)
        if not len(rows):
            return []
        identities = self.columns.texts("series")
        return [identities[row] for row in rows if identities[row][RIGHT_INDEX] == symbol.right]

    def apply_to(self, book: dict[str, Series]) -> None:
        """Gives each adjusted series in the book its new terms, in place."""
        for identity, outcome, before, price, expiration, contracts in self.changes(book):
            series = book[identity]
            terms = self.outcomes[outcome].after
            if terms:
                book[identity] = series._replace(
                    terms=terms,
                    price=None if price == ABSENT else price,
                    expiration=date.fromordinal(expiration),
                    contracts=contracts,
                    priced_on=series.priced_on if price == before else self.ruling.effective,
                )
