"""`GET /events`: the log in pages, cut down for a member's user."""

import json
import re


def all_pages(client, url):
    pages = [client.get(url).json()]
    while pages[-1]["next"]:
        pages.append(client.get(pages[-1]["next"]).json())
    return pages


def test_the_pages_hold_every_event_once_and_in_order(site):
    auditor = site.holder("auditor")
    pages = all_pages(auditor, "/events?after=100&limit=700")
    assert len(pages) > 1
    assert [row["position"] for page in pages for row in page["rows"]] == list(range(101, site.position + 1))
    end = pages[-1]["position"]
    assert auditor.get(f"/events?after={end}").json() == {"position": end, "rows": [], "next": None}
    site.run("user grant", user="newcomer", role="auditor")
    assert [row["body"]["user"] for row in auditor.get(f"/events?after={end}").json()["rows"]] == ["newcomer"]
    for query in ("after=-1", "after=x", "limit=0", "limit=10001", "kind=nothing", "page=2"):
        assert auditor.get(f"/events?{query}").json()["code"] == "bad-value"


def test_a_members_user_follows_just_what_its_history_shows(site):
    member = site.holder("member", member="M03")
    rows = [row for page in all_pages(member, "/events?bulk=true&limit=20") for row in page["rows"]]
    history = member.get("/history").json()["rows"]
    assert len(rows) == len(history) > 20
    for row, shown in zip(rows, history, strict=True):
        assert {name: value for name, value in row.items() if value is not None}.items() <= shown.items()
    assert re.findall(r"M0[124-8]|\bG[13-9]\b", json.dumps(rows)) == []
