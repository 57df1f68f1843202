"""Blocks, the fast path and streaming change nothing but speed. The sizes at which they start are made tiny here."""

import gzip
from pathlib import Path
from random import Random
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from house import House, write_csv
from hypothesis import given, settings
from hypothesis import strategies as st
from tampering import sql
from worked import TWENTY_DAYS

from clearledger import Refusal
from clearledger.adapters.files import delimited, limits, spool
from clearledger.adapters.files.reader import LocalFiles
from clearledger.commands.sheets.layout import ReadOptions


def read(monkeypatch, block=None, **options):
    monkeypatch.setattr(delimited, "BULK_BYTES", 1 if block else 10**6)
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block or 10**6)
    try:
        (sheet,) = LocalFiles().read("d.csv", ReadOptions(**options), lambda *_: None)
    except Refusal as refusal:
        return refusal.cause, refusal.details
    return list(sheet.records()), {name: column.tolist() for name, column in sheet.hundredths.items()}, sheet.notes


CELLS = ["5", "0.1", "-3", "1.239", "1.230", '"$1,234.50"', "(5.25)", "$7", '"1,23"', "1e3", " 7 ", "", "x", '""', "(5"]
CELLS += ['"1"2"3"', ' "4"', "5\r"]
ROWS = st.one_of(
    st.tuples(st.sampled_from(["2026-01-05,A", "2026-01-06,B", '2026-01-06,"C\nD"', ",A"]), st.sampled_from(CELLS)).map(
        ",".join
    ),
    st.sampled_from(["", ",,", " , ,", "Total,,5", "date,member,volume", "2026-01-05,A", "2026-01-05,A,1,2"]),
)


@settings(max_examples=300)
@given(st.lists(ROWS, max_size=6), st.sampled_from(["\n", "\r\n", "\r"]), st.integers(1, 90), st.booleans())
def test_the_fast_path_and_the_careful_path_agree(monkeypatch, rows, ending, block, european):
    text = ending.join(["Daily", "date,member,volume", *rows])
    if european:
        text = text.replace(",", ";").replace(".", ",").replace("1;23", "1.23")
    Path("d.csv").write_bytes(text.encode("utf-16" if european else "utf-8"))
    mark = {"decimal": "comma"} if european else {}
    assert read(monkeypatch, block, **mark) == read(monkeypatch, **mark)


@pytest.mark.parametrize(
    "row", ["2026-01-05,A,1234.5", '2026-01-05,A,"$1,234.50"', "2026-01-05;A;1.234,50", "2026-01-05\tA\t1234.50"]
)
def test_a_clean_file_keeps_the_fast_path_however_it_is_written(monkeypatch, row):
    Path("d.csv").write_text("\n".join([row[10].join(["date", "member", "margin"]), *[row] * 50]), encoding="utf-16")
    monkeypatch.setattr(delimited, "collect", None)
    assert read(monkeypatch, 200)[1] == {"margin": [123450] * 50}


@pytest.fixture
def streamed(monkeypatch):
    def start():
        for module, name, value in ((spool, "SHEET_ROWS", 20), (spool, "HELD_BYTES", 99)):
            monkeypatch.setattr(module, name, value)
        monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 500)

    return start


def month():
    chance = Random(3)
    rows = [
        (f"{day}T{hour}:30", a, chance.randint(-999, 999)) for day in TWENTY_DAYS for hour in (9, 11) for a in "XYZ"
    ]
    return [dict(zip(("time", "account", "risk_increase"), row, strict=True)) for row in rows]


def opened():
    Path("ledger.db").unlink(missing_ok=True)
    (house := House()).members("M")
    house.accounts("M", *"XYZ")
    return house


def test_a_streamed_file_in_any_order_gives_the_same_events(streamed):
    found, rows = [], month()
    for _ in range(3):
        with opened() as house:
            assert "120 rows of snapshots (120 new)" in house.load(rows).message
        found.append([s.split(b"\n", 1)[1] for (s,) in sql("SELECT state FROM events WHERE topic LIKE 'snapshot%'")])
        streamed()
        if len(found) == 2:
            Random(1).shuffle(rows)
    assert found[0] == found[1] == found[2] != []


