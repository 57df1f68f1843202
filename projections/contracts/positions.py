"""Positions as they stood on one day, restated in the contracts of another."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from clearledger.domain.contracts.events import symbol_subject
from clearledger.domain.contracts.symbols import OptionSymbol
from clearledger.domain.contracts.terms import Series, price_in_dollars
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import listing
from clearledger.projections.contracts.chain import chain_of, left_out
from clearledger.projections.contracts.family import Family, adjusted
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, DELIVERABLE, PRICE, QUANTITY, TEXT, Schema
from clearledger.projections.view import Row

COLUMNS = Schema.of(
    symbol=TEXT,
    quantity=QUANTITY,
    expiration=DATE,
    strike=PRICE,
    multiplier=QUANTITY,
    deliverable=DELIVERABLE,
    status=TEXT,
    old_symbol=TEXT,
    old_quantity=QUANTITY,
)


@dataclass
class Conversion:
    moment: Moment
    start: date
    end: date

    def __post_init__(self) -> None:
        self.warnings: dict[str, None] = {}
        self._has_future: dict[str, bool] = {}
        self._by_root: dict[str, dict[str, list[tuple[Series, Series]]]] = {}

    def convert(self, symbol: OptionSymbol | str, expiration: date | None, quantity: int) -> Row:
        """Converts one position. Raises ValueError unless every series with the symbol converts in the same way."""
        root = symbol if isinstance(symbol, str) else symbol.root
        pairs = [p for p in self._pairs(root).get(str(symbol), ()) if expiration in (None, p[0].expiration)]
        rows = [self._row(old, new, quantity) for old, new in pairs]
        if not rows and isinstance(symbol, str):
            raise ValueError(
                f"no series live on {self.start} has the symbol {symbol}, which is read as a future's root"
            )
        if not rows:
            raise ValueError(f"no series live on {self.start} has the symbol {symbol}")
        if any(row != rows[0] for row in rows):
            if isinstance(symbol, str) and expiration is None:
                raise ValueError(f"{symbol} has more than one maturity, so give an `expiration`")
            firsts = listing(f"{old.listed_as} (listed {old.listed})" for old, _ in pairs)
            raise ValueError(f"{symbol} stands for {firsts}, whose terms differ on {self.end}")
        return rows[0]

    def has_future(self, root: str) -> bool:
        """Whether any future on record has had this root."""
        if root not in self._has_future:
            self._has_future[root] = root in Family.of(self.moment.log, [symbol_subject(root)]).futures_roots()
        return self._has_future[root]

    def _pairs(self, root: str) -> dict[str, list[tuple[Series, Series]]]:
        """Returns each series as it stood on the start and end days, keyed by its symbol on the start day."""
        if root not in self._by_root:
            family = Family.of(self.moment.log, [symbol_subject(root)])
            chain = chain_of(self.moment, family)
            listed = family.as_listed()
            self.warnings |= dict.fromkeys(left_out(self.moment, family, max(self.start, self.end)))
            first = adjusted(dict(listed), chain, self.start)
            second = adjusted(dict(listed), chain, self.end)
            pairs = self._by_root[root] = defaultdict(list)
            for series in first.values():
                if series.terms.root == root and series.is_live_on(self.start):
                    pairs[series.symbol].append((series, second[series.id]))
        return self._by_root[root]

    def _row(self, old: Series, new: Series, quantity: int) -> Row:
        held = Fraction(quantity * new.contracts, old.contracts)
        if not new.is_live_on(self.end):
            status = "expired" if new.expiration < self.end else "not-yet-listed"
        elif held % 1:
            status = "part-contract"
        elif old == new:
            status = "unchanged"
        else:
            status = "adjusted"
        strike = None if new.terms.is_future or new.price is None else price_in_dollars(new.price)
        return {
            "symbol": new.symbol,
            "quantity": shown(held, 6),
            "expiration": new.expiration,
            "strike": strike,
            "multiplier": shown(new.terms.multiplier),
            "deliverable": new.terms.components(),
            "status": status,
            "old_symbol": old.symbol,
            "old_quantity": shown(quantity),
        }
