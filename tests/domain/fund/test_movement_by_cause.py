"""Why a contribution moved between two months."""

from fractions import Fraction

from fund_inputs import amounts, fractions, period, shares_over
from rule_inputs import CENT, shipped, usd

from clearledger.domain.fund.contributions import amount_to_share, by_formula
from clearledger.domain.fund.movement import MonthShares, movement, waterfall
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.values.money import Money


def month(fund="11m", measures=None, shares=None, held=None, set_at=None, **parameters):
    """A and B are in the formula in both months. Unless it is changed, A has a quarter of every measure."""
    rows = {"A": {"shortfall": 1, "margin": 1, "volume": 1}, "B": {"shortfall": 3, "margin": 3, "volume": 3}}
    rows["A"] |= measures or {}
    rule = shipped(AllocationRule, **parameters)
    measured = shares_over(rows, members="AB", rule=rule)
    in_force = held or measured.by_member
    shares = shares or in_force
    set_at = set_at or {}
    set_total = Money.total(amount for member, amount in set_at.items() if member not in shares)
    to_share = amount_to_share(usd(fund), set_total, len(shares), rule)
    owed = {member: exact.rounded() for member, exact in by_formula(shares, to_share, rule).items()}
    return MonthShares(period(fund=fund, shares=shares, contributions=owed | set_at), rule, in_force, measured)


def causes(before, after, measures=()):
    """The causes that moved A's contribution."""
    new_parts = {measure: after.measured.weighted(measure) for measure in measures}
    parts = waterfall(before, after, new_parts)("A")
    return {cause: amount for cause, amount in parts.items() if amount}


def test_a_larger_fund_moves_a_contribution_by_its_share():
    assert causes(month("11m"), month("15m")) == {"fund size": usd("1m")}


def test_each_measure_moves_it_by_its_weight_on_the_new_fund():
    after = month("21m", measures={"shortfall": 3, "volume": 0})
    assert causes(month("11m"), after, ["shortfall", "margin", "volume"]) == {
        "fund size": usd("2.5m"),
        "shortfall": usd("20m") * Fraction("0.70") / 4,
        "volume": -usd("20m") * Fraction("0.15") / 4,
    }


def test_a_joiner_or_a_leaver_shows_as_membership_and_not_as_a_measure():
    with_c = month(shares=fractions(A="1/8", B="3/8", C="1/2"))
    change = usd("9.5m") / 8 - usd("10m") / 4
    assert causes(month(), with_c, ["shortfall"]) == {"membership": change}
    assert causes(with_c, month(), ["shortfall"]) == {"membership": -change}


def test_a_new_set_contribution_shows_as_membership():
    assert causes(month(), month(set_at=amounts(C="2m"))) == {"membership": usd("-500,000")}


def test_new_weights_or_a_new_fixed_amount_show_as_a_rule_change():
    before = month(measures={"margin": 3}, weights={"shortfall": 1})
    assert causes(before, month(measures={"margin": 3}, weights={"margin": 1})) == {"rule change": usd("2.5m")}
    assert causes(month(), month(fixed_amount="0")) == {"rule change": usd("-250,000")}


def test_the_start_and_the_end_of_a_hold_show_as_the_hold():
    held = month(held=fractions(A="1/2", B="1/2"))
    assert causes(month(), held) == {"hold constant": usd("2.5m")}
    assert causes(held, month()) == {"hold constant": usd("-2.5m")}


def test_rounding_makes_the_parts_sum_to_the_change():
    before = period(contributions=amounts(A=100))
    after = period(contributions=amounts(A="100.01"))
    parts = movement("A", before, after, {"margin": CENT / 2, "fund size": CENT / 2})
    assert list(parts.items()) == [("fund size", CENT), ("margin", CENT), ("rounding", -CENT)]


def test_adjustments_are_a_cause_of_their_own():
    before = period(contributions=amounts(A=110), adjustments=amounts(A=10))
    after = period(contributions=amounts(A=150), adjustments=amounts(A=30))
    assert movement("A", before, after, {"margin": usd(20)}) == amounts(margin=20, adjustments=20)


def test_a_measure_is_listed_even_if_it_did_not_move_but_a_hold_is_not():
    same = period(contributions=amounts(A=100))
    assert movement("A", same, same, {"margin": usd(0), "hold constant": usd(0)}) == amounts(margin=0)


def test_a_joiners_whole_contribution_is_down_to_membership():
    assert movement("A", period(), period(contributions=amounts(A=100)), None) == amounts(membership=100)


def test_the_contributions_of_members_in_the_formula_are_not_taken_for_set_ones():
    recorded = month("15m", set_at=amounts(A="4m", B="11m"))
    assert causes(month("11m"), recorded) == {"fund size": usd("1m")}


def test_what_a_withdrawal_or_a_merger_moved_within_the_month_shows_as_membership():
    took_over = month(set_at=amounts(A="3.25m", B="7.75m"))
    assert causes(month(), took_over) == {"membership": usd("250,000")}
    assert causes(took_over, month()) == {"membership": usd("-250,000")}
