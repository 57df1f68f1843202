import logging
from pathlib import Path

import pytest
from house import House

from clearledger.adapters.http import request_log

RECOMMEND = {"month": "2026-02", "account": "M03-F", "amount": "99000000", "reason": "It is too low"}


def posted(client, command, **fields):
    return client.post(f"/commands/{command.replace(' ', '/')}", json=fields)


def separation_faults(site):
    return [row["detail"] for row in site.show("exceptions", control="duties-separated").rows]


def test_a_chain_on_one_administrators_tokens_is_reported(site):
    assert posted(site.holder("frm-officer"), "override recommend", **RECOMMEND).status_code == 200
    assert posted(site.holder("model-risk"), "override review", override="O2").status_code == 200
    assert posted(site.holder("ceo-office"), "override approve", override="O2").status_code == 200
    (fault,) = separation_faults(site)
    assert "founder issued the token with which the.frm-officer took" in fault


def test_a_ledger_can_refuse_that_and_a_role_that_someone_grants_to_themselves(site):
    site.run("user grant", user="deputy", role="administrator")
    site.run("user separate-duties", enforce="yes", reason="Our policy")
    assert posted(site.holder("frm-officer"), "override recommend", **RECOMMEND).status_code == 200
    assert posted(site.holder("model-risk"), "override review", override="O2").json()["code"] == "same-person"
    with House(new=False) as house:
        with house.refuses("same-person", "their own grant"):
            house.run("user grant", user="deputy", role="ceo-office", actor="deputy")
        house._actor = "deputy"
        token, _ = house.token("the.model-risk")
    assert posted(site.client(token), "override review", override="O2").status_code == 200
    assert separation_faults(site) == []
    site.run("user separate-duties", enforce="no", reason="It is a nuisance")
    assert "founder stopped the ledger" in separation_faults(site)[0]
    assert site.verify().passed


@pytest.mark.parametrize(
    "name", ["f\N{CYRILLIC SMALL LETTER O}under", "Founder", "founder\N{HANGUL FILLER}", "foundér"]
)
def test_a_new_name_that_would_pass_for_another_is_refused(house, name):
    with house.refuses("contradiction", "would pass for 'founder'"):
        house.do("user grant", user=name, role="auditor")
    with house.refuses("contradiction"):
        house.token(name)


@pytest.mark.parametrize(("command", "more"), [("user revoke", {"role": "auditor"}), ("user revoke-token", {})])
def test_revoking_from_a_mistyped_name_is_refused(house, command, more):
    house.do("user grant", user="examiner", role="auditor")
    with house.refuses("not-found", "Did you mean examiner?"):
        house.do(command, user="examnier", **more)


def test_the_last_administrators_token_is_revoked_with_a_warning_even_once_it_seems_expired(house, clock):
    house.do("user grant", user="deputy", role="administrator")
    house.token("deputy", days=1)
    for command, more in (("user revoke", {"role": "administrator"}), ("user revoke-token", {})):
        assert "no administrator who can sign in" in house.do(command, user="deputy", dry_run=True, **more).notes[0]
    house.token("founder")
    assert house.do("user revoke-token", user="deputy", dry_run=True).notes == ()
    clock.tick(2 * 24 * 3600)
    assert house.do("user revoke-token", user="deputy").positions


def test_each_request_is_logged_without_any_secret(site, caplog, monkeypatch):
    monkeypatch.setattr(request_log.requests, "propagate", True)
    monkeypatch.setattr(request_log.requests, "handlers", [])
    caplog.set_level(logging.INFO, request_log.requests.name)
    token, _ = site.token("founder")
    site.client(token).get("/views/fund", params={"as_of": "2026-01-15"})
    site.client().get("/sign-in", params={"once": site.server.sessions.invite("founder")})
    site.client().get(f"/a%0Ab/{token}")
    assert [each.getMessage() for each in caplog.records if each.name == request_log.requests.name] == [
        "2026-12-01T18:00:00Z founder GET /views/fund 200 0ms",
        "2026-12-01T18:00:00Z - GET /sign-in 303 0ms",
        "2026-12-01T18:00:00Z - GET /a%0Ab/... 401 0ms",
    ]


def test_an_account_that_was_booked_to_a_member_by_mistake_is_hidden_at_an_earlier_position(site):
    member = site.holder("member", member="M03")
    then = {"as_of": "2026-02-05T13:00", "known_at": site.position}
    (account,) = [row for row in site.show("accounts").rows if row["account"] == "M03-F"]
    paths = [f"/views/{view}" for view in ("accounts", "charges", "observations")]
    asked = [(path, then) for path in paths] + [("/explain/requirements", then | {"key": "M03"})]
    assert all("M03-F" in member.get(path, params=query).text for path, query in asked)
    Path("fix.csv").write_text(f"account,member,type,opened\nM03-F,M04,firm,{account['opened']}\n")
    site.import_files("fix.csv", correct="It was never theirs")
    for path, query in [*asked, ("/history", then)]:
        answer = member.get(path, params=query)
        assert (answer.status_code, "M03-F" in answer.text) == (200, False), path
    assert "M03-C" in member.get("/views/charges", params=then).text
    assert member.get("/explain/charges", params=then | {"key": "M03-F"}).status_code == 404
