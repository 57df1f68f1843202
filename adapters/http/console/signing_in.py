"""Signing in and out, and the check that a form came from our own page."""

from ipaddress import ip_address
from secrets import compare_digest, token_urlsafe
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from clearledger.adapters.http.console.screen import rendered
from clearledger.adapters.http.gate import COOKIE, Server, visit_of
from clearledger.adapters.http.prefix import prefix_of
from clearledger.domain.refusal import Code, Refusal

# Before there is a session, a form is tied to the browser by a cookie of its own.
FORM_COOKIE = "clearledger_form"
router = APIRouter()


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _cookie_path(request: Request) -> str:
    """Under a prefix, the host's other applications are not sent our cookies."""
    return prefix_of(request) or "/"


def _set_cookie(response: Response, request: Request, name: str, value: str) -> None:
    # Some browsers drop a Secure cookie from plain HTTP even on their own machine, where it is not needed.
    secure = request.url.scheme == "https" or not is_loopback(request.url.hostname or "")
    response.set_cookie(name, value, path=_cookie_path(request), secure=secure, httponly=True, samesite="lax")


async def checked_form(request: Request, expected: str | None) -> dict[str, str]:
    """Returns a form's fields, or refuses it unless it came from our own page with the expected CSRF token."""
    async with request.form(max_files=0) as form:
        values = {name: value for name, value in form.items() if isinstance(value, str)}
    from_here = request.headers.get("sec-fetch-site", "same-origin") in ("same-origin", "none")
    given = values.pop("csrf", "")
    if not (from_here and expected and compare_digest(given.encode(), expected.encode())):
        raise Refusal(Code.FORGED_REQUEST, "That form is out of date, or came from elsewhere.", "Load the page again.")
    return values


async def signed_form(request: Request) -> dict[str, str]:
    session = visit_of(request).session
    return await checked_form(request, session.csrf if session else None)


def _next_page(request: Request, given: str | None) -> str:
    """Returns the page to open after signing in. It is always in the console, so a link cannot lead elsewhere."""
    console = f"{prefix_of(request)}/console"
    if given and given.startswith(console) and given.isprintable():
        return given
    return console


def _form_page(request: Request, status: int = 200, **more: Any) -> Response:
    csrf = request.cookies.get(FORM_COOKIE) or token_urlsafe()
    response = rendered(request, "sign_in.html", status, csrf=csrf, **more)
    _set_cookie(response, request, FORM_COOKIE, csrf)
    return response


def _redirect_signed_in(request: Request, session: str, wanted: str | None) -> Response:
    response = RedirectResponse(_next_page(request, wanted), 303)
    _set_cookie(response, request, COOKIE, session)
    return response


@router.get("/sign-in")
def sign_in_page(request: Request) -> Response:
    server: Server = request.app.state.server
    code = request.query_params.get("once")
    wanted = _next_page(request, request.query_params.get("next"))
    # A link checker sends HEAD, which must not use the link up.
    if not code or request.state.is_head:
        return _form_page(request, next=wanted, error=None)
    session = server.sessions.accept(code)
    if not session:
        return _form_page(request, next=wanted, error="That link has been used, or is out of date.")
    return _redirect_signed_in(request, session, wanted)


@router.post("/sign-in")
async def sign_in(request: Request) -> Response:
    server: Server = request.app.state.server
    form = await checked_form(request, request.cookies.get(FORM_COOKIE))
    holder = await run_in_threadpool(server.ledger.bearer, form.get("token", ""))
    if holder is None:
        return _form_page(
            request, 401, next=_next_page(request, form.get("next")), error="That token is unknown, expired or revoked."
        )
    session = server.sessions.open(holder.caller.user, holder.token_id)
    return _redirect_signed_in(request, session, form.get("next"))


@router.post("/sign-out")
async def sign_out(request: Request) -> Response:
    await signed_form(request)
    visit_of(request).server.sessions.close(request.cookies.get(COOKIE, ""))
    response = RedirectResponse(f"{prefix_of(request)}/sign-in", 303)
    response.delete_cookie(COOKIE, path=_cookie_path(request))
    return response
