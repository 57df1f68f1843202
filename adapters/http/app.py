"""The server: the API and the console, behind one gate."""

from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException

from clearledger.adapters.http import commands, proofs, queries
from clearledger.adapters.http.console import audit_pages, overview, signing_in, subject_pages, view_pages
from clearledger.adapters.http.console.screen import error_page
from clearledger.adapters.http.describing import components, described, in_json
from clearledger.adapters.http.exchange import as_json
from clearledger.adapters.http.gate import LARGEST_BODY, Gate, Server, is_console
from clearledger.adapters.http.problems import problem
from clearledger.domain.refusal import Code, Refusal


def _refuse(request: Request, refusal: Refusal, status: int | None = None) -> Response:
    if is_console(request):
        return error_page(request, refusal, status)
    return problem(refusal, status)


def _operation_id(route: APIRoute) -> str:
    """Turns `/events/{position}` into `events_position`."""
    return route.path.strip("/").replace("/", "_").replace("{", "").rstrip("}")


async def _unrouted(request: Request, error: Any) -> Response:
    if error.status_code == 404:
        return _refuse(request, Refusal(Code.NOT_FOUND, "There is nothing at that address.", "See /openapi.json."))
    response = _refuse(request, Refusal(Code.BAD_VALUE, f"{error.detail}", "See /openapi.json."), error.status_code)
    response.headers.update(error.headers or {})
    return response


def application(server: Server) -> FastAPI:
    limits = f"A request may have {LARGEST_BODY:,} bytes, and an import {server.largest_upload:,}."
    app = FastAPI(
        title="clearledger",
        version=version("clearledger"),
        description=f"Money and quantities are decimal strings. A time with no offset is US Central. {limits}",
        # FastAPI's documentation pages are off, because they load scripts from another host.
        docs_url=None,
        redoc_url=None,
        exception_handlers={HTTPException: _unrouted},
        generate_unique_id_function=_operation_id,
    )
    app.state.server = server

    about = "Whether the ledger can be read. It needs no token, and tells nothing else."

    @app.get("/health", **described(about, "Server", in_json("Health"), needs_token=False))
    def health() -> Response:
        server.ledger.point()
        return as_json({"status": "ok"})

    for module in (queries, commands, proofs):
        app.include_router(module.router)
    for module in (signing_in, overview, view_pages, subject_pages, audit_pages):
        app.include_router(module.router, include_in_schema=False)
    app.add_middleware(Gate, server=server, refuse=_refuse)
    plain = app.openapi
    app.openapi = lambda: plain() | {"components": components()}  # type: ignore[method-assign]
    return app
