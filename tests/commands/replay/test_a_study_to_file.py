"""A study as a page and as a workbook, on the demo."""

import re
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from clearledger import Ledger
from clearledger.domain.values.prose import short_amount, short_percent

MONTHS = {"from_month": "2026-01", "to_month": "2026-02"}


@pytest.fixture(scope="module")
def studies(built):
    with Ledger(built / "ledger.db") as demo:
        fund = built / "proposal-five-day-fund.toml"
        return {
            "first filed": demo.replay(built / "proposal-first-filed.toml", **MONTHS),
            "fund": demo.replay(fund, **MONTHS),
            "anonymised": demo.replay(fund, anonymise=True, limits="member_rise=1%", **MONTHS),
            "names": [row[name] for row in demo.show("members").rows for name in ("member", "name", "group")],
        }


def saved(study, name):
    Ledger.save(study, name)
    return Path(name)


def test_the_finding_states_what_moved_and_in_one_line_what_did_not(studies):
    assert studies["first filed"].finding == (
        "Over January and February 2026, under the proposal, Intraday Risk Charges rise by $89.3m a month (56%), "
        "from $158.1m to $247.3m.",
        "Margin calls go from 7 to 14, and their mean size from $606.0m to $307.2m.",
        "Coverage, the share of days on which an account's charge covered its peak, goes from 20% to 48%.",
        "There is no change in the fund's size or contributions.",
        "The study is incomplete in 1 of the 2 months: it leaves out days of intraday calls.",
    )


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("-0.5", "$0.50"),
        ("999999.4", "$999,999"),
        ("999999.5", "$1.0m"),
        ("999950000", "$1.0bn"),
        ("10.205E9", "$10.21bn"),
    ],
)
def test_an_amount_in_a_sentence(amount, words):
    assert short_amount(Decimal(amount)) == words


def test_a_small_percentage_does_not_read_as_nothing():
    assert [short_percent(Decimal(each)) for each in ("56.48", "-1.47", "0.04")] == ["56%", "1.5%", "0.04%"]


def test_the_page_opens_on_the_finding_folds_nothing_and_ends_with_the_hash(studies):
    page = saved(studies["first filed"], "study.html").read_text()
    assert re.findall("<h2>(.*)</h2>", page) == [
        "Finding",
        "What changes",
        "Who is affected",
        "What was left out",
        "Detail",
        "Method",
    ]
    assert "The window for the charge: 00:30–15:15, in place of 11:00–12:30." in page
    assert page.index("sha256:") > page.index("<h2>Method")
    assert ("<details" in page, "counter(pages)" in page, "<h3>Charges by account" in page) == (False, True, True)
    assert [caption for caption in re.findall("<figcaption>(.*?)</figcaption>", page) if "Fund" in caption] == []
    assert [heading for heading in re.findall("<th .*?>(.*?)</th>", page) if "_" in heading] == []


def test_totals_that_look_alike_say_why_they_differ(studies):
    summary = {row["measure"]: row["baseline"] for row in studies["fund"].tables["summary"].rows}
    gap = summary["contributions_closing_average"] - summary["fund_closing_average"]
    assert f"temporary increases, which add ${gap:,} on average" in saved(studies["fund"], "study.html").read_text()


def test_the_workbook_opens_on_the_finding_and_has_real_dates_charts_and_no_empty_sheet(studies):
    book = load_workbook(saved(studies["first filed"], "study.xlsx"))
    assert (book.active.title, book.sheetnames[-1]) == ("Finding", "Method")
    assert book.active["A3"].value.startswith("Over January and February 2026")
    with ZipFile("study.xlsx") as parts:
        assert sum(name.startswith("xl/charts/chart") for name in parts.namelist()) == 3
    for sheet in book:
        assert sheet.max_row > 2, sheet.title
        assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
        texts = [value for row in sheet.values for value in row if isinstance(value, str)]
        assert [text for text in texts if re.fullmatch(r"\d{4}-\d\d\b.*|[a-z]+_[a-z_]+", text)] == []
    time, *_, change = book["Margin calls"][4][:7]
    assert (time.value, change.number_format) == (datetime(2026, 1, 13), "#,##0.00")  # noqa: DTZ001


@pytest.mark.parametrize("name", ["study.html", "study.xlsx", "study.json", "study.txt"])
def test_a_study_for_publication_names_nobody_and_keeps_its_figures(studies, name):
    file = saved(studies["anonymised"], name)
    if file.suffix == ".xlsx":
        text = " ".join(str(value) for sheet in load_workbook(file) for row in sheet.values for value in row)
    else:
        # A chart's outlines are drawn with commands such as M and L.
        text = re.sub(r' d="[^"]*"', "", file.read_text())
    assert "Member 1" in text
    assert [each for each in studies["names"] if re.search(rf"\b{re.escape(each)}\b", text)] == []
    changes = [
        [row["change"] for row in studies[which].tables["most_affected"].rows] for which in ("fund", "anonymised")
    ]
    assert changes[0] == changes[1]
