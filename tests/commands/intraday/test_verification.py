import pytest
from house import trading_days, walk
from intraday import MILLION
from worked import ten_quiet_days_and_ten_busy

SPIKE = {"account": "X", "time": "2026-01-05T12:10", "reason": "A split was not yet priced"}


@pytest.fixture
def house(house):
    ten_quiet_days_and_ten_busy(house)
    house.snapshots((SPIKE["time"], "X", 90 * MILLION))
    return house


def charge(house):
    house.do("intraday charge", month="2026-02", reason="Verified")
    return house.column("charges", "account", "charge")["X"] / MILLION


def test_excluding_correcting_and_restoring_move_the_peak_and_leave_the_raw_value(house):
    assert charge(house) == 9
    assert "stay until" in house.do("intraday exclude", **SPIKE, ground="corporate-action").notes[0]
    assert house.column("charges", "account", "charge") == {"X": 9 * MILLION}
    assert house.column("charges", "account", "charge", restated=True) == {"X": 5 * MILLION}
    house.do("intraday correct", **SPIKE, ground="partial-trade", value=30 * MILLION)
    assert charge(house) == 6
    rows = house.show("observations", as_of="2026-01-05").rows
    assert [(row["raw"] / MILLION, row["verified"] / MILLION, row["ground"]) for row in rows] == [
        (10, 10, None),
        (90, 30, "partial-trade"),
    ]
    for _ in range(2):
        house.do("intraday restore", **SPIKE)
    assert (charge(house), house.show("verifications").rows) == (9, [])
    touched = [
        step.label for step in walk(house.explain("charges", "X").working) if "by founder: A split" in step.label
    ]
    assert [label.split()[2] for label in touched] == ["excluded", "corrected", "restored"] * 2, "once in each window"


def test_a_file_verifies_many_values_each_with_its_reason_and_needs_an_frm_role(house):
    rows = [
        SPIKE | {"ground": "Corporate action"},
        {"account": "X", "time": "2026-01-05T11:30", "ground": "other", "reason": "Stale", "verified": 0},
    ]
    house.do("user grant", user="clerk", role="operations")
    with house.refuses("missing-role", "frm-analyst"):
        house.load(rows, actor="clerk")
    with house.refuses("bad-file", "row 4, column time: there is no snapshot value"):
        house.load([*rows, rows[0] | {"time": "2026-01-05T12:11"}])
    house.load(rows)
    assert house.load(rows).positions == ()
    assert charge(house) == 4.5
    assert [row["reason"] for row in house.show("verifications", month="2026-01").rows] == ["Stale", SPIKE["reason"]]


@pytest.mark.parametrize(
    ("command", "fields", "code"),
    [
        ("intraday exclude", {"ground": "hunch"}, "bad-value"),
        ("intraday exclude", {"ground": "other", "reason": " "}, "bad-value"),
        ("intraday exclude", {"ground": "other", "time": "2026-01-05T12:11"}, "not-found"),
        ("intraday exclude", {"ground": "other", "account": "Y"}, "unknown-account"),
        ("intraday restore", {}, "not-found"),
    ],
)
def test_a_verification_needs_a_value_a_ground_and_a_reason(house, command, fields, code):
    with house.refuses(code):
        house.do(command, **SPIKE | fields)


def test_the_peak_furthest_above_its_days_next_value_is_listed_first(house):
    house.snapshots(("2026-01-06T09:10", "X", 40 * MILLION))
    rows = house.show("peaks", as_of="2026-02-02", limit=2).rows
    assert [(row["window"], row["gap"], row["in_charge"]) for row in rows] == [
        ("charge", 80 * MILLION, 4 * MILLION),
        ("threshold", 40 * MILLION, None),
    ]


def test_a_forecast_less_its_baseline_is_the_same_observation_as_the_increase(house):
    row = {"time": SPIKE["time"], "account": "X", "forecast": 100 * MILLION, "baseline": 10 * MILLION}
    assert house.load([row]).positions == ()
    with house.refuses("bad-file", "is not the forecast less the baseline"):
        house.load([row | {"risk_increase": 1}])
    house.load([row | {"time": "2026-01-06T12:10"}])
    assert charge(house) == 13.5


@pytest.mark.parametrize(
    ("month", "change", "before", "after"), [("2026-03", "2026-03-08", 17, 16), ("2025-11", "2025-11-02", None, 17)]
)
def test_windows_stay_in_central_time_across_daylight_saving_and_an_early_close(house, month, change, before, after):
    # 11:00 Central on every day, written in UTC, and a larger value a minute too early.
    # The clocks change within March. November is all after its change, and has the early close of the 28th.
    house.accounts("M", "Y")
    hours = {day: before if str(day) < change else after for day in trading_days(month)}
    house.snapshots(
        *(row for d, h in hours.items() for row in ((f"{d}T{h}:00Z", "Y", 7), (f"{d}T{h - 1}:59Z", "Y", 99)))
    )
    following = {"2026-03": "2026-04", "2025-11": "2025-12"}[month]
    house.do("intraday charge", month=following)
    (row,) = house.show("charges", account="Y", as_of=f"{following}-15").rows
    assert (row["charge"], row["threshold"]) == (7, 99)
