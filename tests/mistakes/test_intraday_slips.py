"""Slips in the Intraday Risk Charge and its calls, and what becomes of the decisions that earlier methods made.

Members A to E have one account each, which peaks at $10m at 11:30 on every December day.
"""

import shutil
import subprocess
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

import pytest
from house import House, trading_days, walk
from intraday import MILLION, PEOPLE, approved
from openpyxl import load_workbook
from proposals import rows, study
from releases import format_1_ledger

from clearledger.commands.release import this_release
from clearledger.projections.calls.methods import BREACH_METHODS
from clearledger.projections.intraday.methods import CHARGE_METHODS, REVIEW_METHODS
from clearledger.projections.subjects import current_methods

DECEMBER = trading_days("2025-12")
PEAK = 10 * MILLION
DAY = "2026-01-14"
OFFICE = shutil.which("soffice")


def five_members(house, time_of=lambda day, account: "11:30"):
    """`time_of` gives the time of an account's one snapshot on a day, or None if it has none."""
    house.members(*"ABCDE")
    for member in "ABCDE":
        house.accounts(member, f"{member}1")
    for user, role in PEOPLE.items():
        house.do("user grant", user=user, role=role)
    house.at = "2026-01-02T08:00"
    times = [(day, f"{member}1", time_of(day, f"{member}1")) for day in DECEMBER for member in "ABCDE"]
    house.snapshots(*((f"{day}T{time}", account, PEAK) for day, account, time in times if time))
    return house


def set_january(house, **fields):
    return house.do("intraday charge", month="2026-01", **fields)


def figure(house, account, name="charge", **question):
    return house.column("charges", "account", name, as_of="2026-01-30", **question)[account]


def change_for_c(house, **fields):
    return approved(house, "override recommend-parameters", month="2026-01", member="C", **fields)


def forget_the_release():
    this_release.cache_clear()
    current_methods.cache_clear()


