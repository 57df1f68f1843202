"""A rate of withholding whose header says that it is in percent."""

from datetime import date

import openpyxl
import pytest
from contracts import special


@pytest.mark.parametrize(("written", "rate"), [("15", "0.15"), ("0.5%", "0.005"), ("0", "0")])
def test_a_rate_under_a_header_in_percent_is_in_percent(house, written, rate):
    house.load([special(1) | {"Withholding %": written}])
    assert "already held" in house.load([special(1, withholding=rate)]).message


def test_a_bare_rate_under_one_could_be_either_and_is_refused(house):
    with house.refuses("bad-file", "row 2, column withholding", "could be 0.5% or 50%"):
        house.load([special(1) | {"Withholding %": "0.5"}])
    with house.refuses("bad-file", "could be 0.5% or 50%"):
        house.load([special(1) | {"tax_pct": "0.5"}], column={"withholding": "tax_pct"})


def test_a_cell_that_a_workbook_shows_in_percent_is_read_as_shown(house):
    book = openpyxl.Workbook()
    book.active.append(["Withholding %", "action", "underlying", "type", "ex_date", "amount", "ordinary"])
    book.active.append([0.15, "first", "XYZ", "cash-dividend", date(2026, 3, 2), 1, "no"])
    book.active["A2"].number_format = "0%"
    book.save("actions.xlsx")
    house.do("import", file="actions.xlsx")
    assert "already held" in house.load([special(1, withholding="0.15")]).message
