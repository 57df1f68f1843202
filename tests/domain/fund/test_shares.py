"""Rule 1003(b) and (c): each member's share, calculated or held."""

from decimal import Decimal
from fractions import Fraction

import pytest
from fund_inputs import EXAMPLE_MEASURES, day_totals, fractions, period, shares_over
from rule_inputs import DECIDED, JANUARY, december, entry, lookback_over, refused, shipped, shown_values

from clearledger.domain.fund.allocation_events import FundAllocated, SharesHeld
from clearledger.domain.fund.hold import held_shares
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.shares import proportionate_shares


def alike(**values):
    """Rows in which each member has one value for every measure."""
    return {member: dict.fromkeys(("shortfall", "margin", "volume"), value) for member, value in values.items()}


def held(members):
    before = fractions(A="0.5", B="0.3", C="0.2")
    last = FundAllocated(**DECIDED, month=JANUARY, measured_at=1, held_from=None, periods=[period(shares=before)])
    return held_shares(list(members), entry(SharesHeld(month=JANUARY + 1), 9), entry(last, 5), before)


def test_the_worked_example():
    assert shares_over(EXAMPLE_MEASURES).by_member == fractions(A="0.465", B="0.300", C="0.235")


def test_the_working_shows_each_weighted_part_down_to_the_days():
    working = shares_over(EXAMPLE_MEASURES, EXAMPLE_MEASURES).working("A")
    assert shown_values(working) == [Decimal("0.42"), Decimal("0.03"), Decimal("0.015"), 2]
    own, everyones = working.steps[0].steps
    assert (own.value, shown_values(own)) == (1200, [600, 600])
    assert (everyones.value, everyones.positions) == (2000, (1, 2))


def test_a_part_is_a_ratio_of_totals_and_not_a_mean_of_daily_ratios():
    shares = shares_over(alike(A=1, B=1), alike(A=1, B=7), members="AB")
    assert shares.by_member == fractions(A="0.2", B="0.8")


def test_a_member_missing_on_a_day_that_has_data_counts_as_zero():
    shares = shares_over(alike(A=1, B=2), alike(A=1))
    assert shares.by_member == fractions(A="0.5", B="0.5", C=0)


def test_only_the_members_being_allocated_count_in_the_total():
    assert shares_over(alike(A=1, B=3, C=96), members="AB").by_member == fractions(A="0.25", B="0.75")


def test_a_day_outside_the_look_back_does_not_count():
    first, second = december(2)
    days = {first: day_totals(alike(A=1, B=3)), second: day_totals(alike(A=100, B=1))}
    shares = proportionate_shares(["A", "B"], days, lookback_over([first]), shipped(AllocationRule))
    assert shares.by_member == fractions(A="0.25", B="0.75")


@pytest.mark.parametrize(
    ("on", "percentages"),
    [
        ("2018-08-31", [35, 50, 15, 0, 0]),
        ("2018-09-01", [45, 40, 15, 0, 0]),
        ("2018-09-30", [45, 40, 15, 0, 0]),
        ("2018-10-01", [55, 30, 15, 0, 0]),
        ("2018-10-31", [55, 30, 15, 0, 0]),
        ("2018-11-01", [70, 15, 15, 0, 0]),
        ("2025-12-31", [70, 15, 15, 0, 0]),
        ("2026-01-01", [0, 0, 15, 70, 15]),
    ],
)
def test_the_weights_are_those_in_force(on, percentages):
    """Each member has all of one measure, so its share is that measure's weight."""
    measures = ["total_risk", "open_interest", "volume", "shortfall", "margin"]
    rows = {member: {measure: 1} for member, measure in zip("ABCDE", measures, strict=True)}
    shares = shares_over(rows, members="ABCDE", rule=shipped(AllocationRule, on))
    assert [share * 100 for share in shares.by_member.values()] == percentages


def test_the_weight_of_a_measure_that_totals_zero_is_spread_in_proportion():
    shares = shares_over({"A": {"shortfall": 1, "volume": 0}, "B": {"margin": 1}}, members="AB")
    assert shares.by_member == {"A": Fraction(70, 85), "B": Fraction(15, 85)}
    assert shares.weighted("volume") == {"A": 0, "B": 0}
    assert "totals zero" in shares.working("A").steps[2].label


def test_a_measure_with_no_weight_need_not_be_supplied():
    rule = shipped(AllocationRule, weights={"margin": 1, "volume": 0})
    assert shares_over({"A": {"margin": 1}}, members="A", rule=rule).by_member == {"A": 1}


def test_a_weighted_measure_missing_on_one_day_stops_the_allocation():
    with refused("missing-measure", "volume", "2025-12-02"):
        shares_over(alike(A=1), {"A": {"shortfall": 1, "margin": 1}})


def test_a_day_with_no_data_stops_the_allocation():
    with refused("missing-days", "2025-12-01"):
        proportionate_shares(["A"], {}, lookback_over(december(1)), shipped(AllocationRule))


def test_nothing_is_allocated_if_every_measure_totals_zero():
    with refused("nothing-to-allocate"):
        shares_over(alike(A=0, Z=5))


def test_there_are_no_shares_when_every_member_is_outside_the_formula():
    assert shares_over(alike(A=1), members="").by_member == {}
    assert held("").by_member == {}


def test_held_shares_are_the_last_ones():
    assert held("ABC").by_member == fractions(A="0.5", B="0.3", C="0.2")
    assert shown_values(held("ABC").working("A")) == [Decimal("0.5")]


def test_during_a_hold_a_leavers_share_is_spread_in_proportion():
    assert held("BC").by_member == fractions(B="0.6", C="0.4")
    assert shown_values(held("BC").working("B")) == [Decimal("0.3"), Decimal("0.5")]


def test_during_a_hold_a_joiner_has_no_share():
    assert held("ABCD").by_member == fractions(A="0.5", B="0.3", C="0.2", D=0)


def test_a_hold_cannot_be_allocated_among_joiners_alone():
    with refused("nothing-to-allocate"):
        held("D")


def test_a_joiners_working_shows_that_it_had_no_share():
    assert shown_values(held("ABCD").working("D")) == [0]


def test_the_weights_still_sum_to_one_when_a_measure_totals_zero():
    shares = shares_over({"A": {"shortfall": 1, "margin": 1, "volume": 0}}, members="A")
    assert shares.weights == fractions(shortfall="70/85", margin="15/85", volume=0)
    assert shares.measures["volume"].part("A") == 0
    assert shares.working("A").steps[2].value == 0


def test_the_working_of_a_day_says_where_its_value_came_from():
    derived = {"A": {"stress_loss": 9, "margin": 4, "volume": 1}}
    own = shares_over(alike(A=1), alike(B=1), derived).working("A").steps[0].steps[0]
    assert [(step.label, str(step.value)) for step in own.steps] == [
        ("2025-12-01", "1.00"),
        ("2025-12-02, no row", "0.00"),
        ("2025-12-03, from stress_loss 9 and margin 4", "5.00"),
    ]
