"""The parameters of Rules 2803 to 2805."""

from fractions import Fraction
from typing import Annotated, Literal

from pydantic import AfterValidator

from clearledger.domain.ranges import ANY_DAY, Range
from clearledger.domain.rule import Multiple, Rule
from clearledger.domain.values.model import Day, Ratio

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
    strike_increment: Annotated[Ratio, _multiple_of("0.001"), Range("0.001", "100")]
    futures_increment: Annotated[Ratio, _multiple_of("0.0001"), Range("0.0001", "100")]
    multiplier_increment: Annotated[Ratio, Range("0.00000001", "100")]
    index_floor: Annotated[Ratio, Range("0", "1,000,000")]
    saturday_expirations_until: Annotated[Day, ANY_DAY]
    threshold_per_share: Annotated[Ratio, Range("0", "10,000")]
    threshold_per_contract: Annotated[Ratio, Range("0", "1,000,000")]
    threshold_on: Literal["gross", "net"]
    ordinary_stock_dividend: Multiple
