"""The options for reading a file, by every way in: their mapping files, their record, and what a dry run shows."""

import json
import shlex
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from house import cli
from serving import Site

from clearledger.adapters.files import spool

FEED = 'Day,Who,"Up, net=1",Scenario\n2025-10-01 17:10,A,1.234565,base\n'
COLUMN = {"time": "Day", "account": "Who", "risk_increase": "Up, net=1"}
OPTIONS = {"kind": "snapshots", "ignore": "Scenario", "scale": "thousands", "zone": "UTC", "round": True}
MAPPING = """
kind = "snapshots"
ignore = ["Scenario"]
scale = "thousands"
zone = "UTC"
round = true
[column]
time = "Day"
account = "Who"
risk-increase = "Up, net=1"
"""
TYPED = (
    "--kind snapshots --column account=Who --column 'risk_increase=Up, net=1' --column time=Day --ignore Scenario "
    "--scale thousands --zone UTC --round"
)
TIME = datetime(2025, 10, 1, 17, 10, tzinfo=UTC)
READ = TIME, Decimal("1234.57")


def with_feed(ledger):
    Path("m.csv").write_text("member,name,admitted\nM,M,2015-01-02\n")
    Path("a.csv").write_text("account,member,type,opened\nA,M,firm,2015-01-02\n")
    ledger.import_files("m.csv", "a.csv")
    Path("in").mkdir()
    Path("in/feed.csv").write_text(FEED)
    Path("in/feed.toml").write_text(MAPPING)
    return ledger


@pytest.fixture
def fed(house):
    return with_feed(house)


def observed(ledger):
    (row,) = ledger.show("observations", as_of="2025-10-01").rows
    return row["time"], row["raw"]


def journal(**fields):
    Path("in/j.jsonl").write_text(json.dumps({"command": "import", "file": "feed.csv", **fields}))
    return "in/j.jsonl"


WAYS = {
    "typed": lambda _: cli(f"import in/feed.csv --actor founder {TYPED}"),
    "typed mapping": lambda _: cli("import in/feed.csv --actor founder --mapping in/feed.toml"),
    "python": lambda ledger: ledger.import_files("in/feed.csv", column=COLUMN, **OPTIONS),
    "python mapping": lambda ledger: ledger.run("import", file="in/feed.csv", mapping=Path("in/feed.toml")),
    "several mapping": lambda ledger: ledger.import_files("in/feed.csv", "in/feed.csv", mapping="in/feed.toml"),
    "journal": lambda ledger: ledger.apply(journal(column=COLUMN, **OPTIONS)),
    "journal mapping": lambda ledger: ledger.apply(journal(mapping="feed.toml")),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_in_reads_the_file_alike_and_records_how(fed, way):
    WAYS[way](fed)
    assert observed(fed) == READ
    recorded = TYPED + " --mapping feed.toml" * way.endswith("mapping")
    assert fed.history(last=1).rows[0]["options"] == recorded
    assert recorded in cli(f"event {fed.position}").stdout
    assert fed.verify().about["verified"]


def test_a_clean_file_records_no_options(fed):
    assert fed.history(last=1).rows[0]["options"] is None


def test_over_http_columns_are_repeated_and_a_mapping_is_uploaded_and_never_named(house):
    with Site() as site:
        client = with_feed(site).holder("operations")
        file = {"file": ("feed.csv", FEED)}
        for named in ({"files": file, "data": {"mapping": "in/feed.toml"}}, {"json": {"mapping": "in/feed.toml"}}):
            assert "cannot name a file" in client.post("/commands/import", **named).text
        fields = {**OPTIONS, "column": [f"{field}={header}" for field, header in COLUMN.items()], "dry_run": "true"}
        (preview,) = client.post("/commands/import", files=file, data=fields).json()["previews"]
        assert (preview["options"], preview["totals"]) == (TYPED, {"risk_increase": "1234.57"})
        answer = client.post("/commands/import", files=file | {"mapping": ("feed.toml", MAPPING)})
        assert "previews" not in answer.json()
        assert observed(site) == READ


def test_an_option_overrides_the_mapping_and_a_column_overrides_only_its_own_field(fed):
    Path("in/feed.csv").write_text(FEED.replace("Who", "Acct"))
    fed.import_files("in/feed.csv", mapping="in/feed.toml", scale="millions", column={"account": "Acct"})
    assert observed(fed) == (TIME, Decimal("1234565.00"))
    with fed.refuses("bad-file", "--round"):
        fed.import_files("in/feed.csv", mapping="in/feed.toml", round=False, column={"account": "Acct"})


def test_a_mapping_may_say_that_ids_really_differ(fed):
    Path("m.csv").write_text("member,name,admitted\nm,Other,2015-01-02\n")
    Path("ids.toml").write_text('distinct = ["m"]')
    with fed.refuses("bad-file", "--distinct"):
        fed.import_files("m.csv")
    assert fed.import_files("m.csv", mapping="ids.toml")[0].positions


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ('scael = "millions"', "bad-value", "no key 'scael'. Did you mean scale?"),
        ('[columns]\ndate = "Day"', "bad-value", "Did you mean column?"),
        ('correct = "Always"', "bad-value", "no key 'correct'"),
        ('mapping = "bad.toml"', "bad-value", "no key 'mapping'"),
        ('scale = "lakhs"', "bad-value", "bad.toml"),
        ("[column]\ndate = 1", "bad-value", "as text"),
        ('column = ["date"]', "bad-value", "is not FIELD=HEADER"),
        ("scale = millions", "bad-file", "line 1"),
    ],
)
def test_a_bad_mapping_file_is_refused(fed, text, code, words):
    Path("bad.toml").write_text(text)
    with fed.refuses(code, words):
        fed.import_files("in/feed.csv", mapping="bad.toml")


