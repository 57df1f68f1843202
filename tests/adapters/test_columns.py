"""Which column is which: a file's own headers, look-alike headers, and columns that change what a row means."""

import random
import shlex
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import polars as pl
import pytest
from xlsxwriter import Workbook

from clearledger import Refusal
from clearledger.adapters.files import delimited
from clearledger.adapters.files.reader import LocalFiles
from clearledger.commands.file_options import FileOptions

TEN_PAST_NOON = datetime(2025, 10, 1, 17, 10, tzinfo=UTC)


def read(text, name="f.csv", **options):
    if text is not None:
        Path(name).write_text(text, encoding="utf-8")
    (sheet,) = LocalFiles().read(name, FileOptions(**options).options, lambda *_: None)
    return sheet


def refusal(text, name="f.csv", **options):
    with pytest.raises(Refusal) as caught:
        read(text, name, **options)
    return caught.value


def cents(sheet):
    return {name: each.tolist() for name, each in sheet.hundredths.items()}


@pytest.mark.parametrize(
    ("text", "kind", "columns"),
    [
        (
            "Business Date,Clearing Member,Initial Margin ($)\n2025-10-01,M01,100.00\n",
            "daily",
            ["date=Business Date", "member=Clearing Member", "margin=Initial Margin ($)"],
        ),
        ("Margin report\n\nCOB;CM No;IM\n01.10.2025;7;1\n", "daily", ["date=COB", "member=CM No", "margin=IM"]),
        ("date,member,Margin chg,Total Margin\n2025-10-01,M01,1,2\n", "daily", ["margin=Total Margin"]),
        ("date,member,margn\n2025-10-01,M01,1\n", "daily", ["margin=margn"]),
        ("Tag,Wer,margin\n2025-10-01,M01,1\n", "daily", ["date=Tag", "member=Wer"]),
        (
            "As Of,Member ID,Balance\n2025-10-01,M01,1\n",
            "deposits",
            ["date=As Of", "member=Member ID", "deposit=Balance"],
        ),
        (
            "Trade Date,Snap Time,Acct,Risk Increase\n2025-10-01,12:10,A,1\n",
            "snapshots",
            ["date=Trade Date", "time=Snap Time", "account=Acct"],
        ),
        (
            'date,Scenario Name,purpose,CMG,"Bank\'s loss, net"\n2025-10-01,crash,sizing,G,1\n',
            "stress",
            ["scenario=Scenario Name", "group=CMG", "exposure=Bank's loss, net"],
        ),
    ],
)
def test_the_suggested_options_can_be_pasted_and_read_the_file(text, kind, columns):
    words = shlex.split(refusal(text).fix.partition("add: ")[2])
    assert words == ["--kind", kind, *(word for each in columns for word in ("--column", each))]
    assert read(text, kind=kind, column=columns, dates="day-first").kind == kind


def test_a_file_that_is_like_nothing_gets_no_guess():
    refused = refusal("colour,animal,legs\nred,fox,4\n")
    assert "no header that names a kind" in refused.cause
    assert "--kind" not in refused.fix


@pytest.mark.parametrize(
    "heading", ["Margin %", "% margin", "Margin (%)", "Margin chg", "# margin", "Δ Margin", "Margin +/-"]
)
def test_a_heading_that_only_resembles_ours_is_neither_read_nor_suggested(heading):
    sheet = read(f"date,member,{heading},volume\n2025-10-01,M01,12.5,7\n")
    assert cents(sheet) == {"volume": [700]}
    assert sheet.notes == [f"the column '{heading}' is not read from a daily file."]
    assert "margin=" not in str(refusal(f"date,member,{heading}\n2025-10-01,M01,12.5\n"))
    assert cents(read(f"date,member,{heading},Margin\n2025-10-01,M01,12.5,3\n")) == {"margin": [300]}


def test_signs_that_change_nothing_are_still_ours():
    sheet = read("# date,Member #,Margin ($),Shortfall*,Volume #\n2025-10-01,M01,1,2,3\n")
    assert cents(sheet) == {"margin": [100], "shortfall": [200], "volume": [300]}
    assert cents(read("date,member,margin,Volume $\n2025-10-01,M01,1,2\n")) == {"margin": [100]}


