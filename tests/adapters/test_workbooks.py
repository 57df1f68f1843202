"""Unusual workbooks are read as a person sees them, or refused for the true cause."""

import re
from datetime import date, datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from xlsxwriter import Workbook

from clearledger import Refusal
from clearledger.adapters.files.reader import LocalFiles
from clearledger.commands.sheets.layout import ReadOptions

HEADER = ["date", "member", "margin"]
DAY = date(2025, 10, 1)
SHEET = "xl/worksheets/sheet1.xml"


def read(name="b.xlsx", **options):
    (sheet,) = LocalFiles().read(name, ReadOptions(**options), lambda *_: None)
    return sheet


def margins(**options):
    return read(**options).hundredths["margin"].tolist()


def refusal(name="b.xlsx", **options):
    with pytest.raises(Refusal) as caught:
        read(name, **options)
    return str(caught.value)


def daily(book, *margins, name=None, pattern=None):
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, HEADER)
    for row, margin in enumerate(margins, 1):
        sheet.write_row(row, 0, ["2025-10-01", f"M{row}"])
        sheet.write(row, 2, margin, book.add_format({"num_format": pattern}) if pattern else None)
    return sheet


def rewritten(change, only=None):
    """Saves a plain workbook with its parts changed. A part that becomes None is left out."""
    with Workbook("plain.xlsx") as book:
        daily(book, 100, 2.5)
    with ZipFile("plain.xlsx") as plain, ZipFile("b.xlsx", "w", ZIP_DEFLATED) as changed:
        for part in plain.namelist():
            text = plain.read(part).decode()
            if only in (None, part):
                text = change(text)
            if text is not None:
                changed.writestr(part, text)


def test_a_formula_whose_writer_stored_zero_is_refused():
    with Workbook("b.xlsx") as book:
        daily(book, "=100+250", 7)
    assert "row 2, column margin: is a formula that was never worked out" in refusal()


def test_a_zero_that_a_spreadsheet_worked_out_is_read():
    rewritten(lambda text: text.replace("<v>100", "<f>1-1</f><v>0").replace(' fullCalcOnLoad="1"', ""))
    assert margins() == [0, 250]


def test_a_zero_among_results_that_the_writer_gave_is_pointed_out():
    with Workbook("b.xlsx") as book:
        daily(book, "=1-1", 0).write_formula(2, 2, "=2+3", None, 5)
    assert margins() == [0, 500]
    assert "may never have been worked out: row 2" in read().notes[0]


def test_a_total_may_be_a_formula_with_no_result():
    with Workbook("b.xlsx") as book:
        daily(book, 1, 2).write_row(3, 0, ["Total", None, "=SUM(C2:C3)"])
    assert margins() == [100, 200]


@pytest.mark.parametrize("formatted", [False, True])
def test_a_count_of_days_goes_by_the_books_own_date_system(formatted):
    with Workbook("b.xlsx", {"date_1904": True}) as book:
        pattern = book.add_format({"num_format": "d-mmm-yy"}) if formatted else None
        daily(book, 44469).write_number(1, 0, (DAY - date(1904, 1, 1)).days, pattern)
    assert read().coded["date"].tolist() == [DAY]
    assert margins() == [4446900]


def test_a_hidden_sheet_is_read_only_if_it_is_named():
    with Workbook("b.xlsx") as book:
        book.add_worksheet("Data").write_row(0, 0, ["Day", "member", "margin"])
        daily(book, 9, name="Old").hide()
    assert "sheet Data" in refusal()
    assert "--sheet names it: Old" in refusal()
    assert margins(sheet="Old") == [900]
    with Workbook("b.xlsx") as book:
        daily(book, 1, name="Data")
        daily(book, 9, name="Old").hide()
    assert margins() == [100]
    assert "Old (hidden)" in read().notes[0]


def test_hidden_rows_and_columns_are_read_with_a_note():
    with Workbook("b.xlsx") as book:
        sheet = daily(book, 1, 2, 3)
        sheet.autofilter("A1:C4")
        sheet.set_row(2, options={"hidden": True})
        sheet.set_column("C:E", options={"hidden": True})
    assert margins() == [100, 200, 300]
    columns, rows = read().notes
    assert "margin (C) is hidden" in columns
    assert rows.endswith("read all the same: row 3.")


def test_the_refusal_is_about_the_sheet_that_nearly_fits():
    with Workbook("b.xlsx") as book:
        book.add_worksheet("Cover").write_column(0, 0, ["Report", "Date", "Name"])
        book.add_worksheet("Data").write_row(0, 0, ["When", "member", "margin"])
    assert "sheet Data, row 1" in refusal()


def strict(text):
    text = text.replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
    text = text.replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")
    return re.sub(r'(<c r="A[23]") t="s"><v>\d+', r'\1 t="d"><v>2025-09-30T23:59:59.9999997', text)


