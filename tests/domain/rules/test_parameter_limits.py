"""The values that each kind of rule parameter accepts."""

from decimal import Decimal
from fractions import Fraction
from typing import get_args

import pytest
from rule_inputs import day, december, refused, shipped, shipped_document, shipped_rules

from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.fund.rules import AllocationRule, ResizingRule, SizingRule
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.ranges import ranges_of
from clearledger.domain.rules.proposal import Proposal, parameters_of
from clearledger.domain.rules.rulebook import SECTIONS, parse_rulebook
from clearledger.domain.values.money import Money

HUGE = ["1e99999999", "1e-99999999", "1/1e99999999", "9" * 5000, 10**50, "inf", "nan", "1/0"]
HUGE += [Decimal(text) for text in ("1e99999999", "1e-99999999", "inf", "nan")]


def versions(section, **parameters):
    return Proposal.parse({section: parameters}, "p.toml", day("2025-12-01")).versions(shipped_rules())


def holds_numbers(annotation):
    return annotation in (int, float, Decimal, Fraction, Money) or any(map(holds_numbers, get_args(annotation)))


NUMERIC = [
    (section, name)
    for section, kind in SECTIONS.items()
    for name in parameters_of(section)
    if holds_numbers(kind.model_fields[name].annotation)
]


@pytest.mark.parametrize(
    ("kind", "parameter", "just_inside", "just_outside"),
    [
        (SizingRule, "peak_days", 1, 0),
        (SizingRule, "lookback_months", 1, 0),
        (SizingRule, "lookback_months", 120, 121),
        (SizingRule, "buffer", "0", "-0.01"),
        (SizingRule, "buffer", "0.01", "0.001"),
        (ResizingRule, "gap_multiple", "0", "-0.0001"),
        (ResizingRule, "trigger", "0", "-0.0001"),
        (ResizingRule, "trigger", "1", "1.0001"),
        (AllocationRule, "stock_loan_divisor", "0.0001", "0"),
        (AllocationRule, "deficit_due_days", 1, 0),
        (AllocationRule, "deficit_due_days", 250, 251),
        (AllocationRule, "weights", {"margin": "1/3", "volume": "2/3"}, {"margin": "0.3333", "volume": "0.6666"}),
        (AllocationRule, "weights", {"margin": "1", "volume": "0"}, {"margin": "1", "volume": "0.0001"}),
        (AllocationRule, "weights", {"margin": "1", "volume": "0"}, {"margin": "1.1", "volume": "-0.1"}),
        (IntradayRule, "charge_window", ["11:00", "11:00"], ["11:00:01", "11:00"]),
        (IntradayRule, "noon", "12:00", "12:00Z"),
        (IntradayRule, "deviations", "100", "100.01"),
        (IntradayRule, "lookback_days", 0, -1),
        (IntradayRule, "lookback_days", 2500, 2501),
        (IntradayRule, "noon_tolerance_minutes", 0, -1),
        (IntradayRule, "noon_tolerance_minutes", 720, 721),
        (CallsRule, "due_minutes", 1, 0),
        (CallsRule, "due_minutes", 10_000, 10_001),
    ],
)
def test_a_parameter_is_accepted_up_to_its_limit_and_no_further(kind, parameter, just_inside, just_outside):
    assert versions(kind.section, **{parameter: just_inside})
    with refused("bad-rulebook", parameter):
        versions(kind.section, **{parameter: just_outside})


@pytest.mark.parametrize(("section", "name"), NUMERIC)
def test_every_numeric_parameter_has_a_range_which_refuses_huge_values(section, name):
    allowed = ranges_of(SECTIONS[section])[name]
    for huge in HUGE:
        value = {"margin": huge} if name == "weights" else huge
        with refused("bad-rulebook", f"[{section}] {name}", f"from {allowed.least} to {allowed.most}"):
            versions(section, **{name: value})


def test_a_rulebook_is_held_to_the_same_ranges():
    document = shipped_document()
    document["sizing"][1]["liquidity_multiple"] = "1e99999999"
    with refused("bad-rulebook", "[[sizing]] version 2: liquidity_multiple must be from 0 to 100"):
        parse_rulebook(document, "rules.toml")


def test_a_stored_value_is_read_whatever_its_range():
    assert shipped(SizingRule, liquidity_multiple="1e99").liquidity_multiple == 10**99


@pytest.mark.parametrize("kind", ["trading", "settlement"])
def test_a_calendar_must_leave_each_month_a_day(kind):
    name = f"remove_{kind}_days"
    assert versions("calendar", **{name: december(30)})
    all_but_christmas = [each for each in december(31) if each.day != 25]
    with refused("bad-rulebook", f"{name} leaves 2025-12 with no {kind} day"):
        versions("calendar", **{name: all_but_christmas})
    document = shipped_document()
    document["calendar"][0][name] = all_but_christmas
    with refused("bad-rulebook", f"[[calendar]] version 1: {name} leaves 2025-12"):
        parse_rulebook(document, "rules.toml")
