"""Routes that write: one for each command. The actor is whoever holds the token."""

from inspect import cleandoc
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from clearledger.adapters.api.questions import Signature, TokenRequest
from clearledger.adapters.http.describing import FILE, described, fields_of
from clearledger.adapters.http.exchange import as_json, json_body, only, query_of, taken
from clearledger.adapters.http.gate import Visit, visit_of
from clearledger.adapters.http.uploads import held
from clearledger.adapters.output.reports import outcome_report, outcomes_report
from clearledger.commands.access.tokens import IssueToken
from clearledger.commands.catalogue import commands_by_any_name
from clearledger.commands.command import Command
from clearledger.commands.execution import Outcome
from clearledger.commands.import_file import Import
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.model import Model
from clearledger.domain.values.wording import listing

MOST_FILES = 100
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
    if "file" in values:
        raise Refusal(
            Code.BAD_VALUE, "A request cannot name a file on the server.", "Upload it as multipart/form-data."
        )
    trials = [validated(Trial, "dry_run", each) for each in (only(query_of(request), Trial), taken(values, Trial))]
    return only(values, model, Signature) | {"dry_run": any(each.dry_run for each in trials)}


async def _form(request: Request) -> tuple[dict[str, Any], list[UploadFile]]:
    if not request.headers.get("content-type", "").startswith("multipart/form-data"):
        return await json_body(request), []
    parts = (await request.form(max_files=MOST_FILES, max_fields=MOST_FILES)).multi_items()
    return {n: v for n, v in parts if isinstance(v, str) and v}, [v for _, v in parts if isinstance(v, UploadFile)]


def _add(name: str, command: type[Command]) -> None:
    uploads = "file" in command.model_fields
    body = fields_of(command, Trial) | fields_of(Signature, only=["at"])
    about = f"{cleandoc(command.__doc__ or '')}\n\nNeeds the role {listing(command.roles, 'or')}."
    upload = {"type": "array", "items": FILE} if command is Import else FILE if uploads else None

    @router.post(
        f"/commands/{name.replace(' ', '/')}",
        deprecated=name != command.name,
        **described(about, "Commands", body=body, upload=upload, keyed=True),
    )
    async def run(request: Request) -> Response:
        _require_role(visit := visit_of(request), command)
        try:
            given, files = await _form(request) if uploads else (await json_body(request), [])
            values = _fields(request, given, command)
            values["idempotency_key"] = request.headers.get("idempotency-key")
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
    with held(files) as (folder, names):
        ledger = visit.ledger.with_uploads(folder, names)
        return (
            ledger.import_files(*names, **values)
            if command is Import
            else [ledger.run(command.name, file=names[0], **values)]
        )


for _name, _command in commands_by_any_name().items():
    _add(_name, _command)


@router.post(
    "/tokens",
    **described("Issue a bearer token. It is shown only this once.", "Commands", body=fields_of(TokenRequest)),
)
async def token(request: Request) -> Response:
    _require_role(visit := visit_of(request), IssueToken)
    if "idempotency-key" in request.headers:
        raise Refusal(Code.BAD_VALUE, "A token cannot be shown a second time.", "Leave out Idempotency-Key.")
    asked = validated(TokenRequest, "token", await json_body(request))
    secret, outcome = await run_in_threadpool(visit.ledger.token, asked.user, days=asked.days)
    return as_json({"token": secret, **outcome_report(outcome).content()})
