"""The steps that explain a figure."""

from decimal import Decimal
from fractions import Fraction

import pytest
from rule_inputs import CENT, JANUARY, shipped

from clearledger.domain.fund.rules import SizingRule
from clearledger.domain.working import figure, step


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (CENT / 2, Decimal("0.01")),
        (Fraction(2, 3), Decimal("0.6666666667")),
        (20, Decimal(20)),
        (Decimal("1.50"), Decimal("1.50")),
        ("excluded", "excluded"),
        (JANUARY, "2026-01"),
        (None, None),
    ],
)
def test_a_value_is_shown_as_a_decimal_or_as_text(value, shown):
    assert step("A step", value).value == shown


def test_a_figure_keeps_its_exact_amount_while_its_working_is_rounded():
    third = figure("A third of a cent", CENT / 3)
    assert (third.amount * 3, third.working.value) == (CENT, 0)


def test_steps_that_do_not_apply_are_left_out():
    part = step("A part", 0)
    assert step("The whole", 0, None, part).steps == (part,)


def test_positions_are_listed_once_and_in_order():
    assert step("A step", positions=[9, 1, 9]).positions == (1, 9)


def test_a_step_under_a_rule_cites_its_clause_its_version_and_its_adoption():
    rule = shipped(SizingRule, position=5)
    cited = step("A step", rule=rule, positions=[9])
    assert (cited.clause, cited.version, cited.positions) == ("1001(a)", "sizing 2018-10-01", (5, 9))
    assert step("A step", rule=rule, clause="1001(b)").clause == "1001(b)"


def test_a_rule_that_was_never_adopted_has_no_position_to_cite():
    never_adopted = SizingRule.model_validate(shipped(SizingRule).model_dump(mode="json"))
    assert step("A step", rule=never_adopted).positions == ()
