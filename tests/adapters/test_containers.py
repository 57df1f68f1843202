"""Zip files, folders and unusual Parquet give a result, or a refusal with the true cause."""

import bz2
import gzip
import io
import random
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
import pytest
from house import ROOT

from clearledger import Refusal
from clearledger.adapters.files import limits
from clearledger.adapters.files.opening import digest_of
from clearledger.adapters.files.reader import LocalFiles
from clearledger.commands.sheets.layout import ReadOptions

DAILY = b"date,member,margin\n2025-10-01,A,1.25\n"
# Both files in tests/data were written by PyArrow, and hold this instant. Polars can write neither.
NOON = datetime.fromisoformat("2026-01-15T12:10-06:00")


def read(name, **options):
    (sheet,) = LocalFiles().read(str(name), ReadOptions(**options), lambda *_: None)
    return sheet


def refusal(name):
    with pytest.raises(Refusal) as caught:
        read(name)
    return str(caught.value)


def zipped(members):
    data = io.BytesIO()
    with ZipFile(data, "w", ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def parquet(**columns):
    data = io.BytesIO()
    pl.DataFrame(columns).write_parquet(data)
    return data.getvalue()


def saved(data, name="file"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(data)
    return name


@pytest.mark.parametrize(
    "data",
    [
        zipped({"daily.csv": DAILY}),
        zipped({"out/": "", "out/daily.csv": DAILY, "__MACOSX/out/._daily.csv": "x", "out/.DS_Store": "x"}),
        zipped({"../daily.csv.gz": gzip.compress(DAILY)}),
        gzip.compress(zipped({"daily.csv": DAILY})),
        zipped({"daily/date=2025-10-01/0.parquet": parquet(member=["A"], margin=[1.25])}),
    ],
    ids=range(5),
)
def test_the_one_table_in_a_zip_file_is_read(data):
    sheet = read(saved(data))
    assert (sheet.coded["date"].tolist(), sheet.hundredths["margin"].tolist()) == ([date(2025, 10, 1)], [125])
    assert LocalFiles().header_of("file", ReadOptions()).kind.name == "daily"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"a.csv": DAILY, "b.csv": DAILY}), "holds 2 files: 'a.csv' and 'b.csv'"),
        (zipped({}), "no file in it"),
        (zipped({"a.csv": DAILY})[:-9], "cut short"),
        (zipped({"a.csv": DAILY}).replace(b"\x14\0\0\0\x08\0", b"\x14\0\x01\0\x08\0"), "password"),
        (zipped({"a.csv": DAILY}).replace(b"\x14\0\0\0\x08\0", b"\x14\0\0\0\x09\0"), "Deflate64"),
        (zipped({"manifest.json": "", "events.jsonl": ""}), "restore"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(DAILY)))), "packed more than 3 times"),
        (bz2.compress(DAILY), "bzip2"),
        (b"%PDF-1.7", "PDF"),
    ],
    ids=range(9),
)
def test_any_other_archive_is_refused_with_the_cause(data, cause):
    assert cause in refusal(saved(data))


def test_a_zip_file_has_the_limit_of_a_gzipped_one(monkeypatch):
    monkeypatch.setattr(limits, "_ALWAYS_UNPACKED", 1000)
    assert "unpacks to over" in refusal(saved(zipped({"a.csv": DAILY + b"\n" * 10**6})))


@pytest.mark.parametrize("name", ["int96", "half-hour-zone"])
def test_a_time_in_parquet_is_the_instant_that_was_written(name, capfd):
    assert read(ROOT / f"tests/data/{name}.parquet").coded["time"].tolist() == [NOON]
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "account", [pl.Series([b"X"]), pl.Series(["X"], dtype=pl.Categorical), pl.Series(["X"], dtype=pl.Enum(["W", "X"]))]
)
def test_bytes_and_dictionaries_are_text(account):
    amount = pl.Series([Decimal("5.25")], dtype=pl.Decimal(38, 30))
    sheet = read(saved(parquet(time=[str(NOON)], account=account, risk_increase=amount)))
    assert (sheet.coded["account"].tolist(), sheet.hundredths["risk_increase"].tolist()) == (["X"], [525])


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ({"account": [["X"]]}, "column account: it holds lists or records"),
        ({"account": [b"\xff"]}, "column account: it holds bytes that are not UTF-8"),
        ({"time": [timedelta(1)]}, "column time: it holds lengths of time"),
        ({"time": pl.Series([2**62]).cast(pl.Datetime("ms", "UTC"))}, "row 2, column time: 'a date outside"),
    ],
)
def test_a_column_of_the_wrong_type_is_named(column, cause, capfd):
    assert cause in refusal(saved(parquet(**{"time": [str(NOON)], "account": ["X"], "risk_increase": [1]} | column)))
    assert capfd.readouterr().err == ""


def test_damaged_parquet_never_prints_a_panic(capfd):
    sound = parquet(time=[str(NOON)] * 3, account=list("XYZ"), risk_increase=[1, 2, 3])
    dice = random.Random(1)
    refused = 0
    for _ in range(40):
        data = bytearray(sound)
        data[dice.randrange(4, len(data))] = dice.randrange(256)
        try:
            read(saved(data))
        except Refusal:
            refused += 1
    assert refused
    assert capfd.readouterr().err == ""


def test_a_page_that_counts_less_than_no_values_is_refused_before_it_can_abort_the_process():
    sound = (ROOT / "tests/data/int96.parquet").read_bytes()
    # These bytes begin a page's header, with a count of 1. Thrift writes -48 as 0x5f.
    damaged = sound.replace(b"\x2c\x15\x02\x15\x10", b"\x2c\x15\x5f\x15\x10")
    assert "damaged" in refusal(saved(damaged))


def test_a_folder_of_parquet_is_one_table_with_its_partitions_as_columns():
    saved(parquet(member=["A"], margin=[1]), "daily/date=2025-10-01/part-0.parquet")
    saved(parquet(margin=[2.5], member=["A"]), "daily/date=2025-10-02/part-0.parquet")
    for clutter in ("_SUCCESS", "date=2025-10-01/.part-0.parquet.crc"):
        saved(b"", f"daily/{clutter}")
    sheet = read("daily")
    assert sheet.coded["date"].tolist() == [date(2025, 10, 1), date(2025, 10, 2)]
    assert sheet.hundredths["margin"].tolist() == [100, 250]
    assert read("daily/date=2025-10-02/part-0.parquet").coded["date"].tolist() == [date(2025, 10, 2)]
    Path("daily/date=2025-10-02").rename("daily/date=2025-10-03")
    assert digest_of(Path("daily")) != sheet.digest


def test_a_folder_that_is_not_one_table_is_refused():
    Path("daily").mkdir()
    assert "no file in it" in refusal("daily")
    saved(parquet(date=["2025-10-01"], member=["A"], margin=[1]), "daily/a.parquet")
    saved(parquet(date=["2025-10-01"], member=["A"], volume=[1]), "daily/b.parquet")
    assert "only one has margin and volume" in refusal("daily")
    saved(DAILY, "daily/c.csv")
    assert "c.csv in it is not a Parquet file" in refusal("daily")
