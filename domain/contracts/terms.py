"""A class's terms, and a series' place in its class."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.rules import PRICE_PLACES, PRICE_UNITS
from clearledger.domain.contracts.symbols import RIGHT_INDEX, OptionSymbol, root_of
from clearledger.domain.values.model import Model, Ratio
from clearledger.domain.values.numbers import half_up, scaled, shown

SeriesKind = Literal[
    "option",
    "future",
    "index-option",
    "otc-index-option",
    "relative-performance-option",
    "index-future",
    "variance-future",
    "futures-option",
    "currency-option",
    "currency-future",
]
STOCK_KINDS = ("option", "future")
STANDARD_UNIT = 100
MINI_UNIT = 10


class Terms(Model):
    """What the series of one class share."""

    kind: SeriesKind
    root: str
    multiplier: Ratio
    deliverable: Deliverable
    listed_unit: int
    """Shares per contract when first listed, which sets the threshold of Rule 2803(c)(2)."""
    interest: str | None = None
    """The index, currency or future that a class under Rule 2804 or 2805 is on. Its deliverable is empty."""
    cash_settled: bool = False
    designated: bool = False
    """Whether its exchange has put it under Rule 2803(o)."""
    final_price: Ratio | None = None

    def __str__(self) -> str:
        return f"{self.root}: {self.interest or self.deliverable}, multiplier {shown(self.multiplier):f}"

    @property
    def tickers(self) -> list[str]:
        return [self.interest] if self.interest else [security for security, _ in self.deliverable.shares]

    def spelling_of(self, underlying: str) -> str | None:
        """How the class spells this underlying, or None if it is not on it. BRK.B, BRK/B and BRKB are one ticker.

        A class on an index also answers to its own root, as an exchange may change one such class and not another.
        """
        names = self.tickers
        if self.interest:
            names = [*names, self.root]
        if underlying in names:
            return underlying
        for name in names:
            if root_of(name) == root_of(underlying):
                return name
        return None

    @property
    def rule(self) -> str:
        """The number of the rule that governs this kind of contract."""
        if not self.interest:
            return "2803"
        return "2805" if self.kind.startswith("currency") else "2804"

    def components(self) -> list[dict[str, Any]]:
        if self.kind == "futures-option":
            return [{"type": "future", "security": self.interest, "quantity": shown(1), "amount": None}]
        return self.deliverable.components()

    def is_plain_lot_of(self, security: str) -> bool:
        """Whether the class delivers only this security, in as many shares as its multiplier."""
        basket = self.deliverable
        alone = len(basket.shares) == 1 and not (basket.cash or basket.in_lieu)
        return alone and self.multiplier == basket.holding(security)

    @property
    def is_future(self) -> bool:
        return self.kind.endswith("future")

    @property
    def price_name(self) -> str:
        return "settlement price" if self.is_future else "strike"


class Series(NamedTuple):
    """A series as it stands at some time. It is a tuple because a ledger holds millions."""

    id: str
    """Its symbol, expiration and date as first listed. A symbol alone will not do, as symbols change and are reused."""
    listed_as: str
    listed: date
    underlying: str
    terms: Terms
    expiration: date
    price: int | None
    """The strike, or a future's settlement price, in ten-thousandths of a dollar."""
    contracts: int = 1
    """How many contracts one original contract has become."""
    priced_on: date = date.min
    """When an adjustment last set the price."""

    @property
    def symbol(self) -> str:
        if self.terms.is_future or self.price is None:
            return self.terms.root
        return str(OptionSymbol(self.terms.root, self.expiration, self.right, self.price))

    @property
    def right(self) -> str:
        """An option's C or P."""
        return self.listed_as[RIGHT_INDEX]

    def is_live_on(self, day: date) -> bool:
        return self.listed <= day <= self.expiration

    def is_outstanding_on(self, ex_date: date) -> bool:
        """Rule 2803(g). A series listed on the ex-date already has the new terms."""
        return self.listed < ex_date <= self.expiration


def series_id(symbol: str, expiration: date, listed: date) -> str:
    return symbol + _dates(expiration, listed)


@lru_cache(maxsize=4096)
def _dates(expiration: date, listed: date) -> str:
    return f"|{expiration}|{listed}"


def price_in_dollars(price: int) -> Decimal:
    return shown(Fraction(price, PRICE_UNITS), PRICE_PLACES, least=2)


def price_without_noise(dollars: Decimal) -> Decimal:
    """Reads a price that was worked out in floats, such as 0.30000000000000004. No true part of it is rounded."""
    units = Fraction(dollars) * int(10**PRICE_PLACES)
    if abs(units - half_up(units)) <= Fraction(1, 10**6):
        return price_in_dollars(half_up(units))
    return exact_price(dollars)


def exact_price(dollars: Decimal) -> Decimal:
    """Raises ValueError for more places than a price is held to."""
    return price_in_dollars(scaled(dollars, PRICE_PLACES))
