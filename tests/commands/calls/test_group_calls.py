import json
from pathlib import Path

import pytest
from house import billions, walk
from intraday import statuses
from stress import DAY, breaches_of, call_on, open_fund, sufficiency, with_january_measures

from clearledger.domain.values.times import clock_text


@pytest.fixture
def house(past):
    open_fund(past)
    return past


def amounts(breaches):
    return {group: row["amount"] / 10**6 for group, row in breaches.items()}


@pytest.mark.parametrize(
    ("groups", "millions"),
    [
        ({"A": "4.0", "B": "2.4", "C": "2.3"}, {"A": 550}),
        ({"A": "3.4", "B": "3.0"}, {"A": 475, "B": 75}),
        ({"A": "3.0", "B": "2.925"}, {"A": 75}),
        ({"A": "3.0", "B": "2.85"}, {}),
        ({"A": "6.0", "B": "-1"}, {"A": 150}),
    ],
)
def test_the_excess_over_75_percent_is_split_between_the_two_groups(house, groups, millions):
    assert amounts(breaches_of(house, **groups)) == millions
    assert house.do("fund test", date=DAY).positions == ()


def test_deficits_lower_the_threshold(house):
    house.do("fund deposit", member="A", amount=house.contributions()["A"] - billions("0.4"))
    house.do("fund deposit", member="B", amount=billions("9"))
    assert amounts(breaches_of(house, A="5.85")) == {"A": 300}


def test_a_groups_largest_amount_over_the_scenarios_counts_and_never_the_sum(house):
    sufficiency(house, scenario="rally", A="6.45")
    (row,) = breaches_of(house, A="6.35").values()
    assert row["amount"] == billions("0.6")
    assert any("scenario rally" in step.label for step in walk(house.explain("breaches", row["id"]).working))


def test_a_later_larger_breach_tops_up_and_a_smaller_one_is_covered(house):
    call_on(house, "2026-01-13", A="6.35")
    (smaller,) = breaches_of(house, "2026-01-14", A="6.05").values()
    with house.refuses("nothing-to-call", "covered"):
        house.do("call issue", breach=smaller["id"])
    top_up = call_on(house, A="6.65")
    assert [row["amount"] / 10**6 for row in house.show("breaches").rows] == [500, 200, 800]
    assert [row["amount"] / 10**6 for row in house.show("calls").rows] == [500, 300]
    assert house.explain("calls", top_up).working.value == billions("0.3")

    house.at = "2026-02-02T08:00"
    house.do("fund size", month="2026-02", amount=billions("7.8"))
    assert statuses(house, "calls", as_of="2026-02-02T07:59") == ["overdue"] * 2
    assert statuses(house, "calls") == ["released"] * 2
    assert statuses(house, "breaches") == ["called", "covered", "called"]
    call_on(house, "2026-02-02", A="5.95")
    assert house.show("calls").rows[-1]["amount"] == billions("0.1")


def test_a_call_is_shared_by_latest_shortfall_among_the_groups_members_that_day(house):
    house.members("A", "B", group="G", effective="2026-01-10")
    house.members("C", group="G", effective="2026-01-16")
    house.load(
        [
            {"date": day, "member": m, "shortfall": s}
            for day, m, s in [("2026-01-14", "A", 1), ("2026-01-14", "B", 3), ("2026-01-16", "A", 99)]
        ]
    )
    call_on(house, G="6.25")
    assert house.show("calls", member="B").rows[0]["parts"] == {"A": billions("0.1"), "B": billions("0.3")}
    assert house.show("calls", member="C").rows == []


def test_a_call_is_due_in_an_hour_and_that_it_was_overdue_stays_on_record(house):
    call = call_on(house, A="6.85")
    house.do("call pay", call=call, amount=billions("0.4"), at="2026-01-16T08:30")
    with house.refuses("overpayment", "$600,000,000.00 is owed"):
        house.do("call pay", call=call, amount=billions("0.7"), at="2026-01-16T09:30")
    for _ in range(2):
        house.do("call pay", call=call, at="2026-01-16T09:30")
    seen = [statuses(house, "calls", as_of=f"2026-01-16T{time}") for time in ("07:59", "09:00", "09:01", "09:30")]
    assert seen == [[], ["issued"], ["overdue"], ["paid"]]
    (row,) = house.show("calls").rows
    assert (row["paid"], row["was_overdue"]) == (billions("1"), True)


def test_a_part_payment_is_not_doubled_by_its_reference_or_by_an_edited_journal(house):
    call = call_on(house, A="6.85")
    for _ in range(2):
        house.do("call pay", call=call, amount=5, reference="W1")
    with house.refuses("contradiction", "W1"):
        house.do("call pay", call=call, amount=6, reference="W1")
    for name in ("first", "second"):
        Path(f"{name}.jsonl").write_text(json.dumps({"command": "call pay", "call": call, "amount": 2}))
    house.apply("first.jsonl")
    with house.refuses("bad-journal", "reference"):
        house.apply("second.jsonl")
    assert house.show("calls").rows[0]["paid"] == 7


