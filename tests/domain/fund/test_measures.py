"""Rule 1003(b) and its interpretations: from account rows to each member's daily measures."""

from fractions import Fraction

import pytest
from fund_inputs import daily_recorded, day_totals
from rule_inputs import shipped

from clearledger.domain.fund.rules import AllocationRule


def measure(name, *imports, **parameters):
    """In dollars or contracts, by member."""
    hundredths = day_totals(*imports).measure(name, shipped(AllocationRule, **parameters))
    if hundredths is None:
        return None
    return {member: Fraction(value, 100) for member, value in hundredths.items()}


def test_a_members_measure_is_the_sum_over_its_accounts():
    rows = {"A/1": {"margin": 10}, "B/1": {"margin": 7}, "A/2": {"margin": 5}}
    assert measure("margin", rows) == {"A": 15, "B": 7}


def test_a_later_import_corrects_cells_and_adds_rows_and_an_empty_cell_changes_nothing():
    first = {"A": {"margin": 10, "volume": 1}, "B": {"margin": 20, "volume": 2}}
    second = {"C": {"margin": 30}, "B": {"margin": 0}, "A": {"shortfall": 4}}
    assert measure("margin", first, second) == {"A": 10, "B": 0, "C": 30}
    assert measure("volume", first, second) == {"A": 1, "B": 2}
    assert day_totals(first, second).positions == {"A": [1, 2], "B": [1, 2], "C": [2]}


def test_a_measure_that_was_never_supplied_is_missing_and_one_given_as_zero_is_not():
    assert measure("volume", {"A": {"margin": 10}}) is None
    assert measure("volume", {"A": {"volume": 0}}) == {"A": 0}


@pytest.mark.parametrize("name", ["volume", "open_interest"])
def test_stock_loans_and_otc_options_count_as_listed_contracts(name):
    rows = {"A": {name: 10, f"stock_loan_{name}": 250, f"otc_{name}": 1000}, "B": {f"stock_loan_{name}": 1}}
    assert measure(name, rows) == {"A": Fraction("22.5"), "B": Fraction("0.01")}
    assert measure(name, rows, stock_loan_divisor=50, listed_contract_units=10)["A"] == 115


@pytest.mark.parametrize(("loss", "shortfall"), [("99.99", 0), (100, 0), ("100.01", Fraction("0.01"))])
def test_shortfall_is_the_stress_loss_above_margin_and_at_least_zero(loss, shortfall):
    assert measure("shortfall", {"A": {"stress_loss": loss, "margin": 100}}) == {"A": shortfall}


def test_one_accounts_excess_margin_covers_anothers_loss():
    rows = {"A/1": {"stress_loss": 100, "margin": 10}, "A/2": {"stress_loss": -5, "margin": 60}}
    assert measure("shortfall", rows) == {"A": 25}


def test_a_given_shortfall_wins_over_a_derived_one():
    rows = {"A": {"shortfall": 0, "stress_loss": 100, "margin": 10}, "B": {"stress_loss": 100, "margin": 10}}
    assert measure("shortfall", rows) == {"A": 0, "B": 90}


def test_a_member_with_no_margin_on_a_day_that_has_margins_is_short_by_its_whole_loss():
    assert measure("shortfall", {"A": {"stress_loss": 100}, "B": {"margin": 10}}) == {"A": 100}


@pytest.mark.parametrize(
    "rows",
    [{"A": {"margin": 10}}, {"A": {"stress_loss": 10}}, {"A": {"stress_loss": 10}, "B": {"shortfall": 5}}],
    ids=["no losses", "no margins", "no margins for those that need them"],
)
def test_a_shortfall_that_cannot_be_derived_is_missing(rows):
    assert measure("shortfall", rows) is None


def test_a_measure_names_the_columns_that_it_came_from():
    totals = day_totals(
        {"A": {"shortfall": 3, "margin": 1, "volume": 2, "otc_volume": 50}, "B": {"stress_loss": 9, "margin": 4}}
    )
    assert totals.inputs("shortfall", "A") == {"shortfall": 3}
    assert totals.inputs("shortfall", "B") == {"stress_loss": 9, "margin": 4}
    assert totals.inputs("volume", "A") == {"volume": 2, "otc_volume": 50}
    assert totals.inputs("volume", "B") == {}


def test_a_given_shortfall_needs_no_margin_even_beside_a_stress_loss():
    assert measure("shortfall", {"A": {"shortfall": 3, "stress_loss": 100}}) == {"A": 3}


def test_the_packed_columns_stay_out_of_the_events_json_body():
    assert daily_recorded({"A": {"margin": 1}}).model_dump(mode="json") == {"date": "2025-12-01"}
