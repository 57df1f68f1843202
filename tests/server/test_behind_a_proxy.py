"""A server that a proxy offers under a path."""

import html
import re

import pytest
from fastapi.testclient import TestClient
from house import cli
from serving import csrf_in

from clearledger.adapters.http.app import application

PREFIX = "/risk/ledger"
PAGES = ["", "/member?member=M03", "/views", "/views/users", "/explain/fund", "/history", "/events/5", "/diff"]
PAGES += ["/replay", "/verify", "/nowhere"]


@pytest.fixture(params=["passes the path on", "takes the path off"])
def client(request, site):
    site.server.prefix = PREFIX
    app = application(site.server)

    async def proxy(scope, receive, send):
        assert scope["path"].startswith(PREFIX)
        if request.param == "takes the path off":
            scope["path"] = scope["path"].removeprefix(PREFIX) or "/"
        await app(scope, receive, send)

    return TestClient(proxy, base_url="https://testserver")


def addresses(page):
    found = re.findall(r'(?:href|action)="([^"]*)"', page.text)
    return {html.unescape(each) for each in found if not each.startswith(("#", "data:"))}


def test_the_consoles_links_redirects_and_cookies_keep_to_the_prefix(site, client):
    assert client.get(PREFIX).url.path == f"{PREFIX}/sign-in"
    form = client.get(f"{PREFIX}/console/views?as_of=2026-01-15")
    assert addresses(form) == {f"{PREFIX}/sign-in"}
    wanted = html.unescape(re.search(r'name="next" value="([^"]*)"', form.text)[1])
    page = client.post(
        f"{PREFIX}/sign-in", data={"token": site.token("auditor")[0], "csrf": csrf_in(form), "next": wanted}
    )
    assert page.url == f"https://testserver{PREFIX}/console/views?as_of=2026-01-15"
    assert 'aria-current="page">Views' in page.text
    assert [cookie.path for cookie in client.cookies.jar] == [PREFIX] * 2
    for path in PAGES:
        links = addresses(client.get(f"{PREFIX}/console{path}"))
        assert len(links) > 9
        assert [link for link in links if not re.match(f"{PREFIX}/(console|sign-out)", link)] == []
    assert client.get(PREFIX).url.path == f"{PREFIX}/console"
    assert client.get(f"{PREFIX}/console/views/").url.path == f"{PREFIX}/console/views"
    signed = {"csrf": csrf_in(page)}
    checked = client.post(f"{PREFIX}/console/verify", data=signed | {"checkpoint": "x", "key": "x"})
    assert f'action="{PREFIX}/sign-out"' in checked.text
    assert client.post(f"{PREFIX}/sign-out", data=signed).url.path == f"{PREFIX}/sign-in"
    assert "clearledger_session" not in client.cookies


def test_the_apis_addresses_and_limits_keep_to_the_prefix(site, client):
    assert client.get(f"{PREFIX}/health").status_code == 200
    assert client.get(f"{PREFIX}/views/users").status_code == 401
    client.headers["Authorization"] = f"Bearer {site.token('founder')[0]}"
    for path in ("/views/users?page_size=2", "/history?limit=2"):
        following = client.get(PREFIX + path).json()["next"]
        assert len(client.get(following).json()["rows"]) == 2
    described = client.get(f"{PREFIX}/openapi.json").json()
    assert (described["servers"], "/health" in described["paths"]) == ([{"url": PREFIX}], True)
    large = client.post(f"{PREFIX}/commands/import", files={"file": ("a.csv", b"x\n" * 2**20)})
    assert large.json()["code"] == "bad-file"


@pytest.mark.parametrize("prefix", ["ledger", "//elsewhere", "/a/../b", "/a;b", "/console", "/views/x", "/health"])
def test_a_prefix_that_could_be_mistaken_is_refused(house, prefix):
    result = cli(f"serve --port 0 --path-prefix '{prefix}'")
    assert (result.exit_code, "Give a path such as /ledger" in result.stderr) == (1, True)
