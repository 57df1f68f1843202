"""The parameters of Rules 2803 to 2805."""

from fractions import Fraction
from typing import Annotated, Literal

from pydantic import AfterValidator

from clearledger.domain.rule import Divisor, Rate, Rule
from clearledger.domain.values.model import Day

# Strikes and futures prices are held as whole ten-thousandths of a dollar.
PRICE_PLACES = 4
PRICE_UNITS = 10**PRICE_PLACES


def _multiple_of(unit: str) -> AfterValidator:
    def check(increment: Fraction) -> Fraction:
        if increment % Fraction(unit):
            raise ValueError(f"must be a multiple of {unit}")
        return increment

    return AfterValidator(check)


class ContractsRule(Rule):
    section = "contracts"
    strike_increment: Annotated[Divisor, _multiple_of("0.001")]
    futures_increment: Annotated[Divisor, _multiple_of("0.0001")]
    multiplier_increment: Divisor
    index_floor: Rate
    saturday_expirations_until: Day
    threshold_per_share: Rate
    threshold_per_contract: Rate
    threshold_on: Literal["gross", "net"]
    ordinary_stock_dividend: Rate
