"""A proposal changes the parameters that it names, from its date on."""

import tomllib
from decimal import Decimal

import pytest
from rule_inputs import day, refused, rulebook_of, shipped, shipped_rules, usd

from clearledger.domain.calendar.rules import CalendarRule
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.rules.proposal import Proposal, parameters_of


def proposal(text, default_date=None):
    return Proposal.parse(tomllib.loads(text, parse_float=Decimal), "idea.toml", default_date)


def versions(text, rulebook=None):
    """The versions that the proposal makes, by name."""
    return {rule.version: rule for rule in proposal(text).versions(rulebook or shipped_rules())}


def test_a_proposal_makes_a_version_from_its_date_and_amends_every_later_one():
    made = versions('name = "No fixed amount"\nallocation = { effective = 2025-12-31, fixed_amount = 0 }')
    assert list(made) == ["allocation 2025-12-31", "allocation 2026-01-01"]
    assert [rule.lookback_months for rule in made.values()] == [1, 3]
    assert {(rule.fixed_amount, rule.source) for rule in made.values()} == {(usd(0), "No fixed amount")}


def test_a_proposal_on_the_date_of_a_version_replaces_it():
    (rule,) = versions("allocation = { effective = 2026-01-01, fixed_amount = 0 }").values()
    assert (rule.effective, rule.weights) == (day("2026-01-01"), shipped(AllocationRule).weights)


def test_a_proposal_from_before_every_version_starts_from_the_first():
    made = versions("resizing = { effective = 1999-01-01, trigger = 0.8 }")
    assert [rule.nets_calls for rule in made.values()] == ["paid", "paid", "issued"]


def test_amendments_build_on_one_another_in_date_order_and_within_their_own_section():
    made = versions("""
        sizing = [{ effective = 2027-03-01, buffer = 7 }, { effective = 2027-01-01, buffer = 5, peak_days = 3 }]
        resizing = { effective = 2027-02-01, trigger = 0.8 }
    """)
    assert set(made) == {"sizing 2027-01-01", "resizing 2027-02-01", "sizing 2027-03-01"}
    assert (made["sizing 2027-03-01"].buffer, made["sizing 2027-03-01"].peak_days) == (usd(7), 3)


def test_an_amendment_that_names_no_parameter_makes_no_version():
    made = versions("sizing = { effective = 2027-01-01 }\ncalls = { effective = 2027-02-01, due_minutes = 30 }")
    assert list(made) == ["calls 2027-02-01"]


def test_a_reading_lapses_when_the_proposal_sets_its_parameter_or_its_date():
    first, later = versions("allocation = { effective = 2025-06-01, stock_loan_divisor = 50 }").values()
    assert {"stock_loan_divisor", "effective"}.isdisjoint(first.readings)
    assert "stock_loan_divisor" not in later.readings
    assert {"effective", "deficit_due_days"} <= set(later.readings)


def test_values_are_kept_exactly_in_a_form_that_json_can_hold():
    (amendment,) = proposal("""
        [intraday]
        effective = 2027-01-01
        in_force = true
        lookback_days = 20
        deviations = 1e1
        charge_window = [10:00:00, "11:00"]
        noon = { exact = 0.10000000000000000001 }
    """).amendments
    assert amendment.parameters == {
        "in_force": True,
        "lookback_days": 20,
        "deviations": "10",
        "charge_window": ["10:00:00", "11:00"],
        "noon": {"exact": "0.10000000000000000001"},
    }


def test_a_proposal_takes_the_files_name_and_the_default_date_unless_it_gives_its_own():
    parsed = proposal("sizing = [{ buffer = 1 }, { effective = 2028-01-01, buffer = 2 }]", day("2027-01-01"))
    assert parsed.name == "idea.toml"
    assert [each.effective for each in parsed.amendments] == [day("2027-01-01"), day("2028-01-01")]


def test_the_tables_for_a_study_are_no_part_of_the_rules():
    assert proposal("[limits]\nanything = 1\n[sweep]\nanything = 2").amendments == ()


def test_a_sections_parameters_leave_out_what_every_rule_has():
    assert parameters_of("resizing") == [
        "trigger",
        "minimum_increase",
        "gap_multiple",
        "nets_calls",
        "netting",
        "fund",
        "formula",
    ]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("sizeing = { buffer = 1 }", "Did you mean sizing?"),
        ("sizing = 5", "sizing is not a section"),
        ("sizing = [{ effective = 2027-01-01 }, 5]", "sizing is not a section"),
        ("sizing = { effective = 2027-01-01, bufer = 1 }", "Did you mean buffer?"),
        ("sizing = { buffer = 1 }", "[sizing] effective is missing"),
        ('sizing = { effective = "soon", buffer = 1 }', "[sizing] effective 'soon'"),
        ('name = " "', "name is empty"),
        ("sizing = { effective = 2010-01-01, buffer = -1 }", "[sizing] buffer must be from 0 to"),
    ],
)
def test_a_bad_proposal_is_refused_with_its_one_problem(text, problem):
    with refused("bad-rulebook", problem) as caught:
        versions(text)
    assert len(caught.value.details) == 1


def test_a_change_of_calendar_names_no_day_before_its_own_date():
    assert versions("calendar = { effective = 2027-01-05, remove_trading_days = [2027-01-05] }")
    with refused("bad-rulebook", "adds or drops 2027-01-04"):
        versions("calendar = { effective = 2027-01-05, remove_trading_days = [2027-01-04] }")


def test_a_change_of_calendar_must_keep_the_earlier_days():
    rulebook = rulebook_of([shipped(CalendarRule, remove_trading_days=["2026-03-04"])])
    assert versions("calendar = { effective = 2027-01-01, remove_trading_days = [2026-03-04, 2027-01-05] }", rulebook)
    with refused("bad-rulebook", "adds or drops 2026-03-04"):
        versions("calendar = { effective = 2027-01-01, remove_trading_days = [2027-01-05] }", rulebook)


def test_every_problem_in_a_file_is_reported_at_once():
    with refused("bad-rulebook") as caught:
        proposal("sizeing = 1\nsizing = [{ buffer = 1 }, { buffer = 2 }]")
    assert len(caught.value.details) == 3
