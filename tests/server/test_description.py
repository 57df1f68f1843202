"""The OpenAPI description is true of real responses, and a client generated from it works."""

import io
import json
import shutil
import subprocess
import sys
from contextlib import chdir
from datetime import date
from decimal import Decimal
from importlib import import_module
from zipfile import ZipFile

import pytest
from house import ROOT
from jsonschema import Draft202012Validator
from serving import BUSY_DAY, Site

from clearledger import Ledger
from clearledger.projections.audit.timeline import has_timeline
from clearledger.projections.audit.views import all_views

MEMBERS = b"member,name,admitted\nM77,A new member,2026-01-02\n"
PROPOSAL = (ROOT / "examples/proposal-first-filed.toml").read_text(encoding="utf-8")
NEEDED = {
    "lineage": {"symbol": "BX"},
    "exercise": {"symbol": "BX", "prices": "BX=31,PJT=22", "as_of": "2015-10-05"},
    "notice": {"action": "aapl-2014-7for1"},
}


@pytest.fixture(scope="module")
def folder(built, tmp_path_factory):
    folder = tmp_path_factory.mktemp("described")
    shutil.copy(built / "ledger.db", folder)
    return folder


@pytest.fixture(scope="module")
def http(folder):
    with chdir(folder), Site() as site:
        site.server.key = folder / "key"
        yield site.client(site.token("founder")[0])


@pytest.fixture(scope="module")
def description(http):
    return http.get("/openapi.json").json()


def operations(description):
    return {(method, path): each for path, own in description["paths"].items() for method, each in own.items()}


def closed(schema):
    """The same schema, made to refuse any field that it does not describe."""
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(value) for key, value in schema.items()}
    if schema.get("type") == "object" and "properties" in schema:
        inner["additionalProperties"] = False
    return inner


def test_every_operation_has_a_typed_response(description):
    for (method, path), operation in operations(description).items():
        content = operation["responses"]["200"]["content"]
        assert content, path
        for media_type, described in content.items():
            if media_type == "application/json":
                name = described["schema"]["$ref"].rpartition("/")[2]
                assert description["components"]["schemas"][name]["properties"], (method, path)
            else:
                assert described["schema"]["type"] == "string", (method, path)


def real_responses(http, folder):
    """Each is paired with the path under which it is described."""

    def get(path, **query):
        return path, http.get(path, params=query)

    def post(path, **body):
        return path, http.post(path, json=body)

    for name in all_views():
        yield get(f"/views/{name}", **BUSY_DAY | {"page_size": 20} | NEEDED.get(name, {}))
        yield get(f"/sample/{name}", **BUSY_DAY | {"size": 2, "seed": 1} | NEEDED.get(name, {}))
    with Ledger(folder / "ledger.db") as ledger:
        for name, view in all_views().items():
            if has_timeline(view) and name != "panels":
                rows = ledger.show(name, **BUSY_DAY).rows or ledger.show(name).rows
                yield get(f"/timeline/{name}", key=view.key_of(rows[0]) if view.key else "", from_month="2026-02")
    yield get("/statement", member="M03", month="2026-02")
    yield get("/controls", from_month="2026-01")
    yield post("/query", sql="SELECT * FROM fund")
    yield get("/health")
    yield get("/history", limit=30)
    yield get("/events", limit=30)
    yield get("/events", kind="fund.allocated", bulk=True, limit=1)
    yield get("/explain/contributions", key="M03", **BUSY_DAY)
    yield get("/diff/calls", from_as_of="2026-01-14", **BUSY_DAY)
    yield get("/report", views="fund,calls,terms", **BUSY_DAY)
    sized = http.get("/history", params={"kind": "fund.sized"}).json()["rows"][-1]["position"]
    yield "/events/{position}", http.get(f"/events/{sized}")
    months = {"from_month": "2026-02", "to_month": "2026-02"}
    yield post("/replay", proposal=PROPOSAL, sweep="intraday.deviations=2", limits="member_rise=10%", **months)
    checkpoint = http.get("/checkpoint").text
    yield post("/proofs", checkpoint=checkpoint, position=sized)
    yield post("/proofs", checkpoint=checkpoint, since=checkpoint)
    yield post("/verify")
    yield post("/tokens", user="auditor")
    yield post("/commands/fund/increase", amount="5", until="2026-12-20", reason="Volatility", dry_run=True)
    yield "/commands/import", http.post("/commands/import?dry_run=true", files={"file": ("m.csv", MEMBERS)})
    yield get("/views/fund", as_of="soon")