@contextmanager
def first_release():
    """A new ledger, whose charges, reviews and breaches are made by method 1 until the block ends."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("clearledger.commands.intraday.charge.Charger", CHARGE_METHODS.numbered(1))
        patch.setattr("clearledger.commands.intraday.review.Review", REVIEW_METHODS.numbered(1))
        for methods in (CHARGE_METHODS, REVIEW_METHODS, BREACH_METHODS):
            patch.setitem(vars(methods), "current", methods.numbered(1))
            patch.setitem(vars(methods), "superseded", ())
        forget_the_release()
        try:
            yield House("old.db", backfill_from="2025-11-01")
        finally:
            forget_the_release()


def only_correction(house):
    """The ledger verifies, and one method alone explains its restatements."""
    assert house.verify().passed
    (method,) = {row["method"] for row in house.show("restatements").rows}
    assert method.count("Method ") == 1
    return method


def eleven_empty_windows(house):
    return five_members(house, lambda day, account: "14:00" if day in DECEMBER[:11] else "11:30")


def test_days_with_no_snapshot_in_the_window_are_missing_until_they_are_excluded(past):
    eleven_empty_windows(past)
    with past.refuses("missing-days", "11 trading days in 11:00–12:30", "2025-12-01", "2025-12-15"):
        set_january(past)
    left_out = rows(study(past, last="2026-01"), "left_out", subject="charges")
    assert "11 trading days in 11:00–12:30" in left_out[0]["why"]
    for day in DECEMBER[:11]:
        past.do("day exclude", date=day, data="snapshots", reason="The feed was down")
    set_january(past)
    assert figure(past, "A1") == PEAK


def test_charges_that_counted_empty_windows_stand_and_are_restated():
    with first_release() as house:
        set_january(eleven_empty_windows(house))
    with house:
        assert figure(house, "A1") == house.explain("charges", "A1", as_of=DAY).working.value == 5 * MILLION
        assert only_correction(house).startswith("Method 2 of charges")


def cross_margined_until_the_24th(house):
    five_members(house, lambda day, account: None if account == "C1" and day.day < 24 else "11:30")
    election = {"member": "C", "election": "cross-margin", "account": "C1"}
    house.do("member elect", effective="2025-01-02", **election)
    house.do("member withdraw-election", effective="2025-12-24", **election)
    return house


def test_cross_margined_days_leave_the_denominator(past):
    set_january(cross_margined_until_the_24th(past))
    assert [figure(past, "C1", name) for name in ("charge", "threshold", "days")] == [PEAK, PEAK, 5]
    assert past.show("peaks", month="2025-12", account="C1").rows[0]["in_charge"] == PEAK / 5


def test_charges_that_counted_cross_margined_days_stand_and_are_restated():
    recorded = Decimal("2272727.27")
    with first_release() as house:
        set_january(cross_margined_until_the_24th(house))
    with house:
        assert figure(house, "C1") == house.explain("charges", "C1", as_of=DAY).working.value == recorded
        assert figure(house, "C1", restated=True) == PEAK
        assert only_correction(house).startswith("Method 3 of charges")
        # An approval works the month out again only from its own time.
        house.at = f"{DAY}T10:00"
        change_for_c(house, deviations=2)
        assert house.column("charges", "account", "charge", as_of="2026-01-05")["C1"] == recorded


def test_setting_an_old_month_again_records_nothing_if_only_an_exempt_accounts_days_differ():
    with House(format_1_ledger(), new=False) as house:
        assert not house.do("intraday charge", month="2026-02").positions


@pytest.mark.parametrize(("ground", "charge"), [(None, PEAK), ("business-reduction", 0)])
def test_a_window_for_one_member_lowers_its_charge_only_on_a_ground(past, ground, charge):
    set_january(five_members(past))
    change_for_c(past, charge_window="09:00-10:00", ground=ground)
    assert (figure(past, "C1"), figure(past, "A1")) == (charge, PEAK)
    working = past.explain("charges", "C1", as_of=DAY).working
    assert working.value == charge
    assert any(step.label == "Floor under the general rule" for step in walk(working)) == (ground is None)


def test_a_change_of_parameters_takes_only_the_four_grounds(past):
    five_members(past)
    with past.refuses("ground-not-allowed"):
        change_for_c(past, charge_window="09:00-10:00", ground="hardship")


def test_a_charge_lowered_with_no_ground_stands_and_is_restated():
    with first_release() as house:
        change_for_c(five_members(house), charge_window="09:00-10:00")
        set_january(house)
    with house:
        assert (figure(house, "C1"), figure(house, "C1", restated=True)) == (0, PEAK)
        assert only_correction(house).startswith("Method 4 of charges")


def test_the_workbook_follows_the_days_counted_and_the_floors(past):
    cross_margined_until_the_24th(past)
    past.snapshots(("2025-12-24T12:00", "C1", 2 * PEAK))
    change_for_c(past, lookback_days=2, ground="position-transfer")
    change_for_c(past, charge_window="09:00-10:00")
    (position,) = set_january(past).positions
    # The general rule gives $12m over five days, and the look-back that has a ground gives $10m.
    assert figure(past, "C1") == PEAK
    past.keygen("key")
    past.evidence(position, "pack.zip", key="key")
    with ZipFile("pack.zip") as pack:
        pack.extract("reperformance.xlsx")
    book = load_workbook("reperformance.xlsx")
    assert [row[1] for row in book["floors"].values][1:] == ["the general rule", "the changes that have a ground"]
    labels = [row[0] for row in book["peaks"].values]
    assert (labels.count("C1"), labels.count("C1, under the general rule")) == (2, 5)
    if not OFFICE:
        pytest.skip("LibreOffice is not installed, so the formulas are not calculated")
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    convert = [OFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "reperformance.xlsx"]
    subprocess.run(convert, check=True, capture_output=True)
    book = load_workbook("out/reperformance.xlsx", data_only=True)
    assert [row[2] for row in book["floors"].values][1:] == [12 * MILLION, PEAK]
    assert [(row[1], row[3], row[6]) for row in book["charges"].values][1:] == [(PEAK, 0, 0)] * 5


def stray_noon_snapshot(house):
    set_january(five_members(house))
    house.at = f"{DAY}T12:15"
    house.snapshots((f"{DAY}T12:00", "A1", 1), (f"{DAY}T12:10", "A1", 90 * MILLION))
    house.do("intraday review", date=DAY)
    house.do("intraday exclude", account="A1", time=f"{DAY}T12:00", ground="other", reason="A stray snapshot")
    return house


def open_breaches(house):
    return [row["amount"] for row in house.show("breaches").rows if row["status"] == "open"]


def test_excluding_a_stray_noon_snapshot_opens_the_breach_that_it_hid(past):
    stray_noon_snapshot(past)
    assert open_breaches(past) == []
    assert "not-reviewed" in past.column("due", "kind", "subject", as_of=past.at)
    past.do("intraday review", date=DAY)
    assert open_breaches(past) == [80 * MILLION]
    assert "not-reviewed" not in past.column("due", "kind", "subject", as_of=past.at)
    past.do("intraday restore", account="A1", time=f"{DAY}T12:00", reason="It was real")
    past.do("intraday review", date=DAY)
    assert open_breaches(past) == []


def test_a_review_that_kept_an_excluded_noon_stands_and_is_restated():
    with first_release() as house:
        stray_noon_snapshot(house).do("intraday review", date=DAY)
    with house:
        assert open_breaches(house) == []
        assert [row["noon"] for row in house.show("observations", as_of=DAY).rows] == [True, None]
        assert only_correction(house).startswith("Method 2 of review")
        house.do("intraday review", date=DAY)
        assert open_breaches(house) == [80 * MILLION]
        assert house.verify().passed


def overnight_breach(house, time, loss):
    fields = {"account": "A1", "loss": loss, "risk_charges": 100 * MILLION, "member_result": -1}
    return house.do("call extended-hours", at=time, **fields).rows[-1]["id"]


@pytest.fixture
def overnight(past):
    five_members(past).do("member elect", member="A", election="extended-hours", effective="2026-01-02")
    return past


def test_a_breach_of_the_evening_is_called_next_morning_with_no_approval(overnight):
    breach = overnight_breach(overnight, f"{DAY}T22:00", 30 * MILLION)
    with overnight.refuses("needs-approval", "09:00 on 2026-01-15"):
        overnight.do("call issue", breach=breach, at="2026-01-15T09:00")
    assert overnight.do("call issue", breach=breach, at="2026-01-15T06:00").positions


def test_a_later_breach_tops_up_the_calls_of_its_own_night_only(overnight):
    called = []
    for time, loss in ((f"{DAY}T22:00", 30), ("2026-01-15T03:00", 40), ("2026-01-15T22:00", 45)):
        breach = overnight_breach(overnight, time, loss * MILLION)
        called.append(overnight.do("call issue", breach=breach, at=time).rows[0]["part"])
    assert called == [30 * MILLION, 10 * MILLION, 45 * MILLION]
