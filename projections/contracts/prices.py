"""Futures' settlement prices."""

from datetime import date

from clearledger.domain.contracts.events import (
    PricesRecorded,
    SettlementPrice,
    symbol_subject,
)
from clearledger.domain.contracts.terms import Series
from clearledger.projections.log import Log


class SettlementPrices:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._by_root: dict[str, dict[tuple[date, date | None], SettlementPrice]] = {}

    def of(self, root: str) -> dict[tuple[date, date | None], SettlementPrice]:
        if root not in self._by_root:
            entries = self._log.select(PricesRecorded, subjects=[symbol_subject(root)])
            self._by_root[root] = {(p.date, p.expiration): p for e in entries for p in e.event.prices}
        return self._by_root[root]

    def last_before(self, series: Series, day: date) -> int | None:
        """Returns the last settlement price before the day, ignoring prices from before the series' last adjustment."""
        usable = [
            price
            for price in self.of(series.terms.root).values()
            if max(series.listed, series.priced_on) <= price.date < day
            and price.expiration in (None, series.expiration)
        ]
        if not usable:
            return series.price
        return max(usable, key=lambda price: (price.date, price.expiration is not None)).price
