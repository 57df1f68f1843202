import pytest
from serving import csrf_in


@pytest.fixture
def token(site):
    return site.token("auditor")[0]


def test_the_cookie_is_secure_holds_no_token_and_opens_only_the_console(site, token):
    client = site.client()
    form = {"token": token, "csrf": csrf_in(client.get("/sign-in")), "next": "https://elsewhere.invalid/"}
    entered = client.post("/sign-in", data=form)
    cookie = entered.headers["set-cookie"]
    assert {"Secure", "HttpOnly", "SameSite=lax"} <= set(cookie.split("; "))
    assert token[-20:] not in cookie
    assert entered.headers["location"] == "/console"
    assert [client.get(path).status_code for path in ("/console/views", "/views/fund")] == [200, 401]


def test_a_form_from_elsewhere_is_refused(site, token):
    assert site.client().post("/sign-in", data={"token": token, "csrf": ""}).status_code == 403
    browser, other = site.browser(token), site.browser(token)
    own, others = (csrf_in(each.get("/console/views")) for each in (browser, other))
    for path in ("/sign-out", "/console/verify"):
        for data, where in (({}, "same-origin"), ({"csrf": others}, "same-origin"), ({"csrf": own}, "cross-site")):
            assert browser.post(path, data=data, headers={"Sec-Fetch-Site": where}).status_code == 403


@pytest.mark.parametrize("ending", ["sign out", "time", "token", "role"])
def test_a_session_ends(site, token, clock, ending):
    browser = site.browser(token)
    cookies, page = dict(browser.cookies), browser.get("/console/views")
    assert page.status_code == 200
    {
        "sign out": lambda: browser.post("/sign-out", data={"csrf": csrf_in(page)}),
        "time": lambda: clock.tick(12 * 3600),
        "token": lambda: site.run("user revoke-token", user="auditor"),
        "role": lambda: site.run("user revoke", user="auditor", role="auditor"),
    }[ending]()
    browser.cookies = cookies
    assert browser.get("/console/views").status_code in (303, 403)


def test_the_link_that_the_server_prints_signs_in_once_and_not_for_long(site, clock):
    first, second = (f"/sign-in?once={site.server.sessions.invite('auditor')}" for _ in range(2))
    assert site.client().head(first).status_code == 200
    assert [site.client().get(first).status_code for _ in range(2)] == [303, 200]
    clock.tick(600)
    assert site.client().get(second).status_code == 200
