"""Retractions in journals and over HTTP, what a member sees of them, and those that no command would have made."""

import json
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import pytest
from house import House, write_csv
from intraday import DAY, approved, breach_at, charged
from retracting import last, retract, retract_by_all
from serving import Site

from clearledger import Refusal
from clearledger.commands.context import Context, NetWriter, Request
from clearledger.commands.retraction import retraction_of
from clearledger.projections.audit.views import all_views

DEPOSIT = {"date": DAY, "member": "M", "deposit": 5}


def test_a_journal_retracts_by_position_and_by_file_and_a_second_run_adds_nothing(house):
    (member,) = house.members("M").positions
    file = write_csv([DEPOSIT]).name
    lines = [
        {"command": "import", "file": file},
        {"command": "import", "file": file, "retract": "A slip"},
        {"command": "retract", "position": member, "reason": "A slip"},
        {"command": "retract", "position": [member + 2, member + 3], "reason": "They were right"},
    ]
    Path("journal.jsonl").write_text("\n".join(map(json.dumps, lines)), encoding="utf-8")
    house.apply("journal.jsonl", dry_run=True)
    assert [len(each.positions) for each in house.apply("journal.jsonl")] == [1, 1, 1, 2]
    assert [each.positions for each in house.apply("journal.jsonl")] == [()] * 4
    assert house.load([DEPOSIT]).positions == ()


def test_over_http_it_needs_the_entrys_role_and_takes_files(house):
    house.members("M")
    house.load([DEPOSIT])
    (excluded,) = house.do("day exclude", date=DAY, data="daily", reason="Why").positions
    body = {"position": excluded, "reason": "A slip"}
    with Site() as site:
        clerk = site.holder("operations")
        assert clerk.post("/commands/retract", json=body).status_code == 403
        assert site.holder("frm-officer").post("/commands/retract", json=body).json()["positions"]
        upload = {"file": ("deposits.csv", write_csv([DEPOSIT]).read_bytes())}
        assert "retracted" in clerk.post("/commands/import", files=upload, data={"retract": "A slip"}).text
        refused = site.holder("administrator").post("/commands/retract", json=body | {"position": 1})
        assert (refused.status_code // 100, refused.json()["code"]) == (4, "not-retractable")


def test_a_member_sees_its_own_retractions_without_reasons_and_nothing_of_others(past):
    charged(past).members("OTHER")
    past.accounts("OTHER", "THEIRS")
    secret = {"reason": "Confidential"}
    retract(past, *past.do("call issue", breach=breach_at(past)).positions, **secret)
    retract(past, *past.load([DEPOSIT, DEPOSIT | {"member": "OTHER", "deposit": 7654321}]).positions, **secret)
    retract(past, *past.do("account transfer", account="THEIRS", to="M", effective=DAY, **secret).positions, **secret)
    retract(past, *past.do("member elect", member="OTHER", election="execution-only", effective=DAY).positions)
    approved(past, member="M", factor=2)
    retract_by_all(past, last(past, "override.approved"))
    with Site() as site:
        member = site.holder("member", member="M")
        times = {"as_of": past.at}
        texts = [member.get("/history").text]
        for name, view in all_views().items():
            texts.append(member.get(f"/views/{name}", params=times).text)
            with suppress(Refusal):
                keys = [view.key_of(row) for row in site.show(name, **times).rows[:3]]
                texts += [member.get(f"/explain/{name}", params=times | {"key": key}).text for key in keys]
        own = [row["what"] for row in member.get("/history", params={"kind": "repair"}).json()["rows"]]
    seen = "\n".join(texts)
    assert [word for word in ("Confidential", "OTHER", "7,654,321", "7654321") if word in seen] == []
    assert "called from account X" in own[0]
    assert own[1:] == ["It concerns several members"] * 2


def findings_after_forging(house, actor, position, **changes):
    """Writes a retraction to a copy of the ledger, as a program that skipped the command's checks would."""
    house.close()
    shutil.copy("ledger.db", "copy.db")
    with House("copy.db", new=False) as copy:
        with copy._store.writing() as writer:
            request = Request(actor, "forged", datetime.now(UTC))
            context = Context(NetWriter(writer), None, None, request, "retract")
            context.record(retraction_of(context.log.entry(position)).model_copy(update=changes), reason="Why")
        return [" ".join(map(str, row.values())) for row in copy.verify().tables["rows"].rows]


@pytest.mark.parametrize(
    ("actor", "kind", "along_with", "finding"),
    [
        ("mrwg", "intraday.charges-set", None, "mrwg held no role"),
        ("founder", "user.granted", None, "cannot be retracted"),
        ("ceo", "override.approved", None, "without everyone"),
        ("frm", "intraday.charges-changed", None, "without everyone"),
        ("frm", "override.approved", "intraday.charges-set", "does not go with"),
        ("frm", "intraday.charges-changed", "intraday.charges-set", "was not retracted"),
    ],
)
def test_verify_finds_a_retraction_made_without_the_authority(past, actor, kind, along_with, finding):
    approved(charged(past), "override recommend-parameters", deviations=4)
    along_with = along_with and last(past, along_with)
    (found,) = findings_after_forging(past, actor, last(past, kind), along_with=along_with)
    assert finding in found