def test_real_responses_have_just_the_fields_and_types_that_are_described(http, description, folder):
    components = closed(description["components"])
    # The demo has never had a panel.
    tried = {"#/components/schemas/PanelsTimeline"}
    for path, response in real_responses(http, folder):
        responses = description["paths"][path][response.request.method.lower()]["responses"]
        content = responses.get(str(response.status_code), responses["default"])["content"]
        schema = content[response.headers["content-type"]]["schema"]
        faults = Draft202012Validator(schema | {"components": components}).iter_errors(response.json())
        assert [f"{path} {fault.json_path}: {fault.message}" for fault in faults] == []
        tried.add(schema["$ref"])
    answers = [each["responses"]["200"]["content"].get("application/json") for each in operations(description).values()]
    assert tried == {each["schema"]["$ref"] for each in answers if each} | {"#/components/schemas/Problem"}


def test_a_download_has_a_media_type_that_is_described(http, description):
    urls = {f"/views/fund?format={form}": "/views/fund" for form in ("csv", "xlsx", "html", "parquet")}
    urls |= {"/checkpoint": "/checkpoint", "/export?known_at=5": "/export"}
    urls["/disclosure?quarter=2026Q1&name=DEMO"] = "/disclosure"
    urls["/evidence/fund?as_of=2026-01-15"] = "/evidence/{decision}"
    for url, path in urls.items():
        described = description["paths"][path]["get"]["responses"]["200"]["content"]
        assert http.get(url).headers["content-type"].partition(";")[0] in described, url
        assert ("application/json" in described) == (path == "/views/fund")


def test_a_generated_client_reads_pages_uploads_and_downloads(http, description, tmp_path, monkeypatch):
    (tmp_path / "openapi.json").write_text(json.dumps(description))
    settings = "post_hooks: []\ncontent_type_overrides: {application/zip: application/octet-stream}\n"
    (tmp_path / "settings.yml").write_text(settings)
    options = "--path openapi.json --config settings.yml --meta none --output-path generated --fail-on-warning"
    subprocess.run([sys.executable, "-m", "openapi_python_client", "generate", *options.split()], check=True)
    assert len(list(tmp_path.glob("generated/api/*/[a-z]*.py"))) == len(operations(description))
    monkeypatch.syspath_prepend(tmp_path)
    client = import_module("generated").AuthenticatedClient("https://testserver", "").set_httpx_client(http)
    models = import_module("generated.models")

    def call(operation, **arguments):
        return import_module(f"generated.api.{operation}").sync(client=client, **arguments)

    page = call("views.views_contributions", as_of="2026-01-15")
    fund = call("views.views_fund", as_of="2026-01-15").rows[0]
    assert sum(Decimal(row.contribution) for row in page.rows) == Decimal(fund.size)
    assert page.as_of.date() == date(2026, 1, 15)
    terms = call("views.views_terms", symbol="BX", as_of="2015-10-05").rows[0]
    assert (terms.deliverable[0].security, terms.deliverable[0].quantity) == ("BX", "100")
    assert [event.position for event in call("history.events", after=3, limit=2).rows] == [4, 5]
    assert call("workings.explain_contributions", key="M03", as_of="2026-01-15").working.steps[0].label

    upload = import_module("generated.types").File(io.BytesIO(MEMBERS), "members.csv")
    imported = call("commands.commands_import", body=models.CommandsImportBody(file=[upload], dry_run=True))
    assert (imported.dry_run, imported.previews[0].rows) == (True, 1)
    grant = models.CommandsUserGrantBody.from_dict({"user": "newcomer", "role": "auditor"})
    assert len(call("commands.commands_user_grant", body=grant, idempotency_key="once").positions) == 1

    assert "manifest.json" in ZipFile(call("proof.export", known_at="5").payload).namelist()
    assert call("proof.checkpoint").startswith("clearledger/")
    assert call("views.views_fund", as_of="soon").code == "bad-value"