def test_a_breach_is_decided_once(house):
    called, declined = (row["id"] for row in breaches_of(house, A="3.4", B="3.0").values())
    for _ in range(2):
        house.do("call issue", breach=called)
        house.do("call decline", breach=declined, reason="Positions expired")
    assert (statuses(house, "breaches"), len(house.show("calls").rows)) == (["called", "declined"], 1)
    with house.refuses("already-decided", "609(a)(5)"):
        house.do("call issue", breach=declined)
    with house.refuses("already-decided"):
        house.do("call decline", breach=called, reason="Second thoughts")
    with house.refuses("not-found", "Did you mean"):
        house.do("call issue", breach=called + "x")


def test_testing_again_after_a_correction_supersedes_open_breaches_and_leaves_calls(house):
    house.do("call issue", breach=breaches_of(house, A="3.4", B="3.0")["A"]["id"])
    sufficiency(house, A="4.0", B="2.4", correct="Two books were swapped")
    assert house.column("breaches", "group", "amount", restated=True) == {"A": billions("0.55")}
    with house.refuses("already-decided"):
        house.do("fund test", date=DAY)
    (again,) = house.do("fund test", date=DAY, reason="Corrected").rows
    house.do("call issue", breach=again["id"])
    assert statuses(house, "breaches") == ["called", "superseded", "called"]
    assert [row["amount"] / 10**6 for row in house.show("calls").rows] == [475, 75]
    assert house.explain("breaches", "S-20260115-A").working.value == billions("0.475")


def test_calls_released_by_a_sizing_made_ahead_stand_until_that_month_begins(house):
    with_january_measures(house)
    call_on(house, A="6.85")
    house.do("fund size", month="2026-02", amount=billions("8"))
    assert [statuses(house, "calls", as_of=day) for day in ("2026-01-31", "2026-02-01")] == [["overdue"], ["released"]]


def forecast(house, amount, **fields):
    facts = {"group": "A", "settles": "2026-02-20", "dollar_margin": billions("2"), "liquidity": billions("6")}
    return house.do("call forecast", amount=billions(amount), **facts | fields).rows


@pytest.mark.parametrize(("days", "due"), [(None, "2026-02-12 09:00"), (20, "2026-01-22 09:00")])
def test_required_cash_is_funded_settlement_days_ahead_and_released_after_the_settlement(house, days, due):
    assert forecast(house, "8") == ()
    (breach,) = forecast(house, "8.5", funding_days=days)
    house.do("call issue", breach=breach["id"])
    (call,) = house.show("calls").rows
    assert (call["kind"], call["amount"], clock_text(call["due"])) == ("required-cash", billions("0.5"), due)
    house.do("fund size", month="2026-02", amount=billions("8"), at="2026-02-02T08:00")
    assert house.do("call release", date="2026-02-20", at="2026-02-20T08:00").positions == ()
    house.do("call release", date="2026-02-23", at="2026-02-23T08:00")
    assert statuses(house, "calls") == ["released"]


def test_a_later_forecast_replaces_an_open_breach_and_tops_up_a_called_one(house):
    forecast(house, "9")
    house.do("call issue", breach=forecast(house, "8.5")[0]["id"])
    house.do("fund liquidity", effective="2026-01-01", facilities=billions("4"), cash_requirement=billions("2"))
    house.do("call issue", breach=forecast(house, "8.7", liquidity=None)[0]["id"])
    assert statuses(house, "breaches") == ["superseded", "called", "called"]
    assert [row["amount"] / 10**6 for row in house.show("calls").rows] == [500, 200]


@pytest.mark.parametrize(
    ("fields", "code"),
    [({"funding_days": 21}, "bad-value"), ({"settles": "2026-02-16"}, "bad-value"), ({"group": "Z"}, "unknown-group")],
)
def test_an_impossible_forecast_is_refused(house, fields, code):
    with house.refuses(code):
        forecast(house, "9", **fields)


def test_a_breach_in_the_new_month_is_not_covered_by_the_old_months_call_once_that_is_released(house):
    call_on(house, A="6.85")
    house.at = "2026-02-02T16:00"
    assert breaches_of(house, "2026-02-02", A="6.85")["A"]["status"] == "covered"
    house.do("fund size", month="2026-02", amount=billions("7.8"))
    assert statuses(house, "breaches") == ["called", "open"]


def test_a_cancelled_call_no_longer_covers_anything(house):
    mistaken = call_on(house, "2026-01-14", A="60")
    (breach,) = breaches_of(house, A="6.85").values()
    house.do("call cancel", call=mistaken, reason="A digit too many")
    house.do("call issue", breach=breach["id"])
    assert house.column("calls", "status", "amount", as_of=house.at) == {
        "released": billions("54.15"),
        "issued": billions("1"),
    }


def test_a_call_follows_its_members_into_another_group(house):
    call_on(house, "2026-01-14", A="6.85")
    house.members("A", group="NEW", effective=DAY)
    assert breaches_of(house, NEW="6.85")["NEW"]["status"] == "covered"


def test_a_group_that_has_withdrawn_does_not_stop_the_days_test(house):
    house.members("B", withdrawn=DAY)
    assert amounts(breaches_of(house, A="3.4", B="3.0")) == {"A": 475, "B": 75}


def test_sizing_a_distant_month_does_not_put_off_a_release(house):
    call_on(house, A="6.85")
    for month in ("2026-12", "2026-02"):
        house.do("fund size", month=month, amount=billions("8"))
    assert statuses(house, "calls", as_of="2026-02-01") == ["released"]