@pytest.mark.parametrize(
    ("change", "part"),
    [
        (strict, None),
        (lambda text: text.replace('<c r="C2"', '<c r="C2" s=""'), SHEET),
        (lambda text: text.replace('<c r="C2"', '<c r="C2" s="99"'), SHEET),
        (lambda text: re.sub(r' r="\w+"', "", text), SHEET),
        (lambda text: re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x="), SHEET),
        (lambda text: text.replace('ref="A1:C3"', 'ref="A1"'), SHEET),
        (lambda text: text.replace("</row>", '<c r="XFD1" s="0"/></row>'), SHEET),
        (lambda text: text.replace("<fill>", "<fill><odd/>"), "xl/styles.xml"),
        (lambda text: None, "xl/styles.xml"),
        (lambda text: "not XML", "docProps/core.xml"),
    ],
)
def test_a_workbook_reads_the_same_whatever_program_wrote_it(change, part):
    rewritten(change, part)
    assert margins() == [10000, 250]
    assert read().coded["date"].tolist() == [DAY, DAY]


@pytest.mark.parametrize(
    ("change", "part", "cause"),
    [
        (lambda text: text[:-40], SHEET, "not sound XML"),
        (lambda text: None, SHEET, "sheet1.xml is missing"),
        (lambda text: None, "xl/sharedStrings.xml", "cannot be read after row 0"),
        (lambda text: text.replace('<row r="3"', '<row r="2"'), SHEET, "row 2 after row 2"),
        (lambda text: text.replace('<row r="3"', '<row r="1e300"'), SHEET, "over 5,000,000 rows"),
        (lambda text: text.replace("<v>100", "<v>1e999"), SHEET, "row 2, column margin"),
        (lambda text: text.replace("<sheetData>", "<a>" * 10**5), SHEET, "nested too deeply"),
        (lambda text: re.sub("<sheet .*?>", "", text), "xl/workbook.xml", "no sheet"),
    ],
)
def test_a_damaged_workbook_is_refused_with_the_cause(change, part, cause):
    rewritten(change, part)
    assert cause in refusal()


@pytest.mark.parametrize(
    ("part", "what"), [("xl/workbook.bin", ".xlsb"), ("META-INF/manifest.xml", ".ods"), ("word/document.xml", "Word")]
)
def test_another_kind_of_document_is_named_for_what_it_is(part, what):
    with ZipFile("b.xlsx", "w") as document:
        document.writestr("[Content_Types].xml", "")
        document.writestr(part, "")
    assert what in refusal()


@pytest.mark.parametrize(("value", "pattern"), [(0.005, "0.0%"), (0.5, '0.0"%"'), (0.5, r"0.0\%")])
def test_a_percentage_is_read_as_it_is_shown_and_never_as_dollars(value, pattern):
    with Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["action", "underlying", "type", "ex_date", "withholding"])
        sheet.write_row(1, 0, ["a", "XMPL", "cash-dividend", "2026-01-15"])
        sheet.write(1, 4, value, book.add_format({"num_format": pattern}))
    assert read().coded["withholding"].tolist()[0] * 200 == 1
    with Workbook("b.xlsx") as book:
        daily(book, value, pattern=pattern)
    assert "'0.5%'" in refusal()


@pytest.mark.parametrize("pattern", ["#,##0,", '$#,##0.0,,"M";($#,##0.0,,"M")', "#,##0,_);(#,##0,)"])
def test_an_amount_that_is_only_shown_in_thousands_is_not_scaled_again(pattern):
    with Workbook("b.xlsx") as book:
        daily(book, 19_048_520, pattern=pattern)
    assert margins() == [1_904_852_000]
    assert "read in full" in read().notes[0]
    assert "--scale dollars" in refusal(scale="thousands")


@pytest.mark.parametrize(("pattern", "shown"), [('0.0"M"', "unit M"), ("[$€-407]#,##0", "€"), ('0 "CHF"', "CHF")])
def test_a_unit_or_a_currency_in_the_number_format_stops_the_import(pattern, shown):
    with Workbook("b.xlsx") as book:
        daily(book, 19.5, pattern=pattern)
    assert shown in refusal()
    assert margins(scale="dollars") == [1950]


@pytest.mark.parametrize(
    "pattern", ["#,##0.00", '_($* #,##0.00_);_($* (#,##0.00);_($* "-"??_);_(@_)', "[$$-409]#,##0;[Red]-0", '0 "US$"']
)
def test_an_ordinary_format_of_dollars_raises_no_alarm(pattern):
    with Workbook("b.xlsx") as book:
        daily(book, 19.5, pattern=pattern)
    assert (margins(), read().notes) == ([1950], [])


def test_a_time_is_rounded_to_the_second():
    with Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "account", "risk_increase"])
        sheet.write(1, 0, 45931.5069444, book.add_format({"num_format": 22}))
        sheet.write_row(1, 1, ["X", 1])
    assert read().coded["time"].tolist() == [datetime.fromisoformat("2025-10-01T12:10-05:00")]


def test_a_workbook_that_is_cut_short_is_refused():
    rewritten(str)
    Path("b.xlsx").write_bytes(Path("b.xlsx").read_bytes()[:-30])
    assert "cut short" in refusal()
