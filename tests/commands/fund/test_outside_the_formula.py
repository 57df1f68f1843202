"""Held shares, and contributions that an officer sets or adjusts."""

from decimal import Decimal

from house import billions, walk
from stress import open_fund, with_january_measures
from worked import MEASURES, three_members

WHY = {"reason": "As agreed"}


def shares(house, **question):
    return house.column("contributions", "member", "share", **question)


def february(house, size="12"):
    house.at = "2026-02-02T08:00"
    house.do("month run", month="2026-02", amount=billions(size))


def test_held_shares_stand_while_the_size_moves_and_need_no_new_data(past):
    open_fund(past, "10")
    past.do("fund hold", month="2026-02", **WHY)
    february(past)
    assert shares(past) == shares(past, as_of="2026-01-15")
    assert past.contributions()["B"] == 500_000 + Decimal("0.3") * (billions("12") - 1_500_000)
    assert "1003(c)" in [step.clause for step in walk(past.explain("contributions", "B").working)]


def test_under_a_hold_a_leavers_share_is_spread_and_a_joiner_pays_the_fixed_amount(past):
    open_fund(past, "10")
    past.members("B", withdrawn="2026-02-01")
    past.members("D", admitted="2026-01-20")
    past.do("fund hold", month="2026-02", **WHY)
    february(past, "14.0015")
    assert past.contributions() == {"A": billions("9.3005"), "C": billions("4.7005"), "D": 500_000}


def test_lifting_a_hold_brings_back_the_formula(past):
    open_fund(past, "10")
    with_january_measures(past, A=MEASURES["C"], C=MEASURES["A"], B=MEASURES["B"])
    past.do("fund hold", month="2026-02", **WHY)
    february(past)
    past.do("fund lift-hold", month="2026-02", **WHY)
    assert "allocate-again" in past.column("due", "kind", "subject", as_of="2026-02-02")
    past.do("fund allocate", month="2026-02", **WHY)
    # 41 days at 0.465 and 20 at 0.235.
    assert abs(shares(past)["A"] - (41 * Decimal("0.465") + 20 * Decimal("0.235")) / 61) < Decimal("1e-12")


def test_a_hold_needs_a_reason_and_earlier_shares(house):
    three_members(house)
    with house.refuses("bad-value", "reason"):
        house.do("fund hold", month="2026-01")
    house.do("fund hold", month="2026-01", **WHY)
    with house.refuses("out-of-order", "1003(c)"):
        house.do("month run", month="2026-01", amount=10**10)


def test_a_set_contribution_leaves_the_formula_and_counts_towards_the_fund(house):
    three_members(house)
    house.do("fund set-contribution", member="C", amount=billions("1"), month="2026-01", under="1002(f)", **WHY)
    house.do("month run", month="2026-01", amount=billions("10.001"))
    # Between A and B alone, A has 2/3 of shortfall, 2/7 of margin and 1/2 of volume.
    expected = 500_000 + billions("9") * (Decimal("1.4") / 3 + Decimal("0.3") / 7 + Decimal("0.075"))
    found = house.contributions(as_of="2026-01-02")
    assert (found["A"], found["C"], sum(found.values())) == (round(expected, 2), billions("1"), billions("10.001"))
    assert house.explain("contributions", "C").working.steps[0].clause == "1002(f)"


def test_a_member_admitted_within_the_month_pays_its_set_contribution_from_admission(past):
    open_fund(past, "10")
    with_january_measures(past)
    past.members("D", admitted="2026-01-20")
    for _ in range(2):
        past.do("fund set-contribution", member="D", amount=10**7, month="2026-01", **WHY)
    before, after = (past.contributions(as_of=day) for day in ("2026-01-19", "2026-01-20"))
    assert ("D" in before, after["D"], sum(after.values())) == (False, 10**7, billions("10"))
    assert len(past.history(kind="fund.contribution-set").rows) == 1
    past.do("fund unset-contribution", member="D", month="2026-02", **WHY)
    february(past)
    assert past.contributions()["D"] == 500_000


def test_a_rule_1004_adjustment_is_added_afterwards_or_moved_between_members(past):
    open_fund(past, "10")
    with_january_measures(past)
    before = past.contributions()
    for _ in range(2):
        past.do("fund adjust", member="A", amount=7, month="2026-01", **WHY)
    past.do("fund adjust", member="B", from_member="C", amount=100, month="2026-01", until="2026-02", **WHY)
    assert {member: amount - before[member] for member, amount in past.contributions().items()} == {
        "A": 7,
        "B": 100,
        "C": -100,
    }
    assert past.contributions(as_of="2026-01-15") == before
    february(past)
    assert past.column("contributions", "member", "adjustment") == {"A": None, "B": 100, "C": -100}
    with past.refuses("month-closed"):
        past.do("fund adjust", member="A", amount=8, month="2026-01", **WHY)


def test_only_a_member_that_is_leaving_can_go_under_the_fixed_amount(past):
    open_fund(past, "10")
    merger = {"member": "A", "from_member": "C", "amount": past.contributions()["C"], "month": "2026-01", **WHY}
    with past.refuses("under-fixed-amount", "1003(a)"):
        past.do("fund adjust", **merger)
    with past.refuses("under-fixed-amount"):
        past.do("fund set-contribution", member="C", amount=499_999, month="2026-01", **WHY)
    past.members("C", withdrawn="2026-01-16")
    past.do("fund adjust", **merger)
    assert (past.contributions()["C"], sum(past.contributions().values())) == (0, billions("10"))


def test_a_held_share_survives_a_month_in_which_the_contribution_was_set(past):
    open_fund(past, "10")
    past.do("fund hold", month="2026-02", **WHY)
    past.do("fund set-contribution", member="A", amount=billions("4"), month="2026-02", until="2026-02", **WHY)
    february(past)
    past.do("month run", month="2026-03", amount=billions("12"))
    assert shares(past) == shares(past, as_of="2026-01-15")
    with past.refuses("out-of-order", "no month before 2026-01"):
        past.do("fund hold", month="2026-01", **WHY)
