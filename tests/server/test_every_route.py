"""Every route against every role. A route that is added is tried here without being listed."""

import re

import pytest
from serving import csrf_in

from clearledger.adapters.http import commands, examining, proofs, queries, replay
from clearledger.adapters.http.console import audit_pages, overview, signing_in, subject_pages, view_pages
from clearledger.commands.catalogue import all_commands
from clearledger.domain.access.roles import STAFF

PLACES = {"position": "5", "decision": "nothing", "view": "users"}
ROUTES = [
    (method, route.path.format_map(PLACES))
    for module in (
        queries,
        examining,
        proofs,
        replay,
        commands,
        overview,
        view_pages,
        subject_pages,
        audit_pages,
        signing_in,
    )
    for route in module.router.routes
    for method in route.methods
    if route.path != "/sign-in"
] + [("GET", "/openapi.json")]
NEEDS = {f"/commands/{name.replace(' ', '/')}": each.roles for name, each in all_commands().items()}
NEEDS["/tokens"] = ("administrator",)
OWN = "requirements|contributions|movement|deposits|charges|charges-by-member|observations|monitoring|verifications"
OWN += "|breaches|calls|members|accounts|elections|terms|lineage|exercise|actions|notice|policies|rules|calendar"
OWN += "|projection"
FOR_MEMBERS = re.compile(
    rf"/(views|explain)/({OWN})|/views/(fund|sizes|charges-by-type)|/statement|/history|/events|/openapi.json|/"
    "|/sign-out|/console(/(views|member|account|contracts|history))?"
)


def tried(client, method, path, **form):
    """With a mistake that is noticed only once the caller has been let in, so that no work is done."""
    if form and method == "POST":
        return client.post(path, data={"csrf": form["csrf"], "unheard-of": "x"})
    return client.request(method, path, params={"known_at": "soon"} if method == "GET" else {}, json={"unheard-of": 1})


def is_page(path):
    return path.startswith(("/console", "/sign-")) or path == "/"


def test_the_routes_tried_are_all_those_described(site):
    described = site.holder("auditor").get("/openapi.json").json()["paths"]
    assert {path.format_map(PLACES) for path in described} == {"/health"} | {
        path for _, path in ROUTES if not is_page(path) and path != "/openapi.json"
    }
    assert len(described) > 150


@pytest.mark.parametrize("token", [None, "cl_" + "0" * 12 + "_" + "0" * 64])
def test_nothing_but_health_and_sign_in_is_served_without_a_token(site, token):
    client = site.client(token)
    for method, path in [*ROUTES, ("GET", "/docs"), ("GET", "/nowhere")]:
        answer = client.request(method, path)
        if is_page(path):
            assert (answer.status_code, answer.headers["location"].partition("?")[0]) == (303, "/sign-in"), path
        else:
            assert (answer.status_code, answer.json()["code"]) == (401, "not-signed-in"), path
    assert client.get("/health").json() == {"status": "ok"}
    assert client.get("/sign-in").status_code == 200


@pytest.mark.parametrize("role", STAFF)
def test_staff_read_everything_and_run_only_the_commands_of_their_role(site, role):
    client = site.holder(role)
    browser = site.browser(client.headers["authorization"].split()[1])
    csrf, before, allowed = csrf_in(browser.get("/console/views")), site.position, 0
    for method, path in ROUTES:
        answer = tried(browser, method, path, csrf=csrf) if is_page(path) else tried(client, method, path)
        if role in NEEDS.get(path, [role]):
            allowed += path in NEEDS
            assert answer.status_code in (200, 303, 422), path
        else:
            assert (answer.status_code, answer.json()["code"]) == (403, "missing-role"), path
    assert site.position == before
    assert (allowed == 0) == (role == "auditor")


def test_a_members_user_is_let_in_only_to_what_is_cut_down_to_that_member(site):
    client = site.holder("member", member="M03")
    browser = site.browser(client.headers["authorization"].split()[1])
    csrf = csrf_in(browser.get("/console/views"))
    for method, path in ROUTES:
        sent = {"data": {"csrf": csrf}} if is_page(path) and method == "POST" else {}
        answer = (browser if is_page(path) else client).request(method, path, **sent)
        assert answer.status_code in ((200, 303, 404, 422) if FOR_MEMBERS.fullmatch(path) else (403,)), path


def test_a_token_whose_user_holds_no_role_opens_nothing(site):
    client = site.client(site.token("stranger")[0])
    assert {client.request(method, path).status_code for method, path in ROUTES} == {403}
