import pytest
from house import walk
from intraday import DAY, MILLION, breach_at, charged, review, statuses

from clearledger.domain.values.times import clock_text


@pytest.fixture
def house(past):
    return charged(past)


def found(house, **question):
    return {clock_text(row["time"])[-5:]: row["status"] for row in house.show("breaches", **question).rows}


def test_the_worked_example_of_an_intraday_call(house):
    breach = breach_at(house)
    house.do("call issue", breach=breach)
    (call,) = house.show("calls").rows
    assert (call["kind"], call["account"], call["amount"]) == ("intraday-risk", "X", 20 * MILLION)
    values = [step.value for step in walk(house.explain("breaches", breach).working)]
    assert values[:3] == [20 * MILLION, 25 * MILLION, -5 * MILLION]


def test_each_level_must_be_passed_strictly_and_only_the_third_is_a_breach(house):
    levels = {"10129891.76": None, "10129891.77": "one-deviation", "15259783.53": "two-deviations"}
    levels |= {"20389675.28": "two-deviations", "20389675.29": "breach"}
    review(house, *((f"09:0{minute}", value) for minute, value in enumerate(levels)))
    assert [row["level"] for row in house.show("observations", as_of=DAY).rows] == list(levels.values())
    assert len(house.show("monitoring", as_of=DAY).rows) == 4
    assert found(house) == {"09:04": "monitored"}
    assert "open-breach" not in house.column("due", "kind", "subject", as_of=DAY)


@pytest.mark.parametrize(
    ("times", "noon"),
    [(["11:50", "12:10"], "12:10"), (["11:55", "12:10"], "11:55"), (["11:39", "12:20"], "12:20"), (["12:21"], None)],
)
def test_noon_is_the_nearest_snapshot_within_twenty_minutes_and_the_later_on_a_tie(house, times, noon):
    house.at = f"{DAY}T12:30"
    review(house, *((time, 25 * MILLION) for time in times))
    assert found(house) == {time: "open" if time == noon else "monitored" for time in times}


def test_an_account_missing_from_the_noon_snapshot_is_judged_on_its_own_nearest_value(house):
    house.snapshots((f"{DAY}T12:10", "QUIET", 0))
    review(house, ("11:50", 25 * MILLION))
    assert found(house) == {"11:50": "open"}


def test_snapshots_reviewed_as_they_arrive_end_with_one_open_breach(house):
    house.at = f"{DAY}T11:55"
    review(house, ("11:50", 25 * MILLION))
    assert found(house) == {"11:50": "monitored"}
    house.at = f"{DAY}T12:11"
    review(house)
    house.at = f"{DAY}T12:14"
    review(house, ("12:10", 26 * MILLION), ("09:10", 30 * MILLION))
    assert review(house).positions == ()
    live = [
        (clock_text(row["time"])[-5:], row["status"])
        for row in house.show("breaches").rows
        if row["status"] != "superseded"
    ]
    assert live == [("09:10", "monitored"), ("11:50", "monitored"), ("12:10", "open")]


def test_an_excluded_noon_value_cannot_be_called_and_the_next_nearest_takes_its_place(house):
    review(house, ("11:50", 25 * MILLION))
    breach = breach_at(house)
    house.do("intraday exclude", account="X", time=f"{DAY}T12:10", ground="collateral-movement", reason="A deposit")
    assert found(house, restated=True) == {"11:50": "monitored"}
    assert "not-reviewed" in house.column("due", "kind", "subject", as_of=DAY)
    with house.refuses("out-of-order", "intraday review"):
        house.do("call issue", breach=breach)
    review(house)
    assert found(house) == {"11:50": "open", "12:10": "superseded"}
    assert "not-reviewed" not in house.column("due", "kind", "subject", as_of=DAY)


def test_cross_margin_and_closed_accounts_are_not_monitored_and_a_new_one_has_a_threshold_of_zero(house):
    house.accounts("M", "NEW", opened="2026-02-04")
    house.accounts("M", "QUIET", type="customer", closed=DAY)
    house.do("member elect", member="M", election="cross-margin", account="X", effective=DAY)
    house.snapshots(*((f"{DAY}T12:10", account, 25 * MILLION) for account in ("X", "QUIET", "NEW")))
    assert [(row["account"], row["amount"]) for row in review(house).rows] == [("NEW", 25 * MILLION)]


def test_a_review_needs_thresholds_and_snapshots(house):
    with house.refuses("out-of-order", "intraday charge --month 2026-01"):
        review(house, day="2026-01-05")
    with house.refuses("missing-days"):
        review(house)


def test_an_open_noon_breach_stays_due_until_someone_decides(house):
    breach = breach_at(house)
    assert house.column("due", "kind", "subject", as_of="2026-06-01")["open-breach"] == breach
    house.do("call decline", breach=breach, reason="Offsetting gains")
    assert "open-breach" not in house.column("due", "kind", "subject", as_of="2026-06-01")
    assert statuses(house) == ["declined"]
