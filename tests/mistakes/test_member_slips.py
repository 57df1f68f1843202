"""Members merge, leave and join, and accounts change hands."""

from decimal import Decimal

from five_members import (
    call_g1,
    contributions,
    due,
    exposure,
    january,
    measures,
    nothing_is_out_of_date,
    on,
    open_house,
    open_month,
    position_of,
    redecide,
    resize,
    retract,
    run_test,
    shares,
    shown,
)
from house import billions, trading_days

MILLION = 1_000_000


def merge(house, member, into, effective):
    return house.do("member merge", member=member, into=into, effective=f"2026-{effective}", reason="Notice")


def withdraw(house, member, day, **columns):
    row = {"member": member, "name": f"Member {member}", "admitted": "2015-01-02", "withdrawn": f"2026-{day}"}
    house.load([row | columns], correct="Notice of withdrawal")


def d_merges_into_e(house):
    january(house, through="2025-12")
    before = contributions(house)
    house.load([{"date": "2026-01-05", "member": member, "deposit": amount} for member, amount in before.items()])
    merge(on(house, "01-12T08:00"), "D", "E", "01-12")
    days = trading_days("2026-01")
    house.daily(days, A=measures(30), B=measures(20), C=measures(25))
    house.daily([day for day in days if day.day < 12], D=measures(15), E=measures(10))
    house.daily([day for day in days if day.day >= 12], E=measures(25))
    return before


def test_the_survivor_takes_over_the_contribution_the_deposit_and_the_history(past):
    before = d_merges_into_e(past)
    assert contributions(past, as_of="2026-01-09") == before
    assert contributions(past)["E"] == before["D"] + before["E"]
    assert not contributions(past).get("D")
    assert not due(past, "deficit")

    exposure(on(past, "01-21T07:00"), "01-20", "7.6")
    resize(past, "01-20")
    assert contributions(past)["E"] == before["D"] + before["E"] + billions("0.25")
    assert "D" not in [row["subject"] for row in due(on(past, "01-28T07:00"), "deficit")]

    open_month(on(past, "02-02T08:00"), "02")
    assert shares(past) == {"A": Decimal("0.3"), "B": Decimal("0.2"), "C": Decimal("0.25"), "E": Decimal("0.25")}
    assert nothing_is_out_of_date(past)


def test_a_transfer_under_rule_1004_follows_the_member_into_its_survivor(past):
    d_merges_into_e(past)
    transfer = {"member": "D", "from_member": "A", "amount": 100 * MILLION, "month": "2026-01", "until": "2026-02"}
    retract(past, position_of(past, "member.merged"))
    past.do("fund adjust", reason="Business moved", **transfer)
    merge(past, "D", "E", "01-12")
    redecide(past)
    open_month(on(past, "02-02T08:00"), "02")
    adjustments = {row["member"]: row["adjustment"] for row in shown(past, "contributions") if row["adjustment"]}
    assert adjustments == {"A": -100 * MILLION, "E": 100 * MILLION}


def test_a_merger_entered_by_mistake_is_retracted(past):
    before = contributions(january(past))
    merge(on(past, "01-12T08:00"), "D", "E", "01-12")
    retract(on(past, "01-13T08:00"), position_of(past, "member.merged"))
    redecide(past)
    assert contributions(past) == contributions(past, as_of="2026-01-12T12:00") == before
    assert nothing_is_out_of_date(past)


def test_a_call_still_covers_its_group_after_a_member_merges_or_withdraws(past):
    call = call_g1(on(january(past), "01-15T10:00"), "01-14", "6.5")
    past.do("call pay", call=call["id"], amount=call["amount"])
    on(past, "01-20T08:00")
    withdraw(past, "B", "01-20", group="G1")
    exposure(on(past, "01-21T07:00"), "01-20", "6.5")
    assert [row["status"] for row in run_test(past, "01-20").rows] == ["covered"]
    merge(past, "B", "A", "01-20")
    exposure(on(past, "01-22T07:00"), "01-21", "6.5")
    assert [row["status"] for row in run_test(past, "01-21").rows] == ["covered"]


def test_a_leaver_shares_no_later_increase(past):
    before = contributions(january(past))
    withdraw(on(past, "01-12T08:00"), "C", "01-12")
    on(past, "01-20T08:00").do("fund increase", amount=billions("2"), until="2026-01-30", reason="Volatility")
    moves = {member: amount - before[member] for member, amount in contributions(past).items()}
    assert (moves["C"], moves["A"], moves["D"]) == (0, billions("0.8"), billions("0.4"))
    assert sum(moves.values()) == billions("2")
    assert nothing_is_out_of_date(past)


def test_a_joiner_is_due_a_contribution(past):
    on(january(past), "01-05T08:00").members("F", admitted="2026-01-05")
    assert [row["subject"] for row in due(past, "no-contribution")] == ["F"]
    past.do("fund set-contribution", member="F", month="2026-01", until="2026-03", amount=MILLION, reason="New")
    assert contributions(past)["F"] == MILLION
    assert not due(past, "no-contribution")


def charged_in_january(house):
    on(open_house(house), "01-02T08:00")
    house.snapshots(
        *((f"{day}T11:30", f"{member}1", 10 * MILLION) for day in trading_days("2025-12") for member in "ABCDE")
    )
    house.do("intraday charge", month="2026-01")
    return on(house, "01-20T08:00")


def d1(house, as_of):
    (row,) = shown(house, "charges", as_of=as_of, account="D1")
    return row["member"], row["charge"]


def test_an_account_changes_hands_with_its_charge(past):
    charged_in_january(past).do("account transfer", account="D1", to="E", effective="2026-01-20", reason="Sold")
    assert d1(past, "2026-01-19") == ("D", 10 * MILLION)
    assert d1(past, "2026-01-20") == ("E", 10 * MILLION)
    on(past, "01-21T12:15").snapshots(("2026-01-21T12:00", "D1", 90 * MILLION))
    (breach,) = past.do("intraday review", date="2026-01-21").rows
    assert (breach["member"], breach["amount"]) == ("E", 80 * MILLION)
    assert nothing_is_out_of_date(past)


def test_a_merged_members_accounts_keep_their_charges_under_the_survivor(past):
    merge(charged_in_january(past), "D", "E", "01-20")
    assert d1(past, "2026-01-19") == ("D", 10 * MILLION)
    assert d1(past, "2026-01-20") == ("E", 10 * MILLION)


def test_a_stray_noon_snapshot_is_retracted_and_the_real_breach_is_found(past):
    on(charged_in_january(past), "01-20T12:15")
    stray = past.snapshots(("2026-01-20T12:00", "D1", MILLION)).positions[-1]
    past.snapshots(("2026-01-20T12:10", "D1", 90 * MILLION))
    assert past.do("intraday review", date="2026-01-20").rows == ()
    retract(past, stray)
    assert due(past, "out-of-date")
    redecide(past)
    assert [row["amount"] for row in shown(past, "breaches") if row["status"] == "open"] == [80 * MILLION]
    assert nothing_is_out_of_date(past)
