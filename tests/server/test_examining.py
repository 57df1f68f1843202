import io
from zipfile import ZipFile

from clearledger.projections.audit.views import all_views


def test_an_auditor_gets_over_http_what_python_gives(site):
    client = site.holder("auditor")
    period = {"from_month": "2026-01", "to_month": "2026-03"}
    report = client.get("/controls", params=period).json()
    assert [row["subject"] for row in report["exceptions"]] == [
        r["subject"] for r in site.show("exceptions", **period).rows
    ]
    assert "<h2>Finding</h2>" in client.get("/controls", params=period | {"format": "html"}).text
    drawn = client.get("/sample/calls", params={"size": 2, "seed": 9, "by": "amount"}).json()
    assert [row["id"] for row in drawn["rows"]] == [
        r["id"] for r in site.sample("calls", size=2, seed=9, by="amount").rows
    ]
    result = client.post("/query", json={"sql": "SELECT size FROM fund", "as_of": "2026-01-15"}).json()
    assert result["rows"] == [{"size": str(site.show("fund", as_of="2026-01-15").rows[0]["size"])}]
    files = ZipFile(io.BytesIO(client.get("/disclosure", params={"quarter": "2026Q1", "name": "DEMO"}).content))
    assert "DEMO_DataFile_4.4a_2026Q1.csv" in files.namelist()


def test_a_request_cannot_name_a_file_on_the_server(site):
    client = site.holder("auditor")
    for name in ("evidence", "key"):
        assert client.get("/sample/calls", params={"size": 1, "seed": 1, name: "key"}).status_code == 422
    assert client.get("/disclosure", params={"quarter": "2026Q1", "name": "../DEMO"}).status_code == 422
    assert client.get("/checkpoint", params={"timestamp": "anywhere"}).status_code == 422


def test_a_command_records_the_token_that_it_came_with_and_who_issued_that(site):
    client = site.holder("operations")
    assert client.post("/commands/fund/deposit", json={"member": "M01", "amount": "5"}).status_code == 200
    by_name, by_token = site.history(last=2).rows
    (token,) = [row["token"] for row in site.show("tokens").rows if row["user"] == "the.operations"]
    assert (by_name["token"], by_token["token"], by_token["token_issuer"]) == (None, token, "founder")
    assert site.verify().passed


def test_the_console_shows_every_view_of_a_period(site):
    browser = site.browser(site.token("founder")[0])
    for name in (name for name, view in all_views().items() if view.is_of_a_period):
        assert browser.get(f"/console/views/{name}").status_code == 200
