"""`convert` on files as brokers export them. All of the data is synthetic."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest
from contracts import EX_DATE, adjust, future, option, osi, split
from house import House, cli

CONVERT = f"--ledger ledger.db convert p.csv --from 2026-02-02 --to {EX_DATE}"
EXPORT = """"Holdings of account 001"

Symbol,Qty (Quantity),Price Change $,Price Change %,Type
Options
XYZ 17DEC27 60 C,2,$0.10,1%,Option,
XYZ Dec 17 2027 60 Call,-1,--,--,Option,
XYZ271217C60,4,--,--,Option,
XYZ1D,5,--,--,Future,
Total Options,10,--,--,Option
XYZ,100.25,$1.20,0.4%,Stock,
BRK B,3,--,--,Cash
92826C839,7,--,--,
US TREASURY 2.5% 05/15/2030,1000,--,--,
CASH**,--,--,--,Cash,
,1250.75,--,--,Cash

"Downloaded 02/02/2026 4:15 P.M. for information only."
"""


@pytest.fixture
def ledger():
    house = House()
    house.load([option(), future(), future(symbol="ES", underlying="IDX", kind="index-future", multiplier=50)])
    adjust(house, split(3, 1))
    return house


def convert(ledger, text, **options):
    Path("p.csv").write_text(text, encoding="utf-8")
    return ledger.convert("p.csv", from_date="2026-02-02", to_date=EX_DATE, **options)


def test_only_the_contracts_of_an_export_are_converted_and_the_rest_is_counted(ledger):
    answer = convert(ledger, EXPORT)
    held = [(row["symbol"], row["quantity"]) for row in answer.rows]
    assert held == [(osi(20), 6), (osi(20), -3), (osi(20), 12), ("XYZ1D", 15)]
    notes = " ".join(answer.notes)
    assert "passed over 9 rows with no option or future: row 4 ('Options'), row 9 ('Total Options')" in notes
    assert "1 row above the header" in notes
    assert "passed over 9 rows" in cli(f"{CONVERT} --format csv").stderr


def test_a_row_that_may_be_a_contract_is_never_passed_over(ledger):
    rows = [
        "XYZ 17DEX27 60 C,1,",
        "XYZ 17DEC27 60,1,",
        "XYZ 32DEC27 60 C,--,",
        "XYZ 17DEC27 61 C,1,",
        "XYZ 17DEC27 60 C,,",
        "XYZ 17DEC27 60 C,1.5,",
        "XYZ271217X00060000,1,Stock",
        "XYZ Dec Call,1,",
        "XYZ,1,Call",
        "XYZ,1,XYZ 17DEC27 60 C",
        ",1,",
        "XYZ1,1,",
        "XYZ2D,1,",
        "ES,one,",
        "/NQ,1,",
        "001,,XYZ 17DEC27 60 C",
    ]
    with ledger.refuses("bad-file", "16 problems", *(f"row {number}," for number in range(2, 18))):
        convert(ledger, "\n".join(["symbol,quantity,about", *rows]))


def test_an_account_that_ends_in_c_does_not_make_a_row_an_option(ledger):
    rows = ["Account 12345-C as of 10/01/2021", "XYZ,100,ACCT 123456-C", "C,5,M01-C", "Pending Activity,,U123456 P"]
    answer = convert(ledger, "\n".join(["symbol,quantity,account", *rows, " -XYZ271217C60,1,M01-C"]))
    assert [row["quantity"] for row in answer.rows] == [3]


def test_a_stock_is_not_taken_for_the_future_of_the_same_name(ledger):
    answer = convert(ledger, "symbol,quantity,type\nES,100,Stock\nES,2,\n")
    assert [row["quantity"] for row in answer.rows] == [2]


def test_usual_headers_need_no_option_and_others_are_named(ledger):
    for header in ("Symbol,Qty", "Financial Instrument,Position", "OSI Symbol,Net Qty"):
        assert convert(ledger, f"{header}\n{osi(60)},2\n").rows[0]["quantity"] == 6
    (row,) = convert(ledger, f"symbol,Position,quantity\n{osi(60)},Long,2\n").rows
    assert (row["quantity"], row["Position"]) == (6, "Long")
    assert convert(ledger, f"Symbol,Qty,Held\n{osi(60)},9,2\n", column={"quantity": "Held"}).rows[0]["quantity"] == 6


def test_other_columns_are_carried_as_written(ledger):
    headers = ["账户", "Société", "P&L", "Note", "Note", "", "Price $", "Price %", "Account No"]
    cells = ["007", "Été  x ", "-3.50", "#N/A", "N/A", "Total", "--", "+1%", "1E5"]
    answer = convert(ledger, f"{','.join(headers)},symbol,quantity,Strike,\n{','.join(cells)},{osi(60)},1,60,\n")
    top, row = csv.reader(cli(f"{CONVERT} --format csv").stdout.splitlines())
    assert (top[:11], top[-1]) == ([*headers, "old_strike", "symbol"], "old_quantity")
    assert row[:11] == [*cells, "60", osi(20)]
    cli(f"{CONVERT} --output p.xlsx")
    assert [cell.value or "" for cell in openpyxl.load_workbook("p.xlsx")["rows"][1]][:9] == headers
    assert "P&L" in cli(CONVERT).stdout
    (fields,) = json.loads(cli(f"{CONVERT} --format json").stdout)["rows"]
    assert [fields[key] for key in ("P&L", "p_l", "Note (2)", "account_no")] == ["-3.50", "-3.50", "N/A", "1E5"]
    assert tuple(answer.rows[0]) == answer.columns


def test_a_carried_header_or_cell_cannot_become_a_formula(ledger):
    convert(ledger, f"=A1,b,symbol,quantity\n-1+A1,@x,{osi(60)},1\n")
    top, row = csv.reader(cli(f"{CONVERT} --format csv").stdout.splitlines())
    assert (top[0], *row[:2]) == ("'=A1", "'-1+A1", "'@x")


def test_a_converted_file_converts_back(ledger):
    convert(ledger, f"Account,symbol,quantity\n007,{osi(60)},2\n")
    cli(f"{CONVERT} --output later.csv")
    (row,) = ledger.convert("later.csv", from_date=EX_DATE, to_date="2026-02-02").rows
    assert (row["Account"], row["symbol"], row["quantity"], row["old_quantity"]) == ("007", osi(60), 2, 6)