def test_dollars_in_a_heading_are_plain_for_an_amount_and_not_for_a_count():
    assert cents(read("date,member,Margin USD,Volume USD\n2025-10-01,M01,1,2\n")) == {"margin": [100]}


def test_a_named_header_wins_over_our_own_name_and_may_hold_anything():
    text = 'date,member,margin,"A=B, net\n(final)"\n2025-10-01,M01,1,2\n'
    assert cents(read(text, column={"margin": "a=b, NET (final)"})) == {"margin": [200]}
    swapped = read(text, column=["shortfall=margin", "margin=A=B, net (final)"])
    assert cents(swapped) == {"margin": [200], "shortfall": [100]}


def test_a_files_own_header_may_be_repeated_below():
    part = "Day,Who,IM\n2025-10-01,{},1\n"
    sheet = read(part.format("A") + part.format("B"), column={"date": "Day", "member": "Who", "margin": "IM"})
    assert sheet.coded["member"].tolist() == ["A", "B"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": {"margin": "Intial Margin"}}, "no column is called 'Intial Margin'. Did you mean Initial Margin?"),
        ({"column": {"margn": "Initial Margin"}}, "Did you mean margin?"),
        ({"column": {"scale": "thousands"}}, "above the line [column]"),
        ({"kind": "dayly"}, "Did you mean daily?"),
        ({"kind": "stress"}, "lacks scenario, purpose, group and exposure"),
    ],
)
def test_a_slip_in_the_options_is_refused(options, words):
    assert words in str(refusal("date,member,Initial Margin,volume\n2025-10-01,M01,1,2\n", **options))


DAILY = "date,member,margin,{}\n2025-10-01,M01,1,{}\n2025-10-01,M02,1,{}\n"
DEPOSITS = DAILY.replace("margin", "deposit")
STRESS = "date,scenario,purpose,group,exposure,{}\n2025-10-01,s,sizing,M01,1,{}\n2025-10-01,s,sizing,M02,1,{}\n"
SNAPSHOTS = "time,account,risk_increase,{}\n2025-10-01 12:10,A,1,{}\n2025-10-01 12:10,B,1,{}\n"
PRICES = "date,symbol,settlement_price,{}\n2025-10-01,AB1C,1,{}\n2025-10-01,CD1C,1,{}\n"


@pytest.mark.parametrize(
    ("form", "heading", "first", "second", "option"),
    [
        (DAILY, "Acct", "", "M02-C", "--column account=Acct"),
        (DAILY, "Account No.", "", "17", "--column 'account=Account No.'"),
        (DAILY, "Scenario", "", "crash", "--ignore Scenario"),
        (DAILY, "time", "00:00", "12:10", "--ignore time"),
        (DAILY, "Run ID", "1", "2", "--ignore 'Run ID'"),
        (DAILY, "Version", "", "Preliminary", "--ignore Version"),
        (DEPOSITS, "Collateral Type", "All", "Cash", "--ignore 'Collateral Type'"),
        (STRESS, "member", "M01", "M07", "--ignore member"),
        (SNAPSHOTS, "SubAccount", "N/A", "x", "--ignore SubAccount"),
        (PRICES, "Expiry", "", "2025-12-19", "--column expiration=Expiry"),
    ],
)
def test_a_column_that_makes_a_row_a_part_stops_the_file(form, heading, first, second, option):
    text = form.format(heading, first, second)
    refused = refusal(text)
    assert f"f.csv, row 3: the column '{heading}' holds '{second}'" in refused.cause
    assert option in refused.fix
    ignored = read(text, ignore=heading)
    assert (len(ignored), ignored.notes) == (2, [])


@pytest.mark.parametrize(
    ("form", "heading", "first", "second"),
    [
        (DAILY, "Acct", "", ""),
        (DAILY, "Run ID", "77", "77"),
        (DAILY, "Account Manager", "Ann", "Bo"),
        (DAILY, "Worst Scenario", "crash", "rally"),
        (DAILY, "Loaded At", "06:01", "06:02"),
        (DAILY, "Time", "EOD", "EOD"),
        (SNAPSHOTS, "member", "M01", "M02"),
        (STRESS, "member", "M01", "M02"),
    ],
)
def test_a_column_that_changes_nothing_needs_no_option(form, heading, first, second):
    assert len(read(form.format(heading, first, second))) == 2


