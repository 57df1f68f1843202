from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from xlsxwriter import Workbook

CLEAN = "member,name,admitted,net_capital\n007,Société,2020-01-15,1234.50\n"
EXPECTED = [{"member": "007", "name": "Société", "admitted": date(2020, 1, 15), "net_capital": Decimal("1234.50")}]


def members(house):
    return [{name: row[name] for name in EXPECTED[0]} for row in house.show("members").rows]


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").replace(",", "\t").encode(),
        'Members\n\nNet Capital, Admitted ,NAME,Member,Note\n\n"$1,234.50",01/15/2020,Société, 007 ,x\n,,,,\n'.encode(),
        "member;name;admitted;net_capital\n007;Société;15.01.2020;1.234,50".encode(),
        'sep=|\nmember|name|admitted|net_capital\n="007"|Société|43845|1234.5\nGrand Total|||1234.5'.encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(house, data):
    Path("m.csv").write_bytes(data)
    house.import_files("m.csv")
    assert members(house) == EXPECTED


def workbook(capital):
    with Workbook("m.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 0, EXPECTED[0])
        sheet.write_row(2, 0, ["007", "Société"])
        sheet.write_datetime(2, 2, date(2020, 1, 15), book.add_format({"num_format": "dd/mm/yy"}))
        sheet.write_formula(2, 3, "=A1", None, capital)
    return "m.xlsx"


def test_a_workbook_reads_like_the_csv_without_its_binary_noise(house):
    house.import_files(workbook(1234.5000000000002))
    assert members(house) == EXPECTED


def test_an_error_cell_in_a_workbook_is_not_taken_for_an_empty_one(house):
    with house.refuses("bad-file", "row 3, column net_capital: '#N/A'"):
        house.import_files(workbook("#N/A"))


@pytest.mark.parametrize(
    ("text", "options", "hint", "capital"),
    [
        ("member,name,admitted\n007,S,01/02/2020", {"dates": "day-first"}, "--dates", None),
        ("member;name;admitted;net_capital\n007;S;2020-02-01;1.230", {"decimal": "comma"}, "--decimal", 1230),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_option_that_settles_it(house, text, options, hint, capital):
    Path("m.csv").write_text(text)
    with house.refuses("bad-file", hint):
        house.import_files("m.csv")
    house.import_files("m.csv", **options)
    (row,) = members(house)
    assert (row["admitted"], row["net_capital"]) == (date(2020, 2, 1), capital)


@pytest.mark.parametrize(
    ("data", "problems"),
    [
        (b"", ["is empty"]),
        ("member,name,admitted\nA,Банк,2020-01-02\n".encode("cp1251"), ["line 2", "--encoding"]),
        (b"\x89PNG\r\n\x1a\n\0\0", ["no header"]),
        (b"PK\x03\x04 not really", ["cannot be opened as a workbook"]),
        (b"member,name,admitted,group\nA,A,2020-01-02,#N/A\n", ["column group", "spreadsheet's error"]),
        (b"member,name,admitted\nA,A,26-01-15\n", ["YYYY-MM-DD"]),
        (b"time,account,risk\n", ["snapshots file, but lacks risk_increase"]),
        (b"member,name,admitted,name\n", ["more than one column is called name"]),
        (b'member,name,admitted\nA,"Open,2020-01-02\n', ["row 2", "quotation mark"]),
        (
            b"member,name,admitted\nA,,2020-01-02\n\nB,B,2020-02-30\nC,Smith, Jones,2020-01-02\n",
            ["3 problems", "row 2, column name: is empty", "row 4, column admitted", "row 5: has 4 cells"],
        ),
        (b"member,name,admitted\n" + b"A,A,never\n" * 500, ["500 problems", "and 480 more"]),
    ],
)
def test_a_bad_file_is_refused_with_every_place(house, data, problems):
    Path("bad.csv").write_bytes(data)
    with house.refuses("bad-file", "bad.csv", *problems):
        house.import_files("bad.csv")


def test_a_misspelt_optional_column_is_pointed_out(house):
    Path("m.csv").write_text("member,name,admitted,groop\nA,A,2020-01-02,G\n")
    assert "Did you mean group?" in house.import_files("m.csv")[0].notes[0]


def test_an_id_stored_as_a_number_keeps_the_zeros_that_it_is_shown_with(house):
    with Workbook("m.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, EXPECTED[0])
        sheet.write_number(1, 0, 7, book.add_format({"num_format": "000"}))
        sheet.write_row(1, 1, ["Société", 43845, 1234.5])
    house.import_files("m.xlsx")
    assert members(house) == EXPECTED


def test_totals_and_short_rows_are_pointed_out_and_a_name_is_not_taken_for_a_total(house):
    Path("m.csv").write_text("member,name,admitted,net_capital\nTOTAL,Total SA,2020-01-02\nSubtotal,,,5\n")
    assert house.import_files("m.csv")[0].notes == (
        "m.csv: the last cells are missing, and are read as empty: row 2.",
        "m.csv: passed over as totals: row 3.",
    )
    Path("m.csv").write_text("member,name,admitted\nT,Total SA,\n")
    with house.refuses("bad-file", "row 2, column admitted: is empty"):
        house.import_files("m.csv")


def test_a_spreadsheets_time_is_read_only_if_it_is_exact_to_the_second(house):
    house.members("M")
    house.accounts("M", "X")
    for time in ("46037", "46037.5069"):
        with house.refuses("bad-file", "too few decimals"):
            house.snapshots((time, "X", 1))
    house.snapshots(("46037.50694", "X", 1))
    assert house.show("observations", as_of="2026-01-15").rows[0]["time"] == datetime(2026, 1, 15, 18, 10, tzinfo=UTC)


def test_the_hour_that_repeats_in_november_is_settled_by_an_option(house):
    house.members("M")
    house.accounts("M", "X")
    with house.refuses("bad-file", "--repeated-hour"):
        house.snapshots(("2025-11-02 1:30 AM", "X", 1))
    for which in ("first", "second"):
        house.snapshots(("2025-11-02 1:30 AM", "X", 1), repeated_hour=which)
    assert [row["time"].hour for row in house.show("observations", as_of="2025-11-02").rows] == [6, 7]


def test_workbook_cells_that_only_look_filled_are_refused_and_text_may_have_decimal_commas(house):
    sheet = (book := openpyxl.Workbook()).active
    for row in (["Title"], [*EXPECTED[0], "group"], ["A", "A", 43845, "=1+1", "G"], ["B", "B", 43845, "1.234,50"]):
        sheet.append(row)
    sheet.merge_cells("A1:E1")
    sheet.merge_cells("E3:E4")
    book.save("m.xlsx")
    with house.refuses("bad-file", "2 problems", "row 3, column group: is merged", "column net_capital: is a formula"):
        house.import_files("m.xlsx")
    sheet.unmerge_cells("E3:E4")
    sheet["D3"] = 2.5
    book.save("m.xlsx")
    house.import_files("m.xlsx", decimal="comma")
    assert house.column("members", "member", "net_capital") == {"A": Decimal("2.50"), "B": Decimal("1234.50")}
