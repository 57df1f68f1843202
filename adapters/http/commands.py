"""Routes that write: one for each command. The actor is whoever holds the token."""

import re
from contextlib import suppress
from inspect import cleandoc
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from clearledger.adapters.api.questions import TokenRequest
from clearledger.adapters.http.describing import FILE, described, fields_of, in_json
from clearledger.adapters.http.exchange import as_json, json_body, only, query_of, taken
from clearledger.adapters.http.gate import Visit, visit_of
from clearledger.adapters.http.uploads import held
from clearledger.adapters.http.workload import IMPORTING, READING, WRITING, Lane, in_lane
from clearledger.adapters.output.reports import outcome_report, outcomes_report
from clearledger.adapters.signature import Signature
from clearledger.commands.access.tokens import IssueToken
from clearledger.commands.catalogue import commands_by_any_name
from clearledger.commands.command import Command
from clearledger.commands.fields import find_placeholder
from clearledger.commands.import_file import Import
from clearledger.commands.outcome import Outcome
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.model import Model
from clearledger.domain.values.wording import listing

MOST_FILES = 100
MOST_FIELDS = 300
# A quoted string, as RFC 8941 writes one in a header.
_QUOTED = re.compile(r'"((?:[^"\\]|\\["\\])*)"')
router = APIRouter()


class Trial(Model):
    dry_run: bool = False
    """Show what would be recorded, and record nothing."""


def _require_role(visit: Visit, command: type[Command]) -> None:
    """Before the body is read, so that no upload is taken from someone who may not use it."""
    if visit.caller.roles.isdisjoint(command.roles):
        cause = (
            f"`{command.name}` needs the role {listing(command.roles, 'or')}, which {visit.caller.user} does not hold."
        )
        raise Refusal(Code.MISSING_ROLE, cause, "Ask an administrator to grant it.")


def _fields(request: Request, values: dict[str, Any], model: type[Model]) -> dict[str, Any]:
    if "actor" in values:
        raise Refusal(Code.BAD_VALUE, "The actor is whoever holds the token.", "Leave out `actor`.")
    if "file" in values or ("mapping" in values and not isinstance(values["mapping"], UploadFile)):
        raise Refusal(
            Code.BAD_VALUE, "A request cannot name a file on the server.", "Upload it as multipart/form-data."
        )
    dry_run = _take_dry_run(request, values)
    return only(values, model, Signature) | {"dry_run": dry_run}


def _take_dry_run(request: Request, values: dict[str, Any]) -> bool:
    trials = [validated(Trial, "dry_run", each) for each in (only(query_of(request), Trial), taken(values, Trial))]
    return any(each.dry_run for each in trials)


async def _lane_of_command(request: Request) -> Lane:
    """A dry run only reads, so it does not wait behind the writers."""
    with suppress(Refusal):
        if _take_dry_run(request, await json_body(request)):
            return READING
    return WRITING


def _idempotency_key(request: Request) -> str | None:
    """The header's standard quotes its value, and many clients do not. Both spellings are the same key."""
    key = request.headers.get("idempotency-key")
    quoted = _QUOTED.fullmatch(key or "")
    if quoted:
        return re.sub(r"\\(.)", r"\1", quoted[1])
    return key


async def form_of(request: Request, command: type[Model]) -> tuple[dict[str, Any], list[UploadFile]]:
    """Returns the fields and the files. An uploaded mapping file is among the fields."""
    if not request.headers.get("content-type", "").startswith("multipart/form-data"):
        return await json_body(request), []
    # The mapping file is one more than the files that it describes.
    form = await request.form(max_files=MOST_FILES + 1, max_fields=MOST_FIELDS)
    values: dict[str, Any] = {}
    files = []
    for name, value in form.multi_items():
        if name == "mapping" and value:
            if name in values:
                raise Refusal(Code.BAD_VALUE, "A request has one mapping file at most.", "Upload only one.")
            values[name] = value
        elif isinstance(value, UploadFile):
            files.append(value)
        elif value and _is_repeated(command, name):
            values.setdefault(name, []).append(value)
        elif value:
            values[name] = value
    if len(files) > MOST_FILES:
        raise Refusal(Code.BAD_VALUE, f"A request has {MOST_FILES} files at most.", "Send them in several requests.")
    return values, files


def _is_repeated(command: type[Model], name: str) -> bool:
    if name not in command.model_fields:
        return False
    described = find_placeholder(command.model_fields[name])
    return bool(described and described.repeated)


def _add(name: str, command: type[Command]) -> None:
    uploads = "file" in command.model_fields
    body = fields_of(command, Trial) | fields_of(Signature, only=["at"])
    about = f"{cleandoc(command.__doc__ or '')}\n\nNeeds the role {listing(command.roles, 'or')}."
    upload = {"type": "array", "items": FILE} if command is Import else FILE if uploads else None
    answer = in_json("ImportOutcome" if command is Import else "Outcome")

    @router.post(
        f"/commands/{name.replace(' ', '/')}",
        deprecated=name != command.name,
        **described(about, "Commands", answer, body=body, upload=upload, keyed=True),
    )
    @in_lane(IMPORTING if command is Import else _lane_of_command)
    async def run(request: Request) -> Response:
        _require_role(visit := visit_of(request), command)
        try:
            given, files = await form_of(request, command) if uploads else (await json_body(request), [])
            values = _fields(request, given, command)
            values["idempotency_key"] = _idempotency_key(request)
            if not uploads:
                return as_json(
                    outcome_report(await run_in_threadpool(visit.ledger.run, command.name, **values)).content()
                )
            outcomes = await run_in_threadpool(_with_files, visit, command, files, values)
        finally:
            await request.close()
        if command is Import:
            return as_json(outcomes_report("import", outcomes, values["dry_run"]).content())
        return as_json(outcome_report(outcomes[0]).content())


def _with_files(visit: Visit, command: type[Command], files: list[UploadFile], values: dict[str, Any]) -> list[Outcome]:
    if not files or (len(files) > 1 and command is not Import):
        cause = f"`{command.name}` takes {'files' if command is Import else 'one file'}."
        raise Refusal(Code.BAD_VALUE, cause, "Upload as multipart/form-data, under the name `file`.")
    mappings = [values["mapping"]] if "mapping" in values else []
    with held([*files, *mappings]) as (folder, names):
        ledger = visit.ledger.with_uploads(folder, names)
        if mappings:
            values["mapping"] = names.pop()
        return (
            ledger.import_files(*names, **values)
            if command is Import
            else [ledger.run(command.name, file=names[0], **values)]
        )


for _name, _command in commands_by_any_name().items():
    _add(_name, _command)


@router.post(
    "/tokens",
    **described(
        "Issue a bearer token. It is shown only this once.",
        "Commands",
        in_json("IssuedToken"),
        body=fields_of(TokenRequest),
    ),
)
@in_lane(WRITING)
async def token(request: Request) -> Response:
    _require_role(visit := visit_of(request), IssueToken)
    if "idempotency-key" in request.headers:
        raise Refusal(Code.BAD_VALUE, "A token cannot be shown a second time.", "Leave out Idempotency-Key.")
    asked = validated(TokenRequest, "token", await json_body(request))
    secret, outcome = await run_in_threadpool(visit.ledger.token, asked.user, days=asked.days)
    return as_json({"token": secret, **outcome_report(outcome).content()})
