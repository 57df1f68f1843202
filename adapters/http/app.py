"""The server: the API and the console, behind one gate."""

from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI, Request, Response
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException
from starlette.routing import Route

from clearledger.adapters.http import commands, examining, proofs, queries, replay
from clearledger.adapters.http.console import audit_pages, overview, signing_in, subject_pages, view_pages
from clearledger.adapters.http.console.screen import error_page
from clearledger.adapters.http.describing import components, described, in_json
from clearledger.adapters.http.exchange import as_json
from clearledger.adapters.http.gate import LARGEST_BODY, Gate, Server, is_console
from clearledger.adapters.http.health import HealthCheck
from clearledger.adapters.http.prefix import prefix_of, require_usable
from clearledger.adapters.http.problems import problem
from clearledger.adapters.http.workload import in_lane, take_turn
from clearledger.domain.refusal import Code, Refusal

_API = [module.router for module in (queries, commands, examining, proofs, replay)]
_CONSOLE = [module.router for module in (signing_in, overview, view_pages, subject_pages, audit_pages)]


def _refuse(request: Request, refusal: Refusal, status: int | None = None) -> Response:
    if is_console(request):
        return error_page(request, refusal, status)
    return problem(refusal, status)


def _operation_id(route: APIRoute) -> str:
    """Turns `/events/{position}` into `events_position`."""
    return route.path.strip("/").replace("/", "_").replace("{", "").rstrip("}")


async def _unrouted(request: Request, error: Any) -> Response:
    fix = f"See {prefix_of(request)}/openapi.json."
    if error.status_code == 404:
        return _refuse(request, Refusal(Code.NOT_FOUND, "There is nothing at that address.", fix))
    response = _refuse(request, Refusal(Code.BAD_VALUE, f"{error.detail}", fix), error.status_code)
    response.headers.update(error.headers or {})
    if response.headers.get("allow") == "GET":
        response.headers["allow"] = "GET, HEAD"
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
        # A turn ends before the answer is sent, so a slow download holds none.
        dependencies=[Depends(take_turn, scope="function")],
        exception_handlers={HTTPException: _unrouted},
        generate_unique_id_function=_operation_id,
    )
    app.state.server = server
    check = HealthCheck(server.ledger.point)

    about = "Whether the ledger can be read. It needs no token, and tells nothing else."

    @app.get("/health", **described(about, "Server", in_json("Health"), needs_token=False))
    @in_lane(None)
    async def health() -> Response:
        await check.require_readable()
        return as_json({"status": "ok"})

    for router in _API:
        app.include_router(router)
    for router in _CONSOLE:
        app.include_router(router, include_in_schema=False)
    routes = [route for router in (app.router, *_API, *_CONSOLE) for route in router.routes]
    require_usable(server.prefix, [route.path for route in routes if isinstance(route, Route)])
    app.add_middleware(Gate, server=server, refuse=_refuse)
    plain = app.openapi
    app.openapi = lambda: plain() | {"components": components()}  # type: ignore[method-assign]
    return app
