"""The prices file: futures' settlement prices."""

from collections import defaultdict

from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.sheets.layout import Column
from clearledger.domain.contracts.events import (
    PricesRecorded,
    SettlementPrice,
    symbol_subject,
)
from clearledger.domain.contracts.rules import PRICE_PLACES
from clearledger.domain.contracts.symbols import parse_root
from clearledger.domain.contracts.terms import (
    price_in_dollars,
    price_without_noise,
)
from clearledger.domain.values.numbers import scaled
from clearledger.projections.contracts.family import Family
from clearledger.projections.contracts.prices import SettlementPrices


def _load_prices(loading: Loading) -> None:
    held = SettlementPrices(loading.facts.log)
    by_symbol = defaultdict(list)
    records = loading.distinct(
        loading.sheet.records(), lambda record: (record["symbol"], record["date"], record.get("expiration"))
    )
    for row, record in records:
        symbol = record["symbol"]
        day = record["date"]
        expiration = record.get("expiration")
        before = held.of(symbol).get((day, expiration))
        was = {"settlement_price": price_in_dollars(before.price)} if before else None
        if loading.merged(row, f"{symbol} on {day}", was, {"settlement_price": record["settlement_price"]}):
            price = scaled(record["settlement_price"], PRICE_PLACES)
            by_symbol[symbol].append(SettlementPrice(date=day, expiration=expiration, price=price))
    for symbol, prices in sorted(by_symbol.items()):
        if symbol not in Family.of(loading.facts.log, [symbol_subject(symbol)]).futures_roots():
            note = f"no future has had the root {symbol}. Its prices are kept, but no adjustment will use them"
            loading.context.notes.append(f"{loading.sheet.name}: {note} until one does.")
        in_order = sorted(prices, key=lambda each: (each.date, str(each.expiration)))
        loading.record(PricesRecorded(symbol=symbol, prices=tuple(in_order)))


PRICES = FileKind(
    "prices",
    "Futures' settlement prices. A future is adjusted from its last price before the ex-date.",
    (
        Column("date", "The trading day.", "date"),
        Column("symbol", "The future's root on that day.", parse=parse_root),
        Column("settlement_price", "In dollars, to four places.", "number", price_without_noise, unit="price"),
        Column("expiration", "Which maturity. Empty means all.", "date", required=False, open_ended=True),
    ),
    _load_prices,
    event=PricesRecorded,
    not_divided_by=("expiration", "run"),
    example={"date": "2026-01-15", "symbol": "XMPL1C", "settlement_price": "51.25"},
)
