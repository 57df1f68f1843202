"""The functions that a formula may call. Each means what it means in Excel, and is exact but for roots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, isqrt
from typing import Any, Literal

from clearledger.domain.values.numbers import Exact, half_up, shown

# A root that is not a fraction is cut after at least this many decimal places.
ROOT_PLACES = 40
_ROOT_SCALE: int = 10**ROOT_PLACES

# A list's values are in hundredths, as they are stored, since whole numbers add and sort far faster than fractions.
Hundredths = Sequence[Exact]
Kind = Literal["number", "list"]


class NoValueError(ArithmeticError):
    """A part of a formula has no value on these inputs. The message follows that part's text."""


@dataclass(frozen=True)
class Function:
    work: Callable[..., Any]
    takes: tuple[Kind, ...] | None
    """None for one that takes any lists and numbers, which it is given as one list."""
    example: str
    gives: Kind = "number"


def _mean(values: Hundredths) -> Fraction:
    return Fraction(sum(values), 100 * len(values))


def _percentile(values: Hundredths, share: Fraction) -> Fraction:
    if not 0 <= share <= 1:
        raise NoValueError(f"needs a share from 0 to 1, and has {shown(share):f}")
    in_order = sorted(values)
    index, beyond = divmod((len(values) - 1) * share.numerator, share.denominator)
    step = in_order[index + 1] - in_order[index] if beyond else 0
    return Fraction(in_order[index] * share.denominator + step * beyond, 100 * share.denominator)


def _large(values: Hundredths, rank: Fraction) -> Fraction:
    if not 1 <= rank <= len(values):
        raise NoValueError(f"asks for value {shown(rank):f} of {len(values)}")
    if rank.denominator != 1:
        # Spreadsheets differ in which way they round it.
        raise NoValueError(f"needs a whole rank, and has {shown(rank):f}")
    return Fraction(sorted(values)[-int(rank)], 100)


def _root(value: Fraction) -> Fraction:
    if value < 0:
        raise NoValueError(f"is the root of a negative number, {shown(value):,f}")
    return _root_of(value.numerator, value.denominator)


def _root_of(above: int, below: int) -> Fraction:
    """The root of a/b is that of ab, over b. So a root that is a fraction comes out exactly."""
    return Fraction(isqrt(above * below * _ROOT_SCALE**2), below * _ROOT_SCALE)


def _deviation(values: Hundredths, lost: int) -> Fraction:
    days = len(values)
    if days == 1:
        return Fraction(0)
    spread = days * sum(value * value for value in values) - sum(values) ** 2
    return _root_of(spread.numerator, spread.denominator * days * (days - lost) * 100**2)


def _round(value: Fraction, places: Fraction) -> Fraction:
    if abs(places) > ROOT_PLACES:
        raise NoValueError(f"rounds to more than {ROOT_PLACES} places")
    scale = Fraction(10) ** int(places)
    return half_up(value * scale) / scale


def _ceiling(value: Fraction, step: Fraction) -> Fraction:
    if not step:
        return Fraction(0)
    if step < 0 < value:
        raise NoValueError("rounds a positive number to a negative step")
    return ceil(value / step) * step


def _how_many(number: Fraction) -> int:
    if number < 1:
        raise NoValueError(f"needs at least one value, and asks for {shown(number):f}")
    return floor(number)


FUNCTIONS = {
    "AVERAGE": Function(_mean, None, "AVERAGE(list)"),
    "MEDIAN": Function(lambda values: _percentile(values, Fraction(1, 2)), None, "MEDIAN(list)"),
    "MAX": Function(lambda values: Fraction(max(values), 100), None, "MAX(list, 0)"),
    "MIN": Function(lambda values: Fraction(min(values), 100), None, "MIN(list, 0)"),
    "SUM": Function(lambda values: Fraction(sum(values), 100), None, "SUM(list)"),
    "COUNT": Function(lambda values: Fraction(len(values)), None, "COUNT(list)"),
    "STDEV": Function(lambda values: _deviation(values, 1), None, "STDEV(list)"),
    "STDEVP": Function(lambda values: _deviation(values, 0), None, "STDEVP(list)"),
    "PERCENTILE": Function(_percentile, ("list", "number"), "PERCENTILE(list, 0.9)"),
    "LARGE": Function(_large, ("list", "number"), "LARGE(list, 2)"),
    "SQRT": Function(_root, ("number",), "SQRT(number)"),
    "ABS": Function(abs, ("number",), "ABS(number)"),
    "ROUND": Function(_round, ("number", "number"), "ROUND(number, -3)"),
    "CEILING": Function(_ceiling, ("number", "number"), "CEILING(number, 1000)"),
    "TOP": Function(lambda values, n: sorted(values)[::-1][: _how_many(n)], ("list", "number"), "TOP(list, 5)", "list"),
    "LAST": Function(lambda values, n: values[-_how_many(n) :], ("list", "number"), "LAST(list, 5)", "list"),
}
# Excel's newer names for the same functions.
OTHER_NAMES = {"STDEV.S": "STDEV", "STDEV.P": "STDEVP", "PERCENTILE.INC": "PERCENTILE"}
# It works out only the branch that it takes, so it is not like the others.
IF = "IF"


def function_named(name: str) -> Function:
    return FUNCTIONS[OTHER_NAMES.get(name, name)]
