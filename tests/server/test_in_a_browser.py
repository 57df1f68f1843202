"""`clearledger serve --open`, in its own process, and the console in real Chromium."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from freezegun import freeze_time
from house import NOW, write_csv
from playwright.sync_api import expect, sync_playwright

from clearledger import Ledger

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = "gpu", "quic", "background-networking", "component-update", "sync"
MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"
pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not on the path")


@pytest.fixture
def clock(monkeypatch, tmp_path):
    """Playwright's waits need time to pass. Each page here names its own date."""
    monkeypatch.chdir(tmp_path)
    with freeze_time(NOW, tick=True):
        yield


@pytest.fixture
def page(built):
    shutil.copy(built / "ledger.db", "ledger.db")
    command = [sys.executable, "-m", "clearledger", "serve", "--open", "--port", "0", "--actor", "auditor"]
    quiet = os.environ | {"BROWSER": "true", "CLEARLEDGER_LEDGER": "ledger.db"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=quiet) as server, sync_playwright() as driver:
        try:
            link = [server.stdout.readline() for _ in range(2)][1].split()[-1]
            origin = link.partition("/sign-in")[0]
            browser = driver.chromium.launch(executable_path=CHROMIUM, args=[f"--disable-{each}" for each in QUIET])
            opened, fetched = browser.new_page(base_url=origin), []
            opened.on("request", lambda request: fetched.append(request.url))
            opened.goto(link)
            yield opened
            assert [url for url in fetched if not url.startswith(origin)] == []
        finally:
            server.terminate()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def column(page, table, number):
    return page.locator(f"#{table} tbody td:nth-child({number})").all_inner_texts()


def test_an_auditor_goes_from_the_overview_to_a_figure_its_working_and_its_event(page):
    expect(page.get_by_role("heading", level=1)).to_have_text("Overview")
    page.get_by_label("As of").fill("2026-01-15")
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("as_of=2026-01-15"))
    expect(page.locator("figure svg")).to_be_visible()
    follow(page, "M03")
    with Ledger("ledger.db") as ledger:
        recorded, restated = (
            f"{ledger.show('contributions', member='M03', as_of='2026-01-15', restated=each).rows[0]['contribution']:,}"
            for each in (False, True)
        )
    page.locator(".tile", has_text=f"Contribution{recorded}").click()
    expect(page.locator("main")).to_contain_text("Rule 1003(a)")
    page.get_by_label("Figures").select_option("Restated")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("main")).to_contain_text(restated)
    assert recorded != restated
    page.go_back()
    page.locator("main a[href*='/console/events/']").last.click()
    expect(page.locator("dl")).to_contain_text("frm.officer")

    page.goto("/console/views/charges?as_of=2026-02-05")
    follow(page, "Account")
    follow(page, "Account ↑")
    accounts = column(page, "charges", 1)
    assert accounts == sorted(accounts, reverse=True)
    with page.expect_download() as download:
        follow(page, "CSV")
    lines = Path(download.value.path()).read_text(encoding="utf-8-sig").splitlines()
    assert [row["account"] for row in csv.DictReader(lines)] == accounts
    follow(page, "M05-F")
    for label in ("Threshold", "Called", "Central time", "Dollars"):
        expect(page.locator("figure svg")).to_contain_text(label)

    page.goto("/console/views/rules?as_of=2026-02-05")
    first = column(page, "rules", 2)
    follow(page, "Next")
    assert len(first) == 50
    assert column(page, "rules", 2) not in (first, [])
    page.emulate_media(media="print")
    expect(page.locator("nav")).to_be_hidden()


def test_the_other_pages_work_and_markup_stays_text(page):
    with Ledger("ledger.db", actor="founder") as ledger:
        for name in ("Plain", MARKUP):
            new = [{"member": "<i>X</i>", "name": name, "admitted": "2026-01-05"}]
            ledger.import_files(write_csv(new), correct=MARKUP)
    page.goto("/console/member?as_of=2026-02-05")
    for name in ("<i>X</i>", "Its history", None):
        expect(page.locator("main")).to_contain_text(MARKUP)
        assert page.locator("main img, main i, main td b").count() == 0
        if name:
            follow(page, name)

    page.goto("/console/history")
    page.get_by_label("Search").fill("hedge")
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_have_count(1)

    page.goto("/console/contracts?as_of=2021-12-01")
    page.get_by_label("Symbol").first.fill("XONE")
    page.keyboard.press("Enter")
    expect(page.locator("#lineage")).to_contain_text("214 DM")

    page.goto("/console/diff?as_of=2026-01-15&restated=true")
    page.get_by_label("From known at").fill("2026-01-15")
    page.get_by_role("button", name="Compare").click()
    expect(page.locator("main")).to_contain_text("counted a hedge of M03 twice")

    page.goto("/console/replay?as_of=2026-02-05")
    follow(page, "one week")
    page.get_by_label("From month").fill("2026-02")
    page.get_by_role("button", name="Run").click()
    expect(page.locator("main")).to_contain_text("Impact study")

    follow(page, "Verification")
    page.get_by_role("button", name="Verify the whole ledger").click()
    expect(page.locator(".box.good")).to_contain_text("Verified")

    assert page.goto("/console?as_of=soon").status == 422
    expect(page.get_by_role("alert")).to_contain_text("is not a date")
    page.get_by_role("button", name="Sign out").click()
    page.goto("/console/history")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")
