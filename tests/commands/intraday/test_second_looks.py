"""What happens when values, thresholds or noon itself change after a review."""

import pytest
from house import trading_days, walk
from intraday import DAY, MILLION, approved, breach_at, charged, review, statuses


@pytest.fixture
def house(past):
    return charged(past)


def unreviewed(house, as_of):
    return house.column("due", "kind", "subject", as_of=as_of).get("not-reviewed")


def test_a_released_call_still_counts_against_its_days_corrected_breach(house):
    house.do("call issue", breach=breach_at(house))
    house.snapshots((f"{DAY}T12:10", "X", 25_100_000), correct="Late trade")
    review(house)
    assert statuses(house) == ["called", "below-minimum"]
    house.at = "2026-02-06T08:00"
    house.do("call release", date="2026-02-06")
    again = house.show("breaches").rows[-1]["id"]
    house.do("call approve", breach=again, reason="Exceptional", actor="senior")
    with house.refuses("below-minimum", "$100,000.00"):
        house.do("call issue", breach=again)


def test_a_breach_that_is_no_longer_at_noon_cannot_be_called_as_one(house):
    breach = breach_at(house)
    house.snapshots((f"{DAY}T12:00", "X", MILLION))
    with house.refuses("out-of-order", "intraday review"):
        house.do("call issue", breach=breach)


def test_a_review_is_due_once_a_snapshot_before_noon_has_become_noon(house):
    house.at = f"{DAY}T11:55"
    review(house, ("11:50", 25 * MILLION))
    assert [unreviewed(house, f"{DAY}T{time}") for time in ("12:10", "12:11")] == [None, DAY]
    house.at = f"{DAY}T12:30"
    review(house)
    assert (unreviewed(house, DAY), statuses(house)[-1]) == (None, "open")


def test_a_review_is_due_again_when_the_days_thresholds_are_replaced(house):
    review(house, ("12:10", 20 * MILLION))
    assert unreviewed(house, DAY) is None
    house.do("day exclude", date="2026-01-30", data="snapshots", reason="Bad data")
    house.do("intraday charge", month="2026-02", reason="Without that day")
    assert unreviewed(house, DAY) == DAY


def test_an_unreviewed_day_stays_due_in_later_months(house):
    house.snapshots(*((f"{day}T12:10", "X", 1) for day in trading_days("2026-02")))
    house.at = "2026-03-02T08:00"
    house.do("intraday charge", month="2026-03")
    assert unreviewed(house, "2026-03-03") == "2026-02-02"


def test_an_exclusion_lapses_when_the_raw_value_is_corrected(house):
    breach_at(house)
    house.do("intraday exclude", account="X", time=f"{DAY}T12:10", ground="partial-trade", reason="One leg")
    assert "lapses" in house.snapshots((f"{DAY}T12:10", "X", 90 * MILLION), correct="Rerun").notes[0]
    (row,) = review(house).rows
    assert row["amount"] == 85 * MILLION
    assert any("$25,000,000.00 excluded" in step.label for step in walk(house.explain("breaches", row["id"]).working))


def test_an_override_can_return_to_an_earlier_amount(house):
    names = [approved(house, account="X", amount=amount * MILLION) for amount in (8, 12, 8)]
    assert (names, house.column("charges", "account", "charge", as_of=DAY)["X"]) == (["O1", "O2", "O3"], 8 * MILLION)
    assert "show charges" in house.do("intraday charge", month="2026-02").notes[0]


def test_forecasts_with_one_increase_and_two_baselines_contradict(house):
    first, second = ({"time": f"{DAY}T09:00", "account": "X", "forecast": n + 25, "baseline": n} for n in (100, 200))
    with house.refuses("bad-file", "baseline"):
        house.load([first, second])
    house.load([first])
    with house.refuses("contradiction", "200.00", "100.00"):
        house.load([second])
    assert house.load([second], correct="Rerun").positions


def test_peaks_follow_an_approved_window(house):
    approved(house, "override recommend-parameters", member="M", charge_window="09:00-10:00")
    assert {row["window"] for row in house.show("peaks", month="2026-01", as_of=DAY).rows} == {"threshold"}


def test_issuing_a_cancelled_call_again_says_that_it_was_cancelled(house):
    house.do("call issue", breach=(breach := breach_at(house)))
    house.do("call cancel", call=f"C-{breach}", reason="In error")
    assert "cancelled" in house.do("call issue", breach=breach).message


def test_the_account_of_a_member_that_has_left_is_not_called(house):
    house.members("N", withdrawn="2026-02-04")
    house.accounts("N", "Y")
    with house.refuses("unknown-account", "has left"):
        house.do("call revaluation", account="Y", loss=9 * MILLION, risk_charges=MILLION)
