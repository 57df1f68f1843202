"""What exercise would be worth, at prices that the user gives."""

from collections.abc import Iterator
from fractions import Fraction

from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.terms import Series
from clearledger.domain.contracts.valuation import (
    contract_amount,
    exercise_value,
    parse_prices,
    pricing_formula,
    underlying_value,
)
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.numbers import shown
from clearledger.domain.working import Figure, Step, step
from clearledger.projections.contracts.book import book_at
from clearledger.projections.contracts.workings import explain_terms
from clearledger.projections.moment import Moment
from clearledger.projections.schema import MONEY, PRICE, QUANTITY, TEXT, Schema
from clearledger.projections.view import PUBLIC, Filters, Row, View, nothing_to_explain


def _valued(moment: Moment, filters: Filters) -> Iterator[tuple[Series, Figure]]:
    rule = moment.facts.rules.on(ContractsRule, moment.day)
    prices = parse_prices(filters["prices"]) if filters.get("prices") else {}
    for series in book_at(moment, filters["symbol"]).live_on(moment.day):
        yield series, underlying_value(series.terms, prices, rule)


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    for series, underlying in _valued(moment, filters):
        amount = contract_amount(series)
        value = exercise_value(series, underlying.amount)
        yield {
            "listed_as": series.listed_as,
            "symbol": series.symbol,
            "pricing": pricing_formula(series.terms),
            "underlying_price": shown(Fraction(underlying.amount.cents) / 100 / series.terms.multiplier, 6, least=2),
            "underlying_value": underlying.amount.dollars,
            "contract_amount": None if amount is None else amount.dollars,
            "exercise_value": None if value is None else value.dollars,
            "contracts": shown(series.contracts),
            "per_original": None if value is None else (value.rounded() * series.contracts).dollars,
        }


def _explain(moment: Moment, key: str) -> Step:
    symbol, _, prices = key.partition("@")
    try:
        if prices:
            parse_prices(prices)
    except ValueError as error:
        raise Refusal(Code.BAD_VALUE, f"{error}.", "Write the key as BX1@BX=31,PJT=22.") from None
    workings = [
        step(
            f"Exercise value of one {series.symbol}",
            exercise_value(series, underlying.amount),
            underlying.working,
            step(f"{series.terms.price_name.capitalize()} × multiplier", contract_amount(series)),
        )
        for series, underlying in _valued(moment, {"symbol": symbol, "prices": prices})
    ]
    if not workings:
        raise nothing_to_explain(moment, "exercise", symbol)
    return step(f"{symbol.strip()} at {prices.strip() or 'no prices'}", None, *workings, explain_terms(moment, symbol))


EXERCISE = View(
    "exercise",
    "Each series' pricing formula, and what one contract is worth on exercise at the prices given.",
    Schema.of(
        listed_as=TEXT,
        symbol=TEXT,
        pricing=TEXT,
        underlying_price=PRICE,
        underlying_value=MONEY,
        contract_amount=MONEY,
        exercise_value=MONEY,
        contracts=QUANTITY,
        per_original=MONEY,
    ),
    _rows,
    filters=("symbol", "prices"),
    required=("symbol",),
    loose=("symbol",),
    explain=_explain,
    key="a symbol and prices, such as BX1@BX=31,PJT=22",
    brief=("symbol", "pricing", "underlying_value", "contract_amount", "exercise_value", "contracts", "per_original"),
    identity=("listed_as", "symbol"),
    access=PUBLIC,
)
