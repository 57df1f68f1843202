"""A member's user sees that member's figures, and no other's."""

import re

import pytest
from house import write_csv
from serving import BUSY_DAY

from clearledger.projections.audit.views import all_views

OTHERS = re.compile(r"M0[124-8]|\bG[13-9]\b")


@pytest.fixture
def member(site):
    """M03 shares group G2, and its calls, with M04."""
    return site.holder("member", member="M03")


def figures_of(site, name):
    rows = [
        row
        for view in ("requirements", "charges", "contributions")
        for row in site.show(view, member=name, **BUSY_DAY).rows
    ]
    return {str(value) for row in rows for value in row.values() if re.fullmatch(r"\d{5,}\.\d[1-9]", str(value))}


@pytest.mark.parametrize("restated", [False, True])
def test_no_view_working_or_history_holds_another_members_name_or_figure(site, member, restated):
    times, texts = BUSY_DAY | {"restated": restated}, [member.get("/history", params={"format": "csv"}).text]
    for name, view in all_views().items():
        answer = member.get(f"/views/{name}", params=times)
        texts.append(answer.text)
        if answer.is_success:
            for key in [view.key_of(row) for row in site.show(name, **times).rows][: 40 : 1 if name != "rules" else 99]:
                texts.append(member.get(f"/explain/{name}", params=times | {"key": key}).text)
    seen = "\n".join(texts)
    assert OTHERS.findall(seen) == []
    assert all(figure in seen for figure in figures_of(site, "M03"))
    assert [figure for n in (1, 2, 4, 5, 6) for figure in figures_of(site, f"M0{n}") if figure in seen] == []


def test_their_own_figures_are_those_that_staff_see(site, member):
    staff = site.holder("auditor")
    for view in ("requirements", "contributions", "charges", "movement", "observations"):
        own = member.get(f"/views/{view}", params=BUSY_DAY).json()["rows"]
        assert own == staff.get(f"/views/{view}", params=BUSY_DAY | {"member": "M03"}).json()["rows"] != []


def test_a_groups_call_shows_only_their_part(site, member):
    whole = site.show("calls", group="G2", **BUSY_DAY).rows[0]
    own = member.get("/views/calls", params=BUSY_DAY).json()["rows"][0]
    assert (own["id"], own["amount"], own["paid"]) == (whole["id"], str(whole["parts"]["M03"]), None)


@pytest.mark.parametrize(
    "path",
    [
        "/views/contributions?member={}",
        "/views/charges?account={}-F",
        "/views/observations?account={}-F",
        "/explain/contributions?key={}",
        "/explain/charges?key={}-F",
        "/explain/breaches?key=I-20260205-1210-{}-F",
        "/history?member={}",
        "/history?account={}-F",
    ],
)
def test_an_answer_does_not_tell_whether_another_member_or_account_exists(member, path):
    real, unreal = (member.get(f"{path.format(name)}&as_of=2026-02-05") for name in ("M05", "M99"))
    assert (real.status_code, real.text) == (unreal.status_code, unreal.text)
    assert not real.json().get("rows")


def test_a_reason_is_withheld_and_cannot_be_searched(site, member):
    assert site.history(member="M03", text="hedge").rows
    assert member.get("/history", params={"text": "hedge"}).json()["rows"] == []


def test_a_groups_breach_stays_withheld_after_the_affiliate_is_corrected_out_of_it(site, member):
    (affiliate,) = site.show("members", member="M04").rows
    moved = {name: affiliate[name] for name in ("member", "name", "admitted")} | {"group": "G9"}
    site.import_files(write_csv([moved]), correct="It was sold")
    rows = member.get("/views/breaches").json()["rows"]
    assert {row["amount"] for row in rows if row["group"]} == {None}


def test_the_options_of_an_import_are_withheld_since_they_may_name_other_members(site, member):
    rows = [{"member": "M03", "date": "2026-02-05", "Pledged by M05": "1.00"}]
    (outcome,) = site.import_files(write_csv(rows), column={"deposit": "Pledged by M05"})
    (position,) = outcome.positions
    assert "Pledged by M05" in site.holder("auditor").get("/history", params={"member": "M03"}).text
    history = member.get("/history")
    assert position in [row["position"] for row in history.json()["rows"]]
    assert "Pledged" not in history.text + member.get(f"/events/{position}").text
    assert member.get("/history", params={"text": "Pledged"}).json()["rows"] == []


def test_they_get_their_own_statement_and_no_other(site, member):
    own = member.get("/statement", params={"member": "M03", "month": "2026-02"})
    lines = site.statement("M03", "2026-02").tables["lines"].rows
    assert [row["balance"] for row in own.json()["lines"]] == [str(row["balance"]) for row in lines]
    assert "M04" not in own.text
    for other in ("M04", "nobody"):
        assert member.get("/statement", params={"member": other, "month": "2026-02"}).status_code == 403
