"""A file's unit and currency are honoured or stop it, and its amounts are read to the cent."""

from decimal import ROUND_HALF_UP, Decimal, localcontext
from pathlib import Path
from random import Random

import polars as pl
import pytest
from reading import read_file, read_text, refusal_of
from xlsxwriter import Workbook

from clearledger.adapters.files import delimited, values
from clearledger.commands.subjects import file_kinds
from clearledger.domain.values.money import Money

HEADER = "date,member,margin\n"
ROW = "2025-10-01,M01,19048.52\n"
IN_CENTS = {"dollars": 1904852, "thousands": 1904852000, "millions": 1904852000000}


@pytest.fixture(params=["row by row", "in bulk"])
def either_path(request, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(delimited, "BULK_BYTES", 1)


TITLES = {
    "thousands": "$ in thousands|(in $000s)|US$'000|Figures in K|(000s omitted)|in 1,000s|x1,000|Unit,1000|kUSD"
    "|In thousands, except per share|Amounts divided by 1,000|Margin in thousands",
    "millions": "All amounts in USD millions|Amounts in $MM|$M|USD mn|Dollars in Millions|Oct 2025 million USD"
    "|Margin (MM USD)|Values are in MM|Units,m,Run,7",
}


@pytest.mark.parametrize("scale", TITLES)
def test_a_title_or_a_footnote_with_a_unit_stops_until_the_scale_is_given(scale):
    for title in TITLES[scale].split("|"):
        for text, row in ((f"{title}\n{HEADER}{ROW}", 1), (f'{HEADER}{ROW}"{title}"\n', 3)):
            refusal = refusal_of(read_text, text)
            assert f"row {row} says" in refusal
            assert f"--scale {scale}" in refusal
            assert read_text(text, scale=scale)["margin"] == [IN_CENTS[scale]]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (f"date,member,Margin ($m)\n{ROW}", "the header in row 1"),
        (f"date,member,marginUSDmm\n{ROW}", "the header in row 1"),
        (f"date,member,margin,All amounts in millions\n{ROW}", "the header in row 1"),
        (f"{HEADER},,USD m\n{ROW}", "row 2"),
        (f"{HEADER}yyyy-mm-dd,id,mm\n{ROW}", "row 2"),
        (f",,m\n{HEADER}{ROW}", "row 1"),
        (f"{HEADER}{ROW}Total ($m),,19048.52\n", "row 3"),
        ("date,member,margin,Unit\n2025-10-01,M01,19048.52,millions\n", "row 2, column 'Unit'"),
        ("date,member,margin,margin_ccy\n2025-10-01,M01,19048.52,USDm\n", "row 2, column 'margin_ccy'"),
    ],
)
def test_a_unit_is_found_wherever_it_stands(either_path, text, place):
    assert f"{place} says" in refusal_of(read_text, text)
    assert "but --scale says thousands" in refusal_of(read_text, text, scale="thousands")
    assert read_text(text, scale="millions")["margin"] == [IN_CENTS["millions"]]
    overruled = read_text(text, scale="dollars")
    assert overruled["margin"] == [IN_CENTS["dollars"]]
    assert "read as they stand" in overruled["notes"]


def test_a_mapped_header_keeps_its_unit():
    text = f"date,member,IM_USD_MM\n{ROW}"
    assert "--scale millions" in refusal_of(read_text, text, column=(("margin", "IM_USD_MM"),))


def test_a_sheets_name_and_a_parquet_column_give_a_unit_too():
    with Workbook("feed.xlsx") as book:
        sheet = book.add_worksheet("Margin USD 000s")
        sheet.write_row(0, 0, ["date", "member", "margin"])
        sheet.write_row(1, 0, ["2025-10-01", "M01", 19048.52])
    frame = pl.DataFrame({"date": ["2025-10-01"], "member": "M01", "margin": 19048.52, "scale": 1000.0})
    frame.write_parquet("feed.parquet")
    for name, place in (("feed.xlsx", "the sheet's name"), ("feed.parquet", "column 'scale'")):
        assert place in refusal_of(read_file, name)
        assert read_file(name, scale="thousands")["margin"] == [IN_CENTS["thousands"]]


