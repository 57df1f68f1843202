"""What a file says of itself in unusual words or places stops it, and chance words do not."""

from pathlib import Path

import polars as pl
import pytest
from reading import read_file, read_text, refusal_of
from xlsxwriter import Workbook

from clearledger.adapters.files import delimited

DAILY = "date,member,margin\n2025-10-01,M01,19.5\n"
SNAPSHOTS = "time,account,risk_increase\n2025-10-01 17:10,M01-C,5\n"
SCALED = {"dollars": 19_50, "thousands": 19_500_00, "millions": 19_500_000_00, "billions": 19_500_000_000_00}


def with_column(text, heading, cell):
    header, row = text.splitlines()
    return f"{header},{heading}\n{row},{cell}\n"


def workbook(add=None, pattern="General"):
    with Workbook("feed.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "member", "margin"])
        sheet.write_row(1, 0, ["2025-10-01", "M01", 19.5], book.add_format({"num_format": pattern}))
        if add:
            add(book, sheet)
    return "feed.xlsx"


@pytest.mark.parametrize(
    ("title", "scale"),
    [
        ("USD bn", "billions"),
        ("Amounts in 10^6", "millions"),
        ("All amounts in $ 1,000,000s", "millions"),
        ("All figures /1000", "thousands"),
        ("Amounts in 1.000 USD", "thousands"),
        ("Scale factor: 1000", "thousands"),
        ("en milliers de dollars", "thousands"),
        ("单位:千美元", "thousands"),
    ],
)
def test_a_title_stops_the_file_until_its_scale_is_given(title, scale):
    text = f'"{title}"\n{DAILY}'
    assert f"Give --scale {scale}." in refusal_of(read_text, text)
    assert read_text(text, scale=scale)["margin"] == [SCALED[scale]]


@pytest.mark.parametrize("bulk_bytes", [0, 10**6])
def test_billions_and_cents_are_exact_on_both_paths(monkeypatch, bulk_bytes):
    monkeypatch.setattr(delimited, "BULK_BYTES", bulk_bytes)
    text = "date,member,margin\n2025-10-01,M01,{}\n"
    assert read_text(text.format("9999.12345678901"), scale="billions")["margin"] == [9_999_123_456_789_01]
    assert read_text(text.format("1904852"), scale="cents")["margin"] == [19_048_52]
    assert "too large" in refusal_of(read_text, text.format("100000"), scale="billions")
    assert "--round" in refusal_of(read_text, text.format("12.5"), scale="cents")


@pytest.mark.parametrize("title", ["Amounts in grand", "Figures are stated in minor units", "Unit multiplier: 6"])
def test_a_declared_unit_that_is_not_known_stops_until_any_scale_is_given(title):
    assert "not a unit or a currency that is known" in refusal_of(read_text, f"{title}\n{DAILY}")
    assert read_text(f"{title}\n{DAILY}", scale="thousands")["margin"] == [SCALED["thousands"]]


@pytest.mark.parametrize(
    "text",
    [
        f"Currency: Tugrik\n{DAILY}",
        f"Currency: 978\n{DAILY}",
        f"All amounts in Swedish kronor\n{DAILY}",
        f"Amounts in NT$\n{DAILY}",
        f"Daily margin EUR 2025-10-01\n{DAILY}",
        DAILY.replace("margin", "Margin ₺"),
        DAILY.replace("margin", "Margin (TRY)"),
        DAILY + "date,member,margin €\n2025-10-02,M01,1\n",
        with_column(DAILY, "Devise", "EUR"),
        with_column(DAILY, "Clearing Currency", "GBP"),
        with_column(DAILY, "", "€"),
    ],
)
def test_any_other_currency_stops_the_file_whatever_its_scale(text):
    assert "only US dollars" in refusal_of(read_text, text, scale="thousands")


def test_a_row_of_units_that_says_percent_stops_the_file():
    assert "row 2 says '%'" in refusal_of(read_text, "date,member,margin,shortfall\n,,%,$\n2025-10-01,M01,1,2\n")


@pytest.mark.parametrize(("heading", "cell"), [("Notes", "in thousands"), ("", "$000"), ("Scale Factor", "1000")])
def test_a_column_of_units_is_known_by_its_cells_or_its_heading(heading, cell):
    text = with_column(DAILY, heading, cell)
    assert "Give --scale thousands." in refusal_of(read_text, text)
    assert read_text(text, scale="thousands")["margin"] == [SCALED["thousands"]]


def test_a_column_that_starts_in_dollars_is_watched_to_its_end_in_parquet():
    rows = {"date": "2025-10-01", "member": [f"M{n}" for n in range(99)], "margin": 1, "fx": ["USD"] * 98 + ["EUR"]}
    pl.DataFrame(rows).write_parquet("feed.parquet")
    assert "row 100, column 'fx' says 'EUR'" in refusal_of(read_file, "feed.parquet")


def test_parquets_metadata_may_give_the_unit():
    rows = pl.DataFrame({"date": ["2025-10-01"], "member": "M01", "margin": 19.5})
    rows.write_parquet("feed.parquet", metadata={"units": "USD millions"})
    assert "its metadata says 'units: USD millions'" in refusal_of(read_file, "feed.parquet")
    assert read_file("feed.parquet", scale="millions")["margin"] == [SCALED["millions"]]


@pytest.mark.parametrize(
    ("add", "place"),
    [
        (lambda book, _: book.add_worksheet("Cover").write(2, 0, "Amounts in $000"), "row 3 of the sheet Cover"),
        (lambda _, sheet: sheet.write_comment(0, 2, "in thousands"), "the comment on C1"),
        (lambda _, sheet: sheet.insert_textbox(0, 4, "$ in thousands"), "a text box"),
        (lambda _, sheet: sheet.set_footer("&LPage &P&C&12USD thousands"), "header or footer"),
        (lambda _, sheet: sheet.write(0, 4, "$ thousands"), "the header in row 1"),
    ],
)
def test_a_workbook_may_give_its_unit_outside_the_table(add, place):
    assert f"{place} says" in refusal_of(read_file, workbook(add))
    assert read_file("feed.xlsx", scale="thousands")["margin"] == [SCALED["thousands"]]


def test_a_list_of_currencies_and_a_comment_on_one_figure_say_nothing_of_the_table():
    def add(book, sheet):
        book.add_worksheet("Lists").write_column(0, 0, ["Currency", "EUR", "GBP"])
        sheet.write_comment(1, 2, "It was sent in thousands")

    assert read_file(workbook(add))["margin"] == [SCALED["dollars"]]


@pytest.mark.parametrize("pattern", ["[$€-407]0.00", "[$$-1009]0.00", "[$Fr.-807] 0", '"₱"0', '0.0"m"', '0" bps"'])
def test_a_scale_does_not_overrule_a_number_format_that_says_something_else(pattern):
    assert "number format" in refusal_of(read_file, workbook(pattern=pattern), scale="thousands")
    assert read_file("feed.xlsx", scale="dollars")["margin"] == [SCALED["dollars"]]


@pytest.mark.parametrize(
    ("text", "zone", "hour_in_utc"),
    [
        (f"All times E.T.\n{SNAPSHOTS}", "America/New_York", 21),
        (f"All times are in Amsterdam time\n{SNAPSHOTS}", "Europe/Amsterdam", 15),
        (f"Timezone: Dubai\n{SNAPSHOTS}", "Asia/Dubai", 13),
        (f"Timestamps in Z\n{SNAPSHOTS}", "UTC", 17),
        (f"Time zone: WET\n{SNAPSHOTS}", "WET", 16),
        (f"All times BRT\n{SNAPSHOTS}", "-03:00", 20),
        (with_column(SNAPSHOTS, "clock", "UTC"), "UTC", 17),
        (with_column(SNAPSHOTS, "gmt_offset", "0"), "UTC", 17),
    ],
)
def test_a_declared_zone_stops_the_file_until_one_is_given(text, zone, hour_in_utc):
    assert "--zone" in refusal_of(read_text, text)
    assert read_text(text, zone=zone)["time"][0].hour == hour_in_utc


@pytest.mark.parametrize(
    ("text", "heading", "cell"),
    [
        (DAILY, "Status", "Cancelled"),
        (DAILY, "Record Type", "DELETE"),
        (DAILY, "is_deleted", "true"),
        (DAILY, "Category", "Customer"),
        (DAILY, "Tier Account", "7"),
        (DAILY, "Timestamp", "2025-10-01 12:10"),
        (SNAPSHOTS, "Dr/Cr", "CR"),
        (SNAPSHOTS, "AM/PM", "PM"),
    ],
)
def test_a_cell_that_changes_its_row_stops_the_file(text, heading, cell):
    text = with_column(text, heading, cell)
    assert f"row 2: the column '{heading}' holds '{cell}'" in refusal_of(read_text, text)
    assert read_text(text, ignore=(heading,))["notes"] == ""


def test_chance_words_need_no_option():
    titles = ["Rule 601(m)", "In whole dollars, not thousands", "Figures in October", "Amounts in brackets", "Ref XXX"]
    texts = [f'"{title}"\n{DAILY}' for title in [*titles, "Currency: All", "Currency: United States dollar"]]
    cells = {"Status": "Final", "Home currency": "EUR", "Contact": "Sterling", "Type": "MM", "Member type": "Client"}
    cells |= {"Cur": "12.50", "Timestamp": "2025-10-02 06:00:00", "multiplier": "1.25", "is_deleted": "false"}
    texts += [with_column(DAILY, heading, cell) for heading, cell in cells.items()]
    for text in texts:
        assert read_text(text)["margin"] == [SCALED["dollars"]], text
    texts = [f"Time zone: (UTC-06:00) Central Time (US & Canada)\n{SNAPSHOTS}", f"Real Time Snapshots\n{SNAPSHOTS}"]
    texts += [with_column(SNAPSHOTS, "tz", "local"), with_column(SNAPSHOTS, "State", "MT")]
    for text in texts:
        assert read_text(text)["time"][0].hour == 22, text


@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("margin_usd_mm.csv", DAILY, "its name suggests millions"),
        ("daily-EUR.csv", DAILY, "its name suggests another currency"),
        ("snapshots_utc.csv", SNAPSHOTS, "its name suggests UTC"),
        ("feed.csv", f"Account: M01-C\n{DAILY}", "not as one account's"),
    ],
)
def test_a_weak_sign_gives_a_note(name, text, note):
    Path(name).write_text(text)
    assert note in read_file(name)["notes"]


@pytest.mark.parametrize("row", [",,-", "----,------,------"])
def test_a_row_of_dashes_is_passed_over_with_a_note(row):
    read = read_text(DAILY.replace("margin\n", f"margin\n{row}\n"))
    assert read["margin"] == [SCALED["dollars"]]
    assert "row 2" in read["notes"]
