"""Slips that move the fund or its allocation, and their repair."""

from decimal import Decimal

from five_members import (
    PARTS,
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
from house import billions, trading_days, write_csv

FIXED = 500_000


def by_formula(share, fund="10"):
    return FIXED + Decimal(share) * (billions(fund) - 5 * FIXED)


def forty_keyed_for_four(house):
    """The fund grows by 125% of $42bn less $10bn, to $50bn. February's floor is 95% of that."""
    exposure(on(january(house), "01-30T07:00"), "01-29", "40")
    resize(house, "01-29")
    open_month(on(house, "02-02T08:00"), "02")
    exposure(on(house, "02-03T08:00"), "01-29", "4", correct="Keyed wrongly")
    return on(house, "02-03T09:00")


def test_a_corrected_exposure_is_followed_through_the_resize_into_the_next_month(past):
    forty_keyed_for_four(past)
    assert size(past) == billions("47.5")
    assert size(past, restated=True) == billions("10")
    assert contributions(past, restated=True)["A"] == by_formula("0.3")
    kinds = [row["kind"] for row in shown(past, "restatements")]
    assert list(dict.fromkeys(kinds)) == ["fund.resize-tested", "fund.reallocated", "fund.sized", "fund.allocated"]
    assert due(past, "out-of-date")

    before = past.position
    foreseen = redecide(past, dry_run=True)
    assert past.position == before
    of_a = [row["difference"] for row in foreseen.rows if row["member"] == "A"]
    assert of_a[-1] == Decimal("0.3") * billions("-37.5")

    redecide(past)
    assert size(past) == size(past, as_of="2026-02-02T12:00") == billions("10")
    assert contributions(past)["A"] == by_formula("0.3")
    assert nothing_is_out_of_date(past)
    assert size(past, known_at=before) == billions("47.5")
    # Days before the repair keep the increase that they had.
    assert size(past, as_of="2026-01-30T12:00") == billions("50")


def test_results_keyed_for_a_day_that_had_none_are_retracted_with_all_that_they_raised(past):
    stray = exposure(on(january(past), "01-15T07:00"), "01-14", "7.6").positions[-1]
    run_test(past, "01-14")
    resize(past, "01-14")
    retract(on(past, "01-15T09:00"), stray)
    assert (size(past), size(past, restated=True)) == (billions("11"), billions("10"))
    assert shown(past, "breaches", restated=True) == []
    redecide(past)
    assert size(past) == sum(contributions(past).values()) == billions("10")
    assert [row["status"] for row in shown(past, "breaches")] == ["superseded"]
    assert past.explain("fund", as_of=past.at).working.value == billions("10")
    assert nothing_is_out_of_date(past)


def test_a_day_whose_results_were_retracted_is_not_tested_for_the_first_time(past):
    retract(past, exposure(on(january(past), "01-15T07:00"), "01-14", "7.6").positions[-1])
    for test in (run_test, resize):
        with past.refuses("missing-days", "no sufficiency stress results"):
            test(past, "01-14")


def test_an_upheld_decision_stands_until_something_more_changes(past):
    forty_keyed_for_four(past)
    past.do("uphold", position=position_of(past, "fund.resize-tested"), reason="Prudent")
    assert nothing_is_out_of_date(past)
    assert size(past, restated=True) == billions("47.5")
    exposure(past, "01-29", "20", correct="Wrong again")
    redecide(past)
    assert size(past) == billions("23.75")


def test_a_test_that_passed_against_a_false_increase_is_due_once_that_is_undone(past):
    exposure(on(january(past), "01-15T07:00"), "01-14", "7.5")
    false = resize(past, "01-14").positions[0]
    exposure(on(past, "01-20T07:00"), "01-16", "7.6")
    resize(past, "01-16")
    assert size(past) == billions("11")

    exposure(on(past, "01-21T07:00"), "01-14", "4", correct="Keyed wrongly")
    retract(past, false)
    assert size(past) == billions("10")
    assert any("2026-01-16" in row["what"] for row in due(past, "out-of-date"))
    redecide(past)
    assert size(past) == sum(contributions(past).values()) == billions("11")
    assert nothing_is_out_of_date(past)


def test_a_wrong_size_is_followed_into_the_next_months_floor(past):
    january(past, size="100")
    february = open_month(on(past, "02-02T08:00"), "02")
    on(past, "02-03T08:00").do("fund size", month="2026-01", amount=billions("10"), reason="A nought too many")
    assert size(past) == billions("95")
    listed = [row for row in shown(past, "restatements") if row["position"] == february]
    assert [(row["of_record"], row["restated"]) for row in listed] == [(billions("95"), billions("10"))]
    assert str(february) in [row["subject"] for row in due(past, "out-of-date")]
    redecide(past)
    assert size(past) == sum(contributions(past).values()) == billions("10")
    assert sum(contributions(past, as_of="2026-01-15").values()) == billions("10")
    assert nothing_is_out_of_date(past)


def test_the_rows_of_an_account_booked_to_the_wrong_member_count_once_for_the_right_one(past):
    def rows_under(member, account="X1", size=100):
        days = trading_days("2025-10", "2025-12")
        return [{"date": day, "member": member, "account": account, **measures(size)} for day in days]

    past.members(*PARTS)
    for member, part in PARTS.items():
        past.accounts(member, f"{member}1")
        past.load(rows_under(member, f"{member}1", part))
    past.accounts("D", "X1")
    past.load(rows_under("D"))
    open_month(on(past, "01-02T08:00"), "01")
    past.load([{"account": "X1", "member": "E", "type": "firm", "opened": "2015-01-02"}], correct="It is E's")
    right = {"D": Decimal("0.075"), "E": Decimal("0.55")}
    assert right.items() <= shares(past, restated=True).items()
    past.load(rows_under("E"))
    redecide(past)
    assert right.items() <= shares(past).items()


def test_a_retracted_shortfall_leaves_the_derived_one_in_force(past):
    past.members("A", "B")
    days = trading_days("2025-10", "2025-12")
    past.daily(days, A={"margin": 1, "volume": 1, "stress_loss": 301}, B={"margin": 1, "volume": 1, "stress_loss": 101})
    on(past, "01-02T08:00")
    stray = write_csv([{"date": days[-1], "member": "B", "shortfall": 90_000}])
    past.do("import", file=stray)
    open_month(past, "01")
    assert shares(past)["B"] > Decimal("0.5")
    past.do("import", file=stray, retract="B's shortfall is derived")
    redecide(past)
    # 70% of three quarters, and 30% of a half.
    assert shares(past)["A"] == Decimal("0.675")


def test_a_retracted_deposit_is_as_if_never_given(past):
    before = shown(january(past), "deposits")
    wrong = on(past, "01-05T09:00").do("fund deposit", member="B", amount=billions("3")).positions[-1]
    retract(on(past, "01-06T09:00"), wrong)
    assert [row["deposit"] for row in shown(past, "deposits", as_of="2026-01-05T12:00")] == [
        row["deposit"] for row in before
    ]
    then = shown(past, "deposits", as_of="2026-01-05T12:00", known_at="2026-01-05T12:00")
    assert [row["deposit"] for row in then if row["member"] == "B"] == [billions("3")]


def test_the_wrong_month_sized_is_retracted(past):
    january(past)
    march = on(past, "02-02T08:00").do("fund size", month="2026-03", amount=billions("12")).positions[0]
    retract(past, march)
    open_month(past, "02")
    assert size(past, as_of="2026-03-05") == billions("10")
    open_month(on(past, "03-02T08:00"), "03", "11")
    assert size(past) == billions("11")


def test_a_date_of_last_month_is_tested_against_the_fund_in_force(past):
    open_month(on(january(past), "02-02T07:00"), "02", "14")
    exposure(on(past, "02-02T08:00"), "01-30", "6.8")
    assert run_test(past, "01-30").rows == ()


def test_a_date_that_raised_last_months_fund_is_due_against_the_new_months(past):
    exposure(on(january(past), "02-03T07:00"), "02-02", "8.4")
    resize(past, "02-02")
    open_month(on(past, "02-03T08:00"), "02")
    assert size(past) == billions("10.45")
    assert [row["subject"] for row in due(past, "resize")] == ["2026-02-02"]
    resize(past, "02-02")
    assert size(past) == billions("11.45")
    assert not due(past, "resize")
    assert nothing_is_out_of_date(past)


def test_every_month_of_a_hold_keeps_the_same_shares_until_they_are_decided_again(past):
    january(past).do("fund hold", month="2026-02", reason="Volatility")
    open_month(on(past, "02-02T08:00"), "02")
    corrected = {"A": measures(10), "E": measures(30)}
    days = trading_days("2025-10", "2025-12")
    past.load([{"date": d, "member": m, **each} for d in days for m, each in corrected.items()], correct="Swapped")
    past.do("fund allocate", month="2026-01", reason="Corrected")
    open_month(on(past, "03-02T08:00"), "03")

    def of_e():
        return [shares(past, as_of=day)["E"] for day in ("2026-02-15", "2026-03-15")]

    assert of_e() == [Decimal("0.1")] * 2
    redecide(past)
    assert of_e() == [Decimal("0.3")] * 2
    assert nothing_is_out_of_date(past)


def test_a_hold_keeps_a_contribution_that_was_set_until_an_officer_sets_another(past):
    on(open_house(past), "01-02T08:00")
    setting = {"member": "A", "reason": "New business"}
    past.do("fund set-contribution", month="2026-01", until="2026-01", amount=billions("3"), **setting)
    open_month(past, "01")
    past.do("fund hold", month="2026-02", reason="Volatility")
    open_month(on(past, "02-02T08:00"), "02")
    assert contributions(past) == contributions(past, as_of="2026-01-15")
    assert contributions(past)["A"] == billions("3")
    past.do("fund set-contribution", month="2026-03", until="2026-03", amount=billions("2"), **setting)
    open_month(on(past, "03-02T08:00"), "03")
    assert contributions(past)["A"] == billions("2")
    assert sum(contributions(past).values()) == billions("10")


def test_upheld_shares_stand_through_an_increase_until_a_measure_changes_again(past):
    january(past)
    allocated = position_of(past, "fund.allocated")
    past.load([{"date": "2025-12-17", "member": "E", **measures(900)}], correct="Late")
    past.do("uphold", position=allocated, reason="Too late to bill")
    on(past, "01-20T08:00").do("fund increase", amount=billions("1"), until="2026-01-30", reason="Volatility")
    assert nothing_is_out_of_date(past)
    assert shares(past)["E"] == Decimal("0.1")
    past.load([{"date": "2025-12-18", "member": "E", **measures(900)}], correct="Late")
    assert len(due(past, "out-of-date")) == 2
