"""A formula's faults are found when it is read, with their place."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from rule_inputs import day, refused, shipped, shipped_rules

from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.rules.proposal import Proposal


def proposed(**sections):
    return Proposal.parse(sections, "proposal.toml", day("2026-01-01"))


@pytest.mark.parametrize(
    ("formula", "problem"),
    [
        ("AVERAGE(peeks)", "at character 9: 'peeks' is not a name here. Did you mean peaks?"),
        ("1 + AVARAGE(peaks)", "at character 5: 'AVARAGE' is not a function. Did you mean AVERAGE?"),
        ("charge", "'charge' is not a name here"),
        ("noon", "'noon' is not a name here"),
        ("peaks", "at character 1: 'peaks' is a list, where a number belongs"),
        ("MAX(peaks * 2)", "at character 5: 'peaks' is a list, where a number belongs"),
        ("SQRT(TOP(peaks, 2))", "at character 6: 'TOP(peaks, 2)' is a list"),
        ("LARGE(3, 1)", "at character 7: '3' is a number, where a list belongs. Give peaks"),
        ("IF(1, 2, peaks)", "'peaks' is a list"),
        ("PERCENTILE(peaks)", "PERCENTILE takes 2 arguments, and has 1. Write it as PERCENTILE(list, 0.9)"),
        ("IF(1 > 2, 3)", "IF takes 3 arguments, and has 2"),
        ("MAX()", "MAX needs an argument"),
        ("median", "'median' is a function, and is written as MEDIAN(list)"),
        ("MAX(peaks", "at character 10: it ends where a comma or a closing bracket belongs"),
        ("MAX(peaks))", "at character 11: ')' stands where an operator belongs"),
        ("1 +", "it ends where a number or a name belongs"),
        ("MAX(peaks, 1,000,000)", "at character 12: 1,000,000 could be one number or several"),
        ("$5", "Write an amount in dollars with no sign"),
        ("2^2", "Multiply for a square, or use SQRT"),
        ("2**2", "'*' stands where a number or a name belongs"),
        ("1bn", "'1bn' is not a number"),
        ("1e999", "'1e999' is not a number"),
        ("MAX(peaks) > 3", "it gives true or false"),
        ("IF(1 < 2 < 3, 1, 0)", "one comparison follows another"),
        ("__import__('os')", "has no meaning in a formula"),
        ("peaks.__class__", "is not a name here"),
        ("(" * 21 + "1" + ")" * 21, "nested more than 20 deep"),
        ("+".join("1" * 101), "at most 200 numbers, names"),
        ("1" + " " * 1000, "at most 1,000 characters"),
    ],
)
def test_a_fault_is_refused_with_its_place(formula, problem):
    with refused("bad-rulebook", "[intraday] charge_formula at character", problem):
        proposed(intraday={"charge_formula": formula}).versions(shipped_rules())


@given(st.lists(st.sampled_from([*"()+-*/,<>=% .e1", "peaks", "MAX(", "IF(", "TOP(", "0", "é", "\n"]), max_size=12))
def test_any_text_is_a_formula_or_is_refused(pieces):
    try:
        rule = shipped(IntradayRule, charge_formula="".join(pieces))
    except ValidationError as error:
        assert "at character" in str(error)  # noqa: PT017
    else:
        assert rule.charge_formula == (" ".join("".join(pieces).split()) or None)


@pytest.mark.parametrize(
    ("allocation", "problem"),
    [
        ({"measures": {"peak": "MAX(margins)"}}, "has a fault in peak, at character 5: 'margins' is not a name here"),
        ({"measures": {"margin": "MAX(margin)"}}, "names margin, which daily files supply"),
        ({"measures": {"a b": "1"}}, "A name is a letter"),
        ({"measures": {"peak": "MAX(margin)"}, "weights": {"peek": "1"}}, "not a measure. Did you mean peak?"),
    ],
)
def test_a_measure_and_its_weight_are_checked(allocation, problem):
    with refused("bad-rulebook", problem):
        proposed(allocation=allocation).versions(shipped_rules())


def test_a_later_amendment_keeps_the_other_measures_and_empty_text_takes_one_away():
    first = {"measures": {"a": "MAX(margin)", "b": "MIN(margin)"}}
    second = {"effective": "2026-02-01", "measures": {"a": "", "c": "SUM(volume)"}}
    rules = proposed(allocation=[first, second]).versions(shipped_rules())
    assert [sorted(rule.measures) for rule in rules if isinstance(rule, AllocationRule)] == [["a", "b"], ["b", "c"]]


def test_changing_a_parameter_that_a_formula_does_not_name_gives_a_note():
    sizing = {"formula": "AVERAGE(TOP(exposures, peak_days))", "peak_days": 5, "buffer": "7", "lookback_months": 6}
    assert proposed(sizing=sizing).notes(shipped_rules()) == [
        "sizing.formula does not name buffer, so changing sizing.buffer does not move its result."
    ]
