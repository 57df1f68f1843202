"""What a formula comes to, against hand arithmetic and Python's own statistics."""

import statistics
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rule_inputs import refused

from clearledger.domain.formulas.formula import Formula

# $1, $4, $2, $2 and $11, in cents.
PEAKS = [100, 400, 200, 200, 1100]


def formula(text):
    return Formula("intraday.charge_formula", text, {"deviations": Fraction(3)})


def value(text, peaks=PEAKS):
    return formula(text).value({"peaks": peaks, "previous": Fraction(0)}, "A1 in 2026-02")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("=1 + 2 * 3 - 4 / 8", "6.5"),
        ("10 - 3 - 2", 5),
        ("-(2 - 5) * --1", 3),
        ("1 / 3 * 3", 1),
        ("0.1 + .2", "0.3"),
        ("110% * 1.5E3", 1650),
        ("Average(PEAKS) + Deviations", 7),
        ("MEDIAN(peaks, 3)", "2.5"),
        ("MAX(peaks, 12) + MIN(peaks) + SUM(peaks, 1) + COUNT(peaks, 9)", 40),
        ("PERCENTILE(peaks, 0.9)", "8.2"),
        ("PERCENTILE.INC(peaks, 1) + PERCENTILE(peaks, 0)", 12),
        ("LARGE(peaks, 2)", 4),
        ("SUM(TOP(peaks, 2)) + COUNT(TOP(peaks, 99))", 20),
        ("SUM(LAST(peaks, 2)) + COUNT(LAST(peaks, 99))", 18),
        ("SUM(IF(previous = 0, LAST(peaks, 1), peaks))", 11),
        ("IF(previous <> 0, 1 / previous, 7)", 7),
        ("(2 >= 2) + (2 > 2) + (1 <= 2) + (1 < 1)", 2),
        ("ROUND(2.5, 0) + ABS(ROUND(-2.5, 0)) + ROUND(1250, -2)", 1306),
        ("CEILING(2.01, 0.5) - CEILING(-2.5, 2) - CEILING(-2.5, -2) + CEILING(3, 0)", "8.5"),
        ("SQRT(1 / 9) * 3", 1),
        ("STDEV(7) + STDEVP(7)", 0),
        ("STDEVP(1, 3) + STDEV(1, 3, 5)", 3),
    ],
)
def test_arithmetic_is_exact(text, expected):
    assert value(text) == Fraction(expected)


@given(st.lists(st.integers(0, 10**14), min_size=2, max_size=25))
def test_the_statistics_agree_with_pythons(cents):
    dollars = [Fraction(each, 100) for each in cents]
    assert value("AVERAGE(peaks)", cents) == statistics.mean(dollars)
    assert value("MEDIAN(peaks)", cents) == statistics.median(dollars)
    assert value("PERCENTILE(peaks, 0.7)", cents) == statistics.quantiles(dollars, n=10, method="inclusive")[6]
    for name, variance in (("STDEV", statistics.variance(dollars)), ("STDEVP", statistics.pvariance(dollars))):
        with localcontext(prec=80):
            root = (Decimal(variance.numerator) / variance.denominator).sqrt()
        assert abs(value(f"{name}(peaks)", cents) - Fraction(root)) < Fraction(1, 10**40)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("1 + MAX(peaks) / previous", "MAX(peaks) / previous divides by zero"),
        ("MIN(peaks) - 2", "its result is negative"),
        ("1E13", "its result is 10,000,000,000,000 or more"),
        ("LARGE(peaks, 6)", "LARGE(peaks, 6) asks for value 6 of 5"),
        ("LARGE(peaks, 1.5)", "needs a whole rank, and has 1.5"),
        ("PERCENTILE(peaks, 90)", "needs a share from 0 to 1, and has 90"),
        ("SQRT(-1)", "is the root of a negative number"),
        ("SUM(TOP(peaks, 0))", "needs at least one value"),
        ("ROUND(1, 1E9)", "rounds to more than 40 places"),
        ("CEILING(1, -1)", "rounds a positive number to a negative step"),
    ],
)
def test_a_failure_names_the_account_and_the_month(text, problem):
    with refused("formula-failed", "intraday.charge_formula fails for A1 in 2026-02", problem):
        value(text)


def test_the_working_shows_each_part_with_its_value_and_only_the_branch_taken():
    def lines(step):
        return [(step.label, str(step.value)), *(line for each in step.steps for line in lines(each))]

    text = "IF(previous > 0, 1 / previous, SUM(TOP(peaks, 2)) * deviations)"
    assert lines(formula(text).working({"peaks": PEAKS, "previous": Fraction(0)})) == [
        (f"intraday.charge_formula: {text}", "45"),
        ("previous > 0", "false"),
        ("previous", "0"),
        ("SUM(TOP(peaks, 2)) * deviations", "45"),
        ("SUM(TOP(peaks, 2))", "15"),
        ("TOP(peaks, 2)", "2 values: 11.00; 4.00"),
        ("peaks", "5 values: 1.00; 4.00; 2.00; 2.00; 11.00"),
        ("deviations", "3"),
    ]