def test_words_that_only_look_like_a_unit_need_no_option():
    titles = (
        "Report for MM desk|Market makers (MM)|Members over $5 million|Threshold $1m|Limit USD 500,000|EUR/USD desk"
        "|Format: dd/mm/yyyy|Form 10-K|Positions in MM accounts|Amounts in USD|In dollars|Converted from EUR to USD"
        "|No thousands separator|Top 1000|Bank of Sterling Heights|Calls above 500k USD|Run at 06:00 UTC|MM"
        "|Volume in thousands|1000|HDR,,1000000|Calls above 25,000 USD"
    )
    for title in titles.split("|"):
        assert read_text(f"{title}\n{HEADER}{ROW}")["margin"] == [IN_CENTS["dollars"]], title
    for total in ("1000", '"$1,000,000"', "1e6"):
        assert read_text(f"{HEADER}{ROW}Total,,{total}\n")["margin"] == [IN_CENTS["dollars"]]
    text = "date,member,Margin ($),ccy,unit,margin_eur,trade_ccy\n2025-10-01,M01,19048.52,usd,Equities,7,EUR\n"
    assert read_text(text)["margin"] == [IN_CENTS["dollars"]]
    assert read_text("$ in thousands\ndate,member,volume\n2025-10-01,M01,5\n")["volume"] == [500]
    assert read_text("In EUR millions\nmember,name,admitted\nM01,Millions in EUR,2020-01-02\n")["member"] == ["M01"]


@pytest.mark.parametrize(
    "text",
    [
        f"EUR millions\n{HEADER}{ROW}",
        f"Figures in Canadian dollars\n{HEADER}{ROW}",
        f"date,member,Margin (€)\n{ROW}",
        f"date,member,margin_gbp\n{ROW}",
        f"{HEADER},,CHF\n{ROW}",
        "date,member,margin,currency\n2025-10-01,M01,5,USD\n2025-10-01,M02,5,KWD\n",
        "date,symbol,settlement_price,ccy\n2025-10-01,XYZ1D,5,EUR\n",
    ],
)
def test_another_currency_stops(either_path, text):
    for scale in (None, "millions"):
        assert "only US dollars" in refusal_of(read_text, text, scale=scale)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,member,margin_m,shortfall_k\n2025-10-01,M01,5,6\n", "both millions and thousands"),
        ("date,member,Margin ($m),Shortfall ($)\n2025-10-01,M01,5,6\n", "both millions and dollars"),
        ("date,member,margin,unit\n2025-10-01,M01,5,$m\n2025-10-01,M02,5,$\n", "both millions and dollars"),
        ("Margin in millions; deposit in cents\ndate,member,deposit\n2025-10-01,M01,5\n", "cents"),
        (f"In whole dollars\n{HEADER}{ROW}", "but --scale says millions"),
        (f"In trillions\n{HEADER}{ROW}", "dollars, thousands or millions"),
        ("date,member,Volume (000s)\n2025-10-01,M01,5\n", "volume is never scaled"),
        ("Volume in thousands\ndate,member,margin,volume\n2025-10-01,M01,5,6\n", "volume is never scaled"),
        ("In thousands\ndate,member,volume\n2025-10-01,M01,5\n", "volume is never scaled"),
        ("Prices in cents\ndate,symbol,settlement_price\n2025-10-01,XYZ1D,5\n", "settlement_price is never scaled"),
        (f"{HEADER}2025-10-01,M01,10000000\n", "too large"),
    ],
)
def test_what_no_one_scale_can_read_stops(text, words):
    assert words in refusal_of(read_text, text, scale="millions")


def test_a_row_of_data_that_lacks_its_date_is_not_taken_for_a_footnote():
    text = "member,name,admitted,net_capital\nM01,Alder (EUR),,\n"
    assert "row 2, column admitted: is empty" in refusal_of(read_text, text)


def test_scale_multiplies_money_and_nothing_else():
    daily = read_text("date,member,margin,volume\n2025-10-01,M01,1234.56789,7\n", scale="thousands")
    assert (daily["margin"], daily["volume"]) == ([123456789], [700])
    assert "not to volume" in daily["notes"]
    deposits = read_text("date,member,deposit\n2025-10-01,M01,1.5\n", scale="millions")
    assert deposits["deposit"] == [Money.parse("1500000")]
    prices = read_text("date,symbol,settlement_price\n2025-10-01,XYZ1D,5.1234\n", scale="millions", round=True)
    assert prices["settlement_price"] == [Decimal("5.1234")]


def test_a_column_with_no_unit_beside_one_in_millions_is_pointed_out():
    daily = read_text("date,member,margin_m,shortfall\n2025-10-01,M01,5,6\n", scale="millions")
    assert "no unit for shortfall" in daily["notes"]


def test_a_currency_column_that_is_about_something_else_can_be_ignored():
    text = "date,member,margin,Base Currency\n2025-10-01,M01,5,EUR\n"
    assert "--ignore 'Base Currency'" in refusal_of(read_text, text)
    assert read_text(text, ignore=("Base Currency",))["margin"] == [500]


def test_a_settlement_price_loses_its_noise_but_is_never_rounded():
    prices = "date,symbol,settlement_price\n2025-10-01,XYZ1D,{}\n"
    assert read_text(prices.format(0.1 + 0.2))["settlement_price"] == [Decimal("0.3")]
    assert "more than 4 decimal places" in refusal_of(read_text, prices.format("0.30001"), round=True)


