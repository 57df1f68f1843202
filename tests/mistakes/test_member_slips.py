"""Members merge, leave and join, and accounts change hands."""

from decimal import Decimal

import pytest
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
    size,
)
from house import billions, trading_days
from stress import stress_rows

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


def test_an_accounts_call_still_counts_when_it_changes_hands_that_day(past):
    house = on(charged_in_january(past), "01-20T12:15")
    house.snapshots(("2026-01-20T12:00", "D1", 30 * MILLION))
    (noon,) = house.do("intraday review", date="2026-01-20").rows
    house.do("call issue", breach=noon["id"])
    merge(on(house, "01-20T13:00"), "D", "E", "01-20")
    on(house, "01-20T14:35").snapshots(("2026-01-20T14:30", "D1", 50 * MILLION))
    house.do("intraday review", date="2026-01-20")
    house.do("user grant", user="senior", role="senior-officer")
    house.do("call approve", breach="I-20260120-1430-D1", reason="Large", actor="senior")
    house.do("call issue", breach="I-20260120-1430-D1")
    assert [row["amount"] for row in shown(house, "calls")] == [20 * MILLION, 20 * MILLION]
    assert nothing_is_out_of_date(house)


def test_an_open_breach_is_found_again_against_the_corrected_owner(past):
    on(charged_in_january(past), "01-20T12:15").snapshots(("2026-01-20T12:00", "D1", 30 * MILLION))
    (wrong,) = past.do("intraday review", date="2026-01-20").rows
    past.load([{"account": "D1", "member": "E", "type": "firm", "opened": "2015-01-02"}], correct="It is E's")
    with past.refuses("out-of-order"):
        past.do("call issue", breach=wrong["id"])
    redecide(past)
    assert [row["member"] for row in shown(past, "breaches") if row["status"] == "open"] == ["E"]


def test_a_call_on_a_member_that_was_never_in_the_group_is_out_of_date(past):
    call = call_g1(on(january(past), "01-15T10:00"), "01-14", "6.5")
    past.load([{"member": "B", "name": "Member B", "admitted": "2015-01-02", "group": "G2"}], correct="It is in G2")
    redecide(past)
    (task,) = due(past, "out-of-date")
    assert call["id"] in task["next"]
    past.do("call cancel", call=call["id"], reason="B's part is A's")
    (breach,) = due(past, "open-breach")
    issued = past.do("call issue", breach=breach["subject"])
    assert [(row["member"], row["part"]) for row in issued.rows] == [("A", billions("1"))]


def call_d(house, day, amount):
    house.load(stress_rows(f"2026-{day}", "sufficiency", D=amount, C="2"))
    house.do("call issue", breach=run_test(house, day).rows[0]["id"])


def test_a_call_is_netted_from_results_that_still_name_its_merged_member(past):
    merge(on(january(past), "01-12T08:00"), "D", "E", "01-12")
    call_d(on(past, "01-15T10:00"), "01-14", "7.6")
    resize(past, "01-14")
    assert size(past) == billions("10")


def test_retracting_a_merger_reopens_the_breach_that_the_merged_members_call_covered(past):
    call_d(on(january(past), "01-15T10:00"), "01-14", "6.5")
    merge(on(past, "01-20T08:00"), "D", "A", "01-20")
    merger = position_of(past, "member.merged")
    assert call_g1(on(past, "01-21T08:00"), "01-20", "6.7")["amount"] == billions("0.2")
    retract(on(past, "01-22T08:00"), merger)
    redecide(past)
    (breach,) = due(past, "open-breach")
    assert sum(row["part"] for row in past.do("call issue", breach=breach["subject"]).rows) == billions("1")
    assert nothing_is_out_of_date(past)


def test_a_merger_keyed_late_makes_the_survivors_call_too_large(past):
    call_d(on(january(past), "01-15T10:00"), "01-14", "6.5")
    call = call_g1(on(past, "01-21T08:00"), "01-20", "6.7")
    merge(on(past, "01-22T08:00"), "D", "A", "01-20")
    redecide(past)
    assert [(call["id"] in row["next"], row["amount"]) for row in due(past, "out-of-date")] == [(True, -billions("1"))]


@pytest.mark.parametrize("effective", ["01-27", "02-12"])
def test_a_held_contribution_lasts_until_the_merger_and_is_then_the_survivors(past, effective):
    on(open_house(past), "01-02T08:00")
    past.do("fund set-contribution", member="D", month="2026-01", until="2026-01", amount=billions("3"), reason="New")
    open_month(past, "01")
    before = contributions(past)
    past.do("fund hold", month="2026-02", reason="Volatility")
    merge(on(past, "01-20T08:00"), "D", "E", effective)
    merged = {member: before[member] for member in "ABC"} | {"E": before["D"] + before["E"]}
    open_month(on(past, "02-02T08:00"), "02")
    assert contributions(past) == (before if effective == "02-12" else merged)
    open_month(on(past, "03-02T08:00"), "03")
    assert contributions(past) == merged
    assert past.explain("contributions", "E", as_of=past.at).working.value == merged["E"]
    assert nothing_is_out_of_date(past)


def test_a_deposit_passes_to_a_survivor_that_had_none(past):
    on(january(past), "01-05T08:00").do("fund deposit", member="D", amount=billions("1.5"))
    past.members("F", admitted="2026-01-05")
    merge(on(past, "01-12T08:00"), "D", "F", "01-12")
    assert [row["deposit"] for row in shown(past, "deposits") if row["member"] == "F"] == [billions("1.5")]
