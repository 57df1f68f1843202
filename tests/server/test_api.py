import csv
import io
import json
from pathlib import Path

import pytest
from house import ROOT, cli
from serving import BUSY_DAY

from clearledger import Ledger

SIZE = {"month": "2026-11", "amount": "50000000000.01"}
MEMBERS = b"member,name,admitted\nN1,New,2026-11-02\n"


def test_a_view_its_working_and_a_diff_are_what_the_command_line_gives(site):
    client, times = site.holder("auditor"), "--as-of 2026-01-15 --known-at 1000 --restated --format json"
    query = {"as_of": "2026-01-15", "known_at": 1000, "restated": "true"}
    shown = client.get("/views/contributions", params=query).json()
    assert shown == json.loads(cli(f"show contributions {times}").stdout) | {"total": 8, "next": None}
    working = client.get("/explain/contributions", params=query | {"key": "M03"}).json()
    assert working == json.loads(cli(f"explain contributions M03 {times}").stdout)
    changed = client.get("/diff/contributions", params=query | {"from_known_at": "2026-01-15"}).json()
    assert changed == json.loads(cli(f"diff contributions --from-known-at 2026-01-15 {times}").stdout)
    assert changed["rows"]


@pytest.mark.parametrize("path", ["/views/users?page_size=7&sort=-user", "/history?limit=700"])
def test_pages_hold_every_row_once_whatever_is_recorded_meanwhile(site, path):
    client, rows = site.holder("auditor"), []
    expected = site.history().rows if "history" in path else site.show("users").rows
    while path:
        page = client.get(path).json()
        rows, path = rows + page["rows"], page["next"]
        site.run("user grant", user=f"zz{len(rows)}", role="auditor")
    assert len(rows) == len(expected) == len({json.dumps(row) for row in rows}) > len(page["rows"])


def test_a_download_has_every_row(site):
    got = site.holder("auditor").get("/views/charges", params=BUSY_DAY | {"format": "csv", "page_size": 1})
    assert len(list(csv.DictReader(io.StringIO(got.text)))) == len(site.show("charges", **BUSY_DAY).rows) > 1


def test_the_actor_is_whoever_holds_the_token(site):
    client = site.holder("frm-officer")
    assert client.post("/commands/fund/size", json=SIZE | {"actor": "founder"}).status_code == 422
    assert client.post("/commands/fund/size?actor=founder", json=SIZE).status_code == 422
    before = site.position
    assert client.post("/commands/fund/size?dry_run=true", json=SIZE | {"dry_run": False}).is_success
    assert site.position == before
    assert client.post("/commands/fund/size", content='{"month": "2026-11", "amount": 50000000000.01}').is_success
    assert site.history(last=1).rows[0]["actor"] == "the.frm-officer"
    assert "50,000,000,000.01" in site.history(last=1).rows[0]["what"]


def test_a_refusal_is_a_problem_with_our_code(site):
    client = site.holder("frm-officer")
    refused = client.post("/commands/fund/size", json={"month": "2026-01", "amount": 5})
    assert refused.headers["content-type"] == "application/problem+json"
    assert {name: refused.json()[name] for name in ("type", "status", "code")} == {
        "type": "urn:clearledger:refusal:already-decided",
        "status": 409,
        "code": "already-decided",
    }
    for body in (b"[]", b"{", b"\xff", b"[" * 100_000, b'{"month": "\\ud800"}', b'{"self": 1}'):
        assert client.post("/commands/fund/size", content=body).json()["code"] == "bad-value"
    for path, status in (("/views/nothing", 404), ("/views/fund?asof=1", 422), ("/events/0", 404), ("/tokens", 405)):
        assert client.get(path).json()["status"] == status


def test_an_idempotency_key_is_carried_out_once_and_refused_with_other_content(site):
    client, key = site.holder("frm-officer"), {"Idempotency-Key": "one"}
    again = SIZE | {"month": "2026-01", "reason": "A correction"}
    first = client.post("/commands/fund/size", json=again, headers=key).json()
    site.run("fund size", month="2026-01", amount=7, reason="Another")
    before = site.position
    assert client.post("/commands/fund/size", json=again, headers=key).json()["positions"] == first["positions"]
    assert client.post("/commands/fund/size", json=SIZE, headers=key).json()["code"] == "key-reused"
    assert site.position == before
    assert site.client(site.token("frm.officer")[0]).post("/commands/fund/size", json=SIZE, headers=key).is_success


def test_a_key_is_the_same_with_or_without_quotes_even_if_it_was_recorded_with_them(site):
    client = site.client(site.token("founder")[0])

    def sent(user, key):
        body = {"user": user, "role": "auditor"}
        return client.post("/commands/user/grant", json=body, headers={"Idempotency-Key": key}).json()

    first = site.run("user grant", user="ann", role="auditor", idempotency_key='a"b')
    assert sent("ann", r'"a\"b"')["positions"] == sent("ann", 'a"b')["positions"] == list(first.positions)
    kept_quotes = site.run("user grant", user="bob", role="auditor", idempotency_key='"two"')
    assert sent("bob", '"two"')["positions"] == list(kept_quotes.positions)
    assert sent("cy", '"two"')["code"] == "key-reused"
    assert sent("cy", '""')["code"] == "bad-value"