@pytest.mark.parametrize(
    ("last", "code", "words"),
    [
        ({"risk_increase": "x"}, "bad-file", "row 122, column risk_increase"),
        ({"time": "2026-01-30T11:30", "account": "W"}, "unknown-account", "row 122"),
        ({"risk_increase": 5000}, "bad-file", "in row 2"),
    ],
)
def test_a_fault_at_the_end_of_a_streamed_file_undoes_all_of_it(streamed, last, code, words):
    streamed()
    with opened() as house, house.refuses(code, words):
        house.load([*month(), month()[0] | last], correct="Not even so")


def test_every_unknown_account_of_a_streamed_file_is_named_at_once(streamed):
    streamed()
    first, *rows, last = month()
    with (
        opened() as house,
        house.refuses(
            "unknown-account",
            "row 2, column account: no account V is on record (2 rows)",
            "row 121, column account: no account W",
        ),
    ):
        house.load([first | {"account": "V"}, *rows, last | {"account": "W"}, last | {"account": "V"}])


@pytest.mark.parametrize("limit", ["MOST_STREAMED_ROWS", "MOST_DISTINCT"])
def test_a_streamed_file_has_limits_of_its_own(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 39)
    with opened() as house, house.refuses("too-large", "over 39"):
        house.load(month())


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize(
    ("column", "most", "over", "problem"),
    [
        ("account", "A" * 100, "A" * 101, "longer than 100"),
        ("margin", "9999999999999.99", "10000000000000", "too large"),
        ("stress_loss", "-9999999999999.99", "-10000000000000.00", "too large"),
    ],
)
def test_a_cell_may_reach_its_limit_and_not_pass_it(house, monkeypatch, fast, column, most, over, problem):
    house.members("M")
    house.accounts("M", "A" * 100)
    monkeypatch.setattr(delimited, "BULK_BYTES", 1 if fast else 10**6)
    row = {"date": "2026-01-05", "member": "M", "volume": 1}
    with house.refuses("bad-file", f"row 2, column {column}", problem):
        house.load([row | {column: over}])
    assert house.load([row | {column: most}]).positions


def test_text_and_proposals_have_limits(house):
    with house.refuses("bad-file", "longer than 4,000"):
        house.members("M", name="n" * 4001)
    with house.refuses("bad-value", "longer than 4,000"):
        house.do("fund hold", month="2026-01", reason="r" * 4001)
    assert house.members("M", name="n" * 4000).positions
    Path("p.toml").write_text("#" * (2**20 + 1))
    with house.refuses("bad-rulebook", "over 1,048,576 bytes"):
        house.preview("p.toml")


def test_a_file_past_a_limit_is_refused(house, monkeypatch):
    Path("bomb.gz").write_bytes(gzip.compress(bytes(65 * 2**20), 1))
    with ZipFile("bomb.xlsx", "w", ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/sharedStrings.xml", bytes(65 * 2**20))
    Path("line.csv").write_text("member,name,admitted\n" + "x" * 10**7)
    Path("wide.csv").write_text("member,name,admitted" + ",x" * 1000)
    with Path("huge.csv").open("wb") as file:
        file.truncate(16 * 2**30 + 1)
    monkeypatch.setattr(limits, "MOST_ROWS", 2)
    write_csv([{"member": name, "name": name, "admitted": "2020-01-02"} for name in "ABC"], "rows.csv")
    for name in ("bomb.gz", "bomb.xlsx", "line.csv", "wide.csv", "huge.csv", "rows.csv"):
        with house.refuses("too-large", name):
            house.import_files(name)
    with house.refuses("too-large"):
        house.apply("huge.csv")
    Path("huge.csv").unlink()


def test_reading_stops_once_a_file_is_plainly_wrong(house, streamed):
    streamed()
    with house.refuses("bad-file", "before row 1,0"):
        house.load([{"date": "2026-01-05", "member": "A", "margin": "x"}] * 5000)