def test_every_column_of_money_says_so():
    columns = [column for kind in file_kinds().values() for column in kind.columns]
    money = {column.name for column in columns if column.unit == "money"}
    assert money == {
        *("margin", "shortfall", "stress_loss", "total_risk", "exposure", "deposit", "net_capital"),
        *("risk_increase", "forecast", "baseline", "verified"),
    }


@pytest.mark.parametrize("name", ["margin", "deposit"])
def test_noise_reads_to_the_cent_and_a_true_part_needs_round(either_path, name):
    def cents(cells, **options):
        rows = "".join(f'2025-10-01,M{n},"{cell}"\n' for n, cell in enumerate(cells))
        return [getattr(each, "cents", each) for each in read_text(f"date,member,{name}\n{rows}", **options)[name]]

    noise = ["0.30000000000000004", "1e-09", "-2.2737367544323206e-13", "5e-324", "7.0001", "6.9999", " $-  ", "-"]
    assert cents(noise) == [30, 0, 0, 0, 700, 700, 0, 0]
    for cell in ("7.00010001", "0.125", "$1,000.005", "1.1e-4"):
        refusal = refusal_of(cents, [cell])
        assert f"row 2, column {name}" in refusal
        assert "--round" in refusal
    assert cents(["0.125", "0.135", "0.12499999999999999", "$1,000.005"], round=True) == [13, 14, 12, 100001]
    assert "negative" in refusal_of(cents, ["-0.005"], round=True)


def test_differences_of_whole_cents_in_floats_read_exactly_in_every_format():
    random = Random(15)
    pairs = [(random.randrange(10**12), random.randrange(10**12)) for _ in range(200)]
    floats = [a / 100 - b / 100 for a, b in pairs]
    frame = pl.DataFrame({"time": "2025-10-01 12:10", "account": "A", "risk_increase": floats})
    frame.write_csv("feed.csv")
    frame.write_parquet("feed.parquet")
    frame.write_excel("feed.xlsx")
    for name in ("feed.csv", "feed.parquet", "feed.xlsx"):
        assert read_file(name)["risk_increase"] == [a - b for a, b in pairs]


def some_amount(random, digits):
    """Near the edges of noise and of rounding, in the forms that programs write."""
    dollars = Decimal(random.randrange(10 ** random.choice([0, 3, 9, 15]))) / 100
    dollars += Decimal(random.choice(["0", "0.0001", "0.0099", "0.005", "0.0037"]))
    dollars += random.choice([-1, 0, 1]) * Decimal(10) ** -random.randrange(5, 30)
    number = random.choice([-1, 1]) * dollars.scaleb(-digits)
    return random.choice([f"{number:f}", f"{number:,f}", f"{number:.17E}", repr(float(number))])


@pytest.mark.parametrize(("scale", "digits"), [(None, 0), ("thousands", 3), ("millions", 6)])
@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_both_paths_agree_with_decimal_arithmetic(either_path, scale, digits, decimal):
    random = Random(digits)
    rounded = {}
    whole = {}
    with localcontext(prec=80):
        for text in (some_amount(random, digits) for _ in range(600)):
            exact = Decimal(text.replace(",", "")).scaleb(digits)
            nearest = exact.quantize(Decimal("0.01"), ROUND_HALF_UP)
            rounded[text] = int(nearest * 100)
            if abs(exact - nearest) <= Decimal("0.0001"):
                whole[text] = rounded[text]

    def cents(texts, **options):
        if decimal == "comma":
            texts = [text.translate(str.maketrans(",.", ".,")) for text in texts]
        rows = "".join(f"2025-10-01;M01;{text}\n" for text in texts)
        return read_text(f"date;member;stress_loss\n{rows}", scale=scale, decimal=decimal, **options)["stress_loss"]

    assert cents(rounded, round=True) == list(rounded.values())
    assert cents(whole) == list(whole.values())
    assert f"has {len(rounded) - len(whole)} problems" in refusal_of(cents, rounded)


def test_noisy_and_scaled_figures_stay_on_the_fast_path_between_a_row_of_units_and_a_footnote(monkeypatch):
    rows = "2025-10-01,M01,0.30000000000000004\n2025-10-01,M01,-2.3e-13\n"
    middle = "2025-10-01,M01,1.2345678900000001\n"
    Path("feed.csv").write_text(f"{HEADER},,$m\n{rows * 50}{middle}{rows * 50}In millions\n")
    monkeypatch.setattr(delimited, "BULK_BYTES", 1)
    parsed_slowly = []
    parse_texts = values.parse_texts
    monkeypatch.setattr(values, "parse_texts", lambda *given: parsed_slowly.extend(given[0]) or parse_texts(*given))
    assert read_file("feed.csv", scale="millions")["margin"] == [30000000, 0] * 50 + [123456789] + [30000000, 0] * 50
    assert set(parsed_slowly) == {"0.30000000000000004", "-2.3e-13"}