def test_head_never_runs_a_command_and_is_listed_where_it_is_allowed(site):
    client = site.holder("frm-officer")
    assert client.head("/commands/fund/size").status_code == 405
    assert client.post("/views/fund").headers["allow"] == "GET, HEAD"
    assert site.client().head("/views/fund").status_code == 401


def test_files_are_uploaded_and_never_named(site, tmp_path):
    client, before = site.holder("operations"), site.position
    Path("members.csv").write_bytes(MEMBERS)
    for path, body in (
        ("/commands/import", {"file": "members.csv"}),
        ("/replay", {"proposal": "key", "from_month": "2026-01", "to_month": "2026-01"}),
        ("/verify", {"checkpoint": str(tmp_path / "members.csv"), "key": "key.pub"}),
    ):
        answer = client.post(path, json=body)
        assert not answer.is_success or not answer.json()["verified"]
        assert "N1" not in answer.text
    bad = client.post("/commands/import", files=[("file", ("a.csv", MEMBERS)), ("file", ("b.csv", b"member\n"))])
    assert (bad.status_code, site.position) == (422, before)
    assert "clearledger-" not in bad.text
    assert client.post("/commands/import", files={"file": ("../../new.csv", MEMBERS)}).is_success
    assert site.history(last=1).rows[0]["source"].startswith("new.csv")


def test_a_request_over_the_limit_is_refused_whether_or_not_it_says_its_length(site):
    client, site.server.largest_upload = site.holder("operations"), 2000
    assert client.post("/commands/import", files={"file": ("a.csv", MEMBERS * 100)}).status_code == 413
    assert client.post("/verify", content=iter([b" " * 2**19] * 3)).json()["code"] == "too-large"


def test_a_token_is_stored_only_as_a_hash_and_ends_when_it_expires_or_is_revoked(site, clock):
    issuing = site.holder("administrator")
    short, long = (issuing.post("/tokens", json={"user": "auditor", "days": n}).json()["token"] for n in (1, 2))
    assert short[-64:].encode() not in b"".join(path.read_bytes() for path in Path().glob("ledger.db*"))

    def opens():
        return [site.client(token).get("/views/fund").is_success for token in (short, long, f"{long[:-8]}00000000")]

    assert opens() == [True, True, False]
    clock.tick(24 * 3600)
    assert opens() == [False, True, False]
    assert issuing.post("/commands/user/revoke-token", json={"user": "auditor"}).is_success
    assert opens() == [False, False, False]
    assert site.explain("tokens", long.split("_")[1]).working.steps
    assert site.verify().passed


def test_proofs_evidence_and_the_export_check_out_elsewhere(site):
    client = site.holder("auditor")
    Path("kept").write_text(checkpoint := client.get("/checkpoint").text, encoding="utf-8")
    Path("proof.json").write_text(client.post("/proofs", json={"checkpoint": checkpoint, "position": 831}).text)
    Path("pack.zip").write_bytes(client.get("/evidence/charges", params=BUSY_DAY).content)
    Path("log.zip").write_bytes(client.get("/export").content)
    for file in ("proof.json", "pack.zip"):
        assert cli(f"verify {file} --key key.pub --ledger none.db").exit_code == 0
    with Ledger("copy.db") as copy:
        copy.restore("log.zip")
    assert cli("verify --checkpoint kept --key key.pub --ledger copy.db").exit_code == 0
    assert client.post("/verify", json={"checkpoint": checkpoint, "key": Path("key.pub").read_text()}).json()[
        "verified"
    ]


def test_other_facts_are_uploaded_and_never_named(site):
    client = site.holder("auditor")
    months = {"from_month": "2026-02", "to_month": "2026-02"}
    Path("what-if.csv").write_bytes((ROOT / "examples/what-if-stress.csv").read_bytes())
    served = client.post(
        "/replay/with-files", data=months, files={"file": ("what-if.csv", Path("what-if.csv").read_bytes())}
    )
    assert served.json() == json.loads(
        cli("replay --with what-if.csv --from 2026-02 --to 2026-02 --format json").stdout
    )
    for named in ({"with_files": ["what-if.csv"]}, {"readings": True, "mapping": "key"}):
        assert "cannot name a file" in client.post("/replay", json=months | named).text


def test_a_replay_is_the_study_that_the_command_line_makes(site):
    Path("proposal.toml").write_text(proposal := "[intraday]\nlookback_days = 5\n")
    asked = {"proposal": proposal, "from_month": "2026-02", "to_month": "2026-02"}
    served = site.holder("auditor").post("/replay", json=asked).json()
    assert served == json.loads(cli("replay proposal.toml --from 2026-02 --to 2026-02 --format json").stdout)


def test_a_ledger_that_fails_is_not_described_to_callers(site):
    site.close()
    Path("ledger.db").unlink()
    failed = site.client().get("/health")
    assert failed.status_code == 503
    assert "ledger.db" not in failed.text


def test_extreme_json_is_refused(site):
    client = site.holder("frm-officer")
    for value in ("1e999999999", '"1e-999999999"', "9" * 5000, "NaN", "[" * 5000):
        body = f'{{"month": "2026-03", "reason": "Why", "amount": {value}}}'
        answer = client.post("/commands/fund/size", content=body, headers={"content-type": "application/json"})
        assert answer.json()["code"] == "bad-value"