def test_a_dividing_cell_is_found_far_down_a_parquet_file():
    rows = {"date": "2025-10-01", "member": [f"M{n}" for n in range(99)], "margin": 1, "Acct": [None] * 98 + ["x"]}
    pl.DataFrame(rows).write_parquet("f.parquet")
    assert "row 100: the column 'Acct'" in refusal(None, "f.parquet").cause


@pytest.mark.parametrize("more", ["", ",margin"])
def test_a_header_that_fits_two_kinds_needs_the_kind(more):
    text = f"date,member,deposit,shortfall{more}\n2025-10-01,M01,9,2{more and ',1'}\n"
    assert "--kind daily or --kind deposits" in refusal(text).fix
    assert read(text, kind="deposits").coded["deposit"].tolist()[0].cents == 900
    assert cents(read(text, kind="daily"))["shortfall"] == [200]
    assert read(text, column={"deposit": "deposit"}).kind == "deposits"


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        ("time,account,forecast,baseline,risk_increase", "forecasts"),
        ("time,account,risk_increase,ground,reason", "verifications"),
        ("date,member,scenario,purpose,group,exposure", "stress"),
        ("date,time,member,account,risk_increase,margin", "snapshots"),
    ],
)
def test_a_header_that_settles_its_kind_needs_no_option(header, kind):
    assert read(f"{header}\n").kind == kind


@pytest.mark.parametrize(
    ("day", "time_of_day"),
    [
        ("2025-10-01", "12:10"),
        ("1 Oct 2025", "12:10:00 PM"),
        ("20251001", "1210"),
        ("2025-10-01 00:00:00", "17:10Z"),
        ("45931", "0.506944"),
        ("2025-10-01", "1899-12-30 12:10:00"),
        ("whatever", "2025-10-01 12:10"),
    ],
)
def test_a_date_and_a_time_of_day_make_one_time(day, time_of_day):
    sheet = read(f"date,time,member,account,risk_increase\n{day},{time_of_day},M,A,5\n")
    assert (sheet.kind, sheet.coded["time"].tolist()) == ("snapshots", [TEN_PAST_NOON])


def test_a_zone_in_the_heading_of_the_day_is_the_zone_of_the_time():
    text = "Date (UTC),time,account,risk_increase\n2025-10-01,17:10,A,5\n"
    assert "--zone UTC" in str(refusal(text))
    assert read(text, zone="UTC").coded["time"].tolist() == [TEN_PAST_NOON]


def test_a_time_of_day_with_no_date_is_refused():
    assert "row 2, column time" in str(refusal("date,time,account,risk_increase\n,12:10,A,5\n"))


def test_typed_dates_and_times_of_day_make_one_time():
    row = {"date": date(2025, 10, 1), "time": time(12, 10), "account": "A", "risk_increase": 5}
    pl.DataFrame([row]).write_parquet("f.parquet")
    with Workbook("f.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, row)
        sheet.write_datetime(1, 0, row["date"], book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write_datetime(1, 1, row["time"], book.add_format({"num_format": "hh:mm"}))
        sheet.write_row(1, 2, ["A", 5])
    for name in ("f.parquet", "f.xlsx"):
        assert read(None, name).coded["time"].tolist() == [TEN_PAST_NOON]


def test_mapped_columns_and_split_times_stay_on_the_fast_path(monkeypatch):
    chance = random.Random(15)
    rows = [(chance.randrange(28), chance.randrange(200), chance.randrange(10**6)) for _ in range(2000)]
    lines = [f"{amount},2025-10-{1 + day:02},{9 + minute // 60}:{minute % 60:02},A,\n" for day, minute, amount in rows]
    monkeypatch.setattr(delimited, "BULK_BYTES", 0)
    monkeypatch.setattr(delimited, "collect", lambda *_: pytest.fail("A block took the slow path."))
    column = {"risk_increase": "Up", "date": "Day", "time": "At", "account": "Acct"}
    sheet = read("Up,Day,At,Acct,Sub Account\n" + "".join(lines), column=column)
    start = datetime(2025, 10, 1, 14, tzinfo=UTC)
    assert sheet.coded["time"].tolist() == [start + timedelta(days=day, minutes=minute) for day, minute, _ in rows]
    assert cents(sheet) == {"risk_increase": [100 * amount for _, _, amount in rows]}
