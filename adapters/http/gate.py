"""What every request passes through first: who it is from, how large it may be, and what goes wrong with it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from clearledger.adapters.http.problems import status_of
from clearledger.adapters.http.served import Served
from clearledger.adapters.http.sessions import Session, Sessions
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.access.tokens import Caller
from clearledger.projections.audit.member_scope import not_for_members
from clearledger.projections.document import Document

OPEN_TO_ALL = ("/health", "/sign-in")
COOKIE = "clearledger_session"
LARGEST_BODY, LARGEST_UPLOAD = 2**20, 2**30
UPLOADS = ("/commands/import",)
_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; "
        "frame-ancestors 'none'; base-uri 'none'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}
log = logging.getLogger("clearledger")


@dataclass
class Server:
    ledger: Served
    key: Path | None = None
    """The private key, if this server signs checkpoints and evidence."""
    largest_upload: int = LARGEST_UPLOAD
    sessions: Sessions = field(default_factory=Sessions)
    verified: Document | None = None
    """The last verification that anyone ran from the console."""


@dataclass(frozen=True)
class Visit:
    server: Server
    caller: Caller
    session: Session | None

    @property
    def ledger(self) -> Served:
        return self.server.ledger.acting_as(self.caller)

    @property
    def whole_ledger(self) -> Served:
        """For what is not cut down to one member."""
        if self.caller.member:
            raise not_for_members("That")
        return self.ledger


def visit_of(request: Request) -> Visit:
    visit: Visit = request.state.visit
    return visit


def is_console(request: Request) -> bool:
    path = request.scope["path"]
    return path in ("/", "/sign-in", "/sign-out", "/console") or path.startswith("/console/")


def _visit(server: Server, request: Request) -> Visit:
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    caller, session = None, None
    if scheme:
        if scheme.lower() == "bearer" and (holder := server.ledger.bearer(secret)):
            caller = holder[0]
    # A cookie is sent whether or not its owner means it, so it opens only the console, whose forms are checked.
    elif is_console(request) and (session := server.sessions.find(request.cookies.get(COOKIE, ""))):
        caller = server.ledger.signed_in(session.user, session.token)
    if not caller:
        fix = "Send `Authorization: Bearer TOKEN`. An administrator makes one with `clearledger token USER`."
        raise Refusal(Code.NOT_SIGNED_IN, "There is no valid token.", fix)
    if not caller.roles and request.scope["path"] != "/sign-out":
        raise Refusal(Code.MISSING_ROLE, f"{caller.user} holds no role.", "Ask an administrator to grant one.")
    return Visit(server, caller, session)


class Gate:
    def __init__(self, app: ASGIApp, server: Server, refuse: Callable[[Request, Refusal], Response]) -> None:
        self._app, self._server, self._refuse = app, server, refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request, started = Request(scope), False

        async def sending(message: Message) -> None:
            nonlocal started
            if started := started or message["type"] == "http.response.start":
                extra = [(name.encode(), value.encode()) for name, value in _HEADERS.items()]
                message = {**message, "headers": [*message["headers"], *extra]} if "headers" in message else message
            await send(message)

        try:
            if scope["path"] not in OPEN_TO_ALL:
                request.state.visit = await run_in_threadpool(_visit, self._server, request)
            await self._app(scope, self._limited(request, receive), sending)
        except ClientDisconnect:
            return
        except Exception as error:
            if started:
                raise
            await self._failed(request, error)(scope, receive, sending)

    def _failed(self, request: Request, error: Exception) -> Response:
        if not isinstance(error, Refusal):
            log.error("A request failed.", exc_info=error)
            error = Refusal(Code.FAULT, "", "")
        elif status_of(error) >= 500:
            log.error("%s", error)
        if error.code == Code.NOT_SIGNED_IN and is_console(request) and request.scope["path"] != "/sign-in":
            wanted = f"{request.url.path}?{request.url.query}".rstrip("?") if request.method == "GET" else "/console"
            return RedirectResponse(f"/sign-in?{urlencode({'next': wanted})}", 303)
        return self._refuse(request, error)

    def _limited(self, request: Request, receive: Receive) -> Receive:
        most = self._server.largest_upload if request.scope["path"] in UPLOADS else LARGEST_BODY
        refusal = Refusal(
            Code.TOO_LARGE, f"The request is over {most:,} bytes.", "Send less at a time, or gzip a file."
        )
        declared, seen = request.headers.get("content-length", ""), 0
        if declared.isdigit() and int(declared[:19]) > most:
            raise refusal

        async def counting() -> Message:
            nonlocal seen
            message = await receive()
            if (seen := seen + len(message.get("body", b""))) > most:
                raise refusal
            return message

        return counting
