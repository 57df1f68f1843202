import random
import statistics
from decimal import ROUND_HALF_UP, Decimal, localcontext

import pytest
from house import walk
from worked import TWENTY_DAYS, ten_quiet_days_and_ten_busy


def figures(house, **question):
    rows = house.show("charges", **{"as_of": "2026-02-27", **question}).rows
    return {row["account"]: (str(row["charge"]), str(row["threshold"])) for row in rows}


def charge(house):
    house.do("intraday charge", month="2026-02")
    return figures(house)


def test_the_worked_example_of_rule_601i(house):
    ten_quiet_days_and_ten_busy(house)
    assert charge(house) == {"X": ("5000000.00", "20389675.28")}


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        ("00:29", ("0.00", "0.00")),
        ("00:30", ("0.00", "100.00")),
        ("10:59", ("0.00", "100.00")),
        ("11:00", ("100.00", "100.00")),
        ("12:30", ("100.00", "100.00")),
        ("12:30:01", ("0.00", "100.00")),
        ("15:15", ("0.00", "100.00")),
        ("15:16", ("0.00", "0.00")),
        ("17:00Z", ("100.00", "100.00")),
    ],
)
def test_both_ends_of_each_window_are_included(house, time, expected):
    house.members("M")
    house.accounts("M", "X")
    house.snapshots(*((f"{day}T11:30", "X", 0) for day in TWENTY_DAYS))
    house.snapshots(*((f"{day}T{time}", "X", 100) for day in TWENTY_DAYS))
    assert charge(house) == {"X": expected}


def test_an_account_is_averaged_over_the_days_on_which_it_was_open(house):
    ten_quiet_days_and_ten_busy(house)
    house.accounts("M", "ONE-DAY", opened="2026-01-30")
    house.accounts("M", "NO-DAYS", opened="2026-02-02")
    house.accounts("M", "CLOSED", closed="2026-02-02")
    house.snapshots(("2026-01-30T11:30", "ONE-DAY", "70.01"), ("2026-01-29T11:30", "ONE-DAY", 999))
    assert charge(house) == {
        "NO-DAYS": ("0.00", "0.00"),
        "ONE-DAY": ("70.01", "70.01"),
        "X": ("5000000.00", "20389675.28"),
    }
    assert house.column("charges", "account", "note")["NO-DAYS"] == "no history"


def test_a_cross_margin_account_has_no_row_while_its_election_stands(past):
    ten_quiet_days_and_ten_busy(past)
    past.at = "2026-02-02T08:00"
    past.do("intraday charge", month="2026-02")
    election = {"member": "M", "election": "cross-margin", "account": "X"}
    past.do("member elect", **election, effective="2026-02-10")
    past.do("member withdraw-election", **election, effective="2026-02-20")
    assert [len(figures(past, as_of=f"2026-02-{day}")) for day in ("09", "10", "19", "20")] == [1, 0, 0, 1]
    assert "cross-margin" in past.explain("charges", "X", as_of="2026-02-10").working.label


def test_a_backdated_election_restates_the_past_and_leaves_the_record(past):
    ten_quiet_days_and_ten_busy(past)
    past.at = "2026-02-02T08:00"
    past.do("intraday charge", month="2026-02")
    past.at = "2026-02-20T08:00"
    past.do("member elect", member="M", election="cross-margin", account="X", effective="2026-01-01")
    assert list(figures(past, as_of="2026-02-10")) == ["X"]
    assert figures(past, as_of="2026-02-10", restated=True) == figures(past, as_of="2026-02-20") == {}


def test_a_day_with_no_snapshots_stops_the_month_until_it_is_excluded(house):
    house.members("M")
    house.accounts("M", "X")
    house.snapshots(*((f"{day}T11:30", "X", 190) for day in TWENTY_DAYS[1:]))
    with house.refuses("missing-days", "2026-01-02", "601(i)"):
        house.do("intraday charge", month="2026-02")
    house.do("day exclude", date="2026-01-02", reason="Engine down")
    assert charge(house) == {"X": ("190.00", "190.00")}


def test_there_is_no_charge_before_september_2025(house):
    with house.refuses("no-rule", "2025-09"):
        house.do("intraday charge", month="2025-08")


def test_the_working_names_each_days_peak_and_its_event(house):
    ten_quiet_days_and_ten_busy(house)
    (position,) = house.snapshots(("2026-01-05T12:10", "X", 30_000_000)).positions
    charge(house)
    working = house.explain("charges", "X").working
    peak = next(step for step in walk(working) if step.label == "2026-01-05 at 12:10")
    assert (working.value, peak.value, peak.positions) == (6_000_000, 30_000_000, (position,))
    assert house.explain("charges", "M").working.value == 6_000_000


@pytest.mark.parametrize("largest", [10**4, 10**15 - 1])
def test_a_naive_model_agrees_to_the_cent_on_a_random_month(house, largest):
    chance, accounts = random.Random(largest), [f"X{n}" for n in range(12)]
    rows = [
        (f"{day}T{clock}", account, Decimal(chance.randint(-largest // 2, largest)) / 100)
        for day in TWENTY_DAYS
        for clock in ("00:10", "09:10", "11:10", "12:10", "16:10")
        for account in accounts
        if chance.random() < 0.8
    ]
    chance.shuffle(rows)
    house.members("M")
    house.accounts("M", *accounts)
    house.snapshots(*rows[:300])
    house.snapshots(*rows[200:])

    def peaks(account, first, last):
        own = [(time, value) for time, name, value in rows if name == account]
        days = ([v for time, v in own if f"{day}T{first}" <= time <= f"{day}T{last}"] for day in TWENTY_DAYS)
        return [max([Decimal(0), *values]) for values in days]

    expected = {}
    with localcontext(prec=60, rounding=ROUND_HALF_UP):
        for account in accounts:
            wide = peaks(account, "00:30", "15:15")
            both = statistics.mean(peaks(account, "11:00", "12:30")), statistics.mean(wide) + 3 * statistics.stdev(wide)
            expected[account] = tuple(str(each.quantize(Decimal("0.01"))) for each in both)
    assert charge(house) == expected


def test_an_account_that_leaves_cross_margin_within_the_month_is_charged_on_its_history(past):
    ten_quiet_days_and_ten_busy(past)
    election = {"member": "M", "election": "cross-margin", "account": "X"}
    past.do("member elect", **election, effective="2026-02-01")
    assert past.do("intraday charge", month="2026-02").rows == ()
    past.do("member withdraw-election", **election, effective="2026-02-10")
    assert figures(past) == {"X": ("5000000.00", "20389675.28")}
