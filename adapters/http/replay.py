"""Routes that run an impact study. They record nothing, and are not open to a member's user."""

from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from clearledger.adapters.api.questions import ReplayQuestion
from clearledger.adapters.http.commands import form_of
from clearledger.adapters.http.describing import FILE, described, fields_of, in_any_format
from clearledger.adapters.http.exchange import Output, answer, format_of, json_body, only, query_of, taken
from clearledger.adapters.http.gate import visit_of
from clearledger.adapters.http.proofs import Pasted
from clearledger.adapters.http.served import Served
from clearledger.adapters.http.uploads import held
from clearledger.adapters.http.workload import HEAVY, IMPORTING, in_lane
from clearledger.adapters.output.reports import document_report, main_table
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.model import Model
from clearledger.projections.document import Document

router = APIRouter()


class ReplayRequest(Model):
    proposal: Pasted | None = None
    """The proposal's TOML. It may be left out if there are readings or files to try."""


_WITH_FILES = {name: model for name, model in fields_of(ReplayRequest, ReplayQuestion).items() if name != "with_files"}
_ALONE = {name: model for name, model in _WITH_FILES.items() if name != "mapping"}


def study(ledger: Served, proposal: str | None, values: dict[str, Any], files: Sequence[UploadFile] = ()) -> Document:
    mapping = values.get("mapping")
    if "with_files" in values or not isinstance(mapping, UploadFile | None):
        raise Refusal(Code.BAD_VALUE, "A request cannot name a file on the server.", "Upload it to /replay/with-files.")
    months = {name: values.pop(name, None) for name in ("from_month", "to_month")}
    options = only(values, ReplayQuestion)
    with held([("proposal.toml", proposal or ""), *files, *([mapping] if mapping else [])]) as (folder, names):
        own = ledger.with_uploads(folder, names)
        if mapping:
            options["mapping"] = names.pop()
        return own.replay(None if proposal is None else names[0], **months, **options, with_files=names[1:])


def _respond(request: Request, ledger: Served, values: dict[str, Any], files: Sequence[UploadFile]) -> Response:
    form = format_of(only(query_of(request), Output))
    proposal = validated(ReplayRequest, "replay", taken(values, ReplayRequest)).proposal
    found = study(ledger, proposal, values, files)
    return answer(document_report(found, main=main_table(found)), form, "study")


@router.post(
    "/replay",
    **described(
        "An impact study. Nothing is recorded.", "Replay", in_any_format("Study"), query=fields_of(Output), body=_ALONE
    ),
)
@in_lane(HEAVY)
async def replay(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    return await run_in_threadpool(_respond, request, ledger, await json_body(request), ())


@router.post(
    "/replay/with-files",
    **described(
        "An impact study, with these files laid over its proposed side. Nothing is recorded.",
        "Replay",
        in_any_format("Study"),
        query=fields_of(Output),
        body=_WITH_FILES,
        upload={"type": "array", "items": FILE},
    ),
)
@in_lane(IMPORTING)
async def replay_with_files(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    try:
        values, files = await form_of(request, ReplayQuestion)
        if not files:
            raise Refusal(Code.BAD_VALUE, "There is no file.", "Upload as multipart/form-data, under the name `file`.")
        return await run_in_threadpool(_respond, request, ledger, values, files)
    finally:
        await request.close()