def test_files_imported_together_each_take_the_headers_that_they_have(house):
    Path("d.csv").write_text("date,CM,IM\n2025-10-01,M,5\n")
    Path("v.csv").write_text("date,member,volume\n2025-10-01,M,7\n")
    Path("m.csv").write_text("CM,name,admitted\nM,M,2015-01-02\n")
    with house.refuses("bad-file", "no column is called 'Short'"):
        house.import_files("d.csv", "v.csv", "m.csv", column={"member": "CM", "margin": "IM", "shortfall": "Short"})
    outcomes = house.import_files("d.csv", "v.csv", "m.csv", column={"member": "CM", "margin": "IM"}, dry_run=True)
    assert [each.preview["totals"] for each in outcomes] == [{}, {"margin": 5}, {"volume": 7}]
    assert not any(each.notes for each in outcomes)


def test_a_changed_mapping_makes_another_import(fed):
    lines = journal(mapping="feed.toml")
    fed.apply(lines)
    assert fed.apply(lines)[0].message == "Applied before."
    Path("in/feed.toml").write_text(MAPPING.replace("thousands", "millions"))
    with fed.refuses("contradiction", "1234565.00"):
        fed.apply(lines)
    Path("in/feed.toml").unlink()
    assert fed.apply(lines)[0].message == "Applied before."


def test_a_key_is_not_good_for_another_mapping_or_option(fed):
    asked = {"mapping": "in/feed.toml", "idempotency_key": "k"}
    first = fed.import_files("in/feed.csv", **asked)
    assert fed.import_files("in/feed.csv", **asked)[0].positions == first[0].positions
    for other in ({"scale": "dollars"}, {"round": False}):
        with fed.refuses("key-reused"):
            fed.import_files("in/feed.csv", **other, **asked)
    Path("in/feed.toml").write_text(MAPPING.replace("UTC", "Europe/London"))
    with fed.refuses("key-reused"):
        fed.import_files("in/feed.csv", **asked)


def test_a_journal_line_and_a_key_have_the_ids_that_the_first_release_gave_them(house):
    Path("m.csv").write_bytes(b"member,name,admitted\nA,A,01/02/2020\n")
    Path("n.csv").write_bytes(b"member,name,admitted\nB,B,2020-01-02\n")
    Path("j.jsonl").write_text('{"command": "import", "file": "m.csv", "dates": "day-first"}')
    house.apply("j.jsonl")
    house.import_files("n.csv", "m.csv", dates="day-first", idempotency_key="k")
    assert [row["command_id"] for row in house.history(last=2).rows] == [
        "d8f7e8d8a2e16fde-500d1f7fb92afe7a-b20d6c07b3a5f34d-b20d6c07b3a5f34d",
        "key:ea8fa509a6102e1a7210ea9dd71d8014:d3f7f1d9be3857bd9797e62cc5634754",
    ]


def test_convert_takes_columns_and_a_mapping(house):
    house.load([{"symbol": "XMPL  260320C00050000", "underlying": "XMPL", "listed": "2025-01-02"}])
    Path("p.csv").write_text("Our OSI,Held Qty\nXMPL  260320C00050000,3\n")
    Path("p.toml").write_text('column = {symbol = "Our OSI"}')
    words = "convert p.csv --from 2025-10-01 --to 2025-10-02 --format json"
    suggested = cli(words).stderr.partition("add: ")[2]
    assert shlex.split(suggested) == ["--column", "symbol=Our OSI", "--column", "quantity=Held Qty"]
    for options in (suggested, "--mapping p.toml --column 'quantity=Held Qty'"):
        (row,) = json.loads(cli(f"{words} {options}").stdout)["rows"]
        assert int(row["quantity"]) == 3


def test_a_dry_run_shows_each_column_the_first_rows_and_the_totals(fed):
    before = fed.position
    shown = cli("import in/feed.csv --mapping in/feed.toml --dry-run --actor founder").stdout
    lines = [" ".join(line.split()) for line in shown.splitlines()]
    assert "Day time times in UTC" in lines
    assert "Up, net=1 risk_increase thousands of dollars, rounded to the cent 1,234.57" in lines
    assert "Scenario ignored" in lines
    assert "2 2025-10-01 12:10 A 1,234.57" in lines
    assert fed.position == before


def test_a_preview_covers_every_part_of_a_large_file(fed, monkeypatch):
    monkeypatch.setattr(spool, "SHEET_ROWS", 2)
    days = [10, 9, 8, 7, 6, 3, 2, 1]
    rows = "".join(f"2025-10-{day:02} 12:10,A,{day}.01\n" for day in days)
    Path("s.csv").write_text(f"time,account,risk_increase\n{rows}")
    preview = fed.import_files("s.csv", dry_run=True)[0].preview
    assert (preview["rows"], preview["totals"]) == (8, {"risk_increase": Decimal("46.08")})
    assert [row["time"].day for row in preview["first_rows"]] == days[:5]


def test_a_total_too_large_for_64_bits_is_exact(fed):
    rows = "2025-10-01,M,9999999999999.99\n" * 10_000
    Path("d.csv").write_text(f"date,member,margin\n{rows}")
    assert fed.import_files("d.csv", dry_run=True)[0].preview["totals"] == {"margin": Decimal("99999999999999900")}
