"""A request's work can be stopped part of the way through, and its files are closed before they are deleted."""

import gzip
import io
import shutil
import tempfile
import zipfile
from pathlib import Path

import anyio
import pytest

from clearledger.adapters.http.downloads import ZipDownload
from clearledger.adapters.http.replay import study
from clearledger.adapters.store.store import Store
from clearledger.adapters.store.supervision import Supervisor, WorkStoppedError, supervised

MEMBERS = b"member,name,admitted\nN1,New,2026-11-02\n"
MONTHS = {"from_month": "2026-01", "to_month": "2026-01"}


def test_long_work_stops_after_it_has_begun(site, monkeypatch):
    ledger = site.acting_as(site.signed_in("founder", None))
    layout = Store._layout

    def cancel_once_open(*arguments, **options):
        supervisor.cancelled.set()
        return layout(*arguments, **options)

    monkeypatch.setattr(Store, "_layout", cancel_once_open)
    for work in (
        ledger.verify,
        ledger.report,
        lambda: ledger.export("archive.zip"),
        lambda: ledger.evidence("fund", "evidence.zip", key="key"),
        lambda: study(ledger, "[intraday]\ndeviations = 2", dict(MONTHS)),
    ):
        supervisor = Supervisor()
        with supervised(supervisor), pytest.raises(WorkStoppedError):
            work()
    assert list(Path().glob("*zip*")) == []


@pytest.fixture
def temporary(monkeypatch, tmp_path):
    """The temporary folder, where deleting an open file fails as it does on Windows."""
    if not Path("/proc/self/fd").is_dir():
        pytest.skip("It needs Linux's list of open files.")
    folder = tmp_path / "temporary"
    folder.mkdir()
    rmtree = shutil.rmtree

    def delete_unless_open(path, **options):
        open_files = [each.resolve() for each in Path("/proc/self/fd").iterdir() if each.exists()]
        assert [file for file in open_files if file.is_relative_to(path)] == []
        rmtree(path, **options)

    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(shutil, "rmtree", delete_unless_open)
    return folder


def test_downloads_and_uploads_are_closed_and_then_deleted(site, temporary):
    client = site.client(site.token("founder")[0])
    for path in ("/export?known_at=50", "/evidence/fund"):
        assert zipfile.ZipFile(io.BytesIO(client.get(path).content)).testzip() is None
    assert client.get("/evidence/nothing").is_client_error
    workbook = client.get("/views/users?format=xlsx").content
    for file, status in (
        (("a.csv", MEMBERS), 200),
        (("a.csv.gz", gzip.compress(MEMBERS)), 200),
        (("a.csv.gz", gzip.compress(MEMBERS + b"N2,Bad,never\n")), 422),
        (("a.xlsx", workbook), 422),
    ):
        assert client.post("/commands/import", files={"file": file}).status_code == status
    assert list(temporary.iterdir()) == []


def test_a_download_that_is_broken_off_is_deleted(temporary):
    download = ZipDownload("a.zip", lambda file: file.write_bytes(bytes(3 * 2**20)))

    async def failing(message):
        if message.get("body"):
            raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        anyio.run(download, {"type": "http"}, anyio.sleep_forever, failing)
    assert list(temporary.iterdir()) == []
