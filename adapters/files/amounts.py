"""From a cell's number to whole cents: its scale, its float noise, and its rounding."""

import re
from decimal import Decimal
from fractions import Fraction

from clearledger.domain.values.numbers import LARGEST, half_up, shown

# Arithmetic in floats leaves a result this near to the whole cent that was meant: $0.0001.
NOISE_IN_CENTS = Fraction(1, 100)
# A spreadsheet's accounting format shows zero as a dash.
ACCOUNTING_DASH = re.compile(r"(?:US\$|USD|\$)?\s*[-\u2013\u2014\u2212]")


def hundredths_of(number: Decimal, digits: int, rounding: bool, noun: str = "cent") -> int:
    """The number times 10^digits, in hundredths. A true part of one raises ValueError, unless `rounding` is set."""
    exact = Fraction(number) * int(10 ** (digits + 2))
    nearest = half_up(exact)
    if abs(nearest) >= LARGEST * 100:
        raise ValueError(f"{shown(exact / 100):,f} is too large: numbers must be under {LARGEST:,}")
    if abs(exact - nearest) > NOISE_IN_CENTS and not rounding:
        figure = f"{number:f}"
        if digits:
            figure += f" is {shown(exact / 100):,f}, which"
        raise ValueError(f"{figure} has more than 2 decimal places. To round it half up to the {noun}, give --round")
    return nearest
