"""Serving under a path such as /ledger. As in ASGI, a request's `path` includes it and its `root_path` is it."""

import re
from collections.abc import Iterable

from fastapi import Request
from starlette.types import Scope

from clearledger.domain.refusal import Code, Refusal

_PREFIX = re.compile(r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*")


def require_usable(prefix: str, routes: Iterable[str]) -> None:
    fix = "Give a path such as /ledger or /risk/ledger."
    if not _PREFIX.fullmatch(prefix):
        raise Refusal(Code.BAD_VALUE, "A path prefix begins with /, and has only letters, digits and - _ . ~ /.", fix)
    if prefix and prefix.split("/")[1] in {route.split("/")[1] for route in routes}:
        raise Refusal(Code.BAD_VALUE, f"The prefix {prefix} begins as one of the server's own routes does.", fix)


def under_prefix(scope: Scope, prefix: str) -> Scope:
    """Returns the same scope whether or not the proxy has taken the prefix off the path."""
    path = scope["path"]
    if path == prefix:
        path += "/"
    elif not path.startswith(f"{prefix}/"):
        path = prefix + path
    return {**scope, "path": path, "root_path": prefix}


def prefix_of(request: Request) -> str:
    return str(request.scope["root_path"])


def route_path(request: Request) -> str:
    """Returns the request's path without the prefix."""
    return str(request.scope["path"]).removeprefix(prefix_of(request))
