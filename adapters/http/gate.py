"""Middleware for every request: the prefix, HEAD, authentication, the size limit, headers and error handling."""

import logging
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from clearledger.adapters.http.job import Job
from clearledger.adapters.http.prefix import prefix_of, route_path, under_prefix
from clearledger.adapters.http.problems import is_failure
from clearledger.adapters.http.request_log import log_request
from clearledger.adapters.http.served import Served
from clearledger.adapters.http.sessions import Session, Sessions
from clearledger.adapters.http.workload import AUTHENTICATING, Workload
from clearledger.adapters.store.supervision import WorkStoppedError, supervised
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.access.tokens import Caller
from clearledger.projections.audit.member_scope import not_for_members
from clearledger.projections.document import Document

OPEN_TO_ALL = ("/health", "/sign-in")
COOKIE = "clearledger_session"
LARGEST_BODY = 2**20
LARGEST_UPLOAD = 2**30
RETRY_SECONDS = 5
UPLOADS = ("/commands/import", "/replay/with-files")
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
    prefix: str = ""
    """The path under which a proxy offers this server, such as /ledger."""
    workload: Workload = field(default_factory=Workload)
    sessions: Sessions = field(default_factory=Sessions)
    verified: Document | None = None
    """The last verification that anyone ran from the console."""


@dataclass(frozen=True)
class Visit:
    """One authenticated request: who made it, and the ledger as that caller may use it."""

    server: Server
    caller: Caller
    session: Session | None

    @property
    def ledger(self) -> Served:
        return self.server.ledger.acting_as(self.caller)

    @property
    def whole_ledger(self) -> Served:
        """The ledger, for a route whose answer cannot be limited to one member. It refuses a member's user."""
        if self.caller.member:
            raise not_for_members("That")
        return self.ledger


def visit_of(request: Request) -> Visit:
    visit: Visit = request.state.visit
    return visit


def is_console(request: Request) -> bool:
    path = route_path(request)
    return path in ("/", "/sign-in", "/sign-out", "/console") or path.startswith("/console/")


def _authenticate(server: Server, request: Request) -> Visit:
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    caller = None
    session = None
    if scheme.lower() == "bearer":
        holder = server.ledger.bearer(secret)
        if holder:
            caller = holder.caller
    elif not scheme and is_console(request):
        # A browser sends its cookie even with a forged request, so it opens only the console, whose forms are checked.
        session = server.sessions.find(request.cookies.get(COOKIE, ""))
        if session:
            caller = server.ledger.signed_in(session.user, session.token)
    if not caller:
        fix = "Send `Authorization: Bearer TOKEN`. An administrator makes one with `clearledger token USER`."
        raise Refusal(Code.NOT_SIGNED_IN, "There is no valid token.", fix)
    if not caller.roles and route_path(request) != "/sign-out":
        raise Refusal(Code.MISSING_ROLE, f"{caller.user} holds no role.", "Ask an administrator to grant one.")
    return Visit(server, caller, session)


def _headers_for(status: int) -> list[tuple[bytes, bytes]]:
    headers = dict(_HEADERS)
    if status == 503:
        headers["retry-after"] = str(RETRY_SECONDS)
    return [(name.encode(), value.encode()) for name, value in headers.items()]


class Gate:
    def __init__(self, app: ASGIApp, server: Server, refuse: Callable[[Request, Refusal], Response]) -> None:
        self._app = app
        self._server = server
        self._refuse = refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        scope = under_prefix(scope, self._server.prefix)
        request = Request(scope)
        request.state.is_head = scope["method"] == "HEAD"
        if request.state.is_head:
            # The web server leaves out the body, since its own copy of the scope still says HEAD.
            scope["method"] = "GET"
        job = request.state.job = Job(receive)
        arrived = datetime.now(UTC)
        status: int | None = None

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message = {**message, "headers": [*message["headers"], *_headers_for(message["status"])]}
            await send(message)

        try:
            with closing(job), supervised(job.supervisor), self._server.workload.tracking(job):
                if route_path(request) not in OPEN_TO_ALL:
                    async with self._server.workload.turn(AUTHENTICATING, job):
                        request.state.visit = await run_in_threadpool(_authenticate, self._server, request)
                await self._app(scope, self._limit_size(request, job.receive), send_with_headers)
        except ClientDisconnect:
            return
        except Exception as error:
            if status:
                raise
            response = self._error_response(request, error)
            await response(scope, receive, send_with_headers)
        finally:
            visit = getattr(request.state, "visit", None)
            method = "HEAD" if request.state.is_head else request.method
            log_request(visit.caller.user if visit else None, method, scope["path"], status, arrived)

    def _error_response(self, request: Request, error: Exception) -> Response:
        if isinstance(error, WorkStoppedError):
            # Work also stops when its client goes, but then nobody reads this.
            error = Refusal(Code.SERVER_BUSY, "The server is stopping. Nothing was recorded.", "Try again shortly.")
        elif not isinstance(error, Refusal):
            log.error("A request failed.", exc_info=error)
            error = Refusal(Code.FAULT, "", "")
        elif is_failure(error):
            log.error("%s", error)
        if error.code == Code.NOT_SIGNED_IN and is_console(request) and route_path(request) != "/sign-in":
            wanted = f"{prefix_of(request)}/console"
            if request.method == "GET":
                wanted = f"{request.url.path}?{request.url.query}".rstrip("?")
            return RedirectResponse(f"{prefix_of(request)}/sign-in?{urlencode({'next': wanted})}", 303)
        return self._refuse(request, error)

    def _limit_size(self, request: Request, receive: Receive) -> Receive:
        """Wraps `receive` so that it refuses a body over the size limit, whatever length was declared."""
        most = self._server.largest_upload if route_path(request) in UPLOADS else LARGEST_BODY
        refusal = Refusal(
            Code.TOO_LARGE, f"The request is over {most:,} bytes.", "Send less at a time, or gzip a file."
        )
        declared = request.headers.get("content-length", "")
        if declared.isdigit() and int(declared[:19]) > most:
            raise refusal
        seen = 0

        async def receive_within_limit() -> Message:
            nonlocal seen
            message = await receive()
            seen += len(message.get("body", b""))
            if seen > most:
                raise refusal
            return message

        return receive_within_limit
