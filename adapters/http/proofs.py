"""Routes that verify, prove, export and replay. Each only reads, and none is open to a member's user."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse
from pydantic import Field

from clearledger.adapters.api.questions import EvidenceQuestion, ReplayQuestion, Times
from clearledger.adapters.http.describing import PLAIN_TEXT, ZIP_FILE, described, fields_of, in_any_format, in_json
from clearledger.adapters.http.downloads import ZipDownload
from clearledger.adapters.http.exchange import Output, answer, as_json, format_of, json_body, only, query_of, taken
from clearledger.adapters.http.gate import Visit, visit_of
from clearledger.adapters.http.served import Served
from clearledger.adapters.http.uploads import held
from clearledger.adapters.http.workload import HEAVY, in_lane
from clearledger.adapters.output.reports import document_report
from clearledger.commands import fields
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.model import Model
from clearledger.projections.document import Document

router = APIRouter()
Pasted = Annotated[str, Field(strict=True), fields.Placeholder("TEXT")]


class VerifyRequest(Model):
    checkpoint: Pasted | None = None
    """The text of a checkpoint kept elsewhere."""
    key: Pasted | None = None
    """The text of the public key."""


class ProofRequest(Model):
    checkpoint: Pasted
    """The text of the checkpoint to prove against."""
    position: fields.Count | None = None
    """Prove that it holds this event."""
    since: Pasted | None = None
    """Or that it continues the checkpoint with this text."""


class ReplayRequest(Model):
    proposal: Pasted
    """The proposal's TOML."""


def verification(ledger: Served, signed: VerifyRequest) -> Document:
    texts = [(name, f"{text.strip()}\n") for name, text in signed if text]
    with held(texts) as (folder, names):
        files = {name: folder / name for name in names}
        found = ledger.verify(checkpoint=files.get("checkpoint", ()), key=files.get("key"))
    for row in found.tables["rows"].rows:
        row["finding"] = row["finding"].replace(f"{folder}/", "The ")
    return found


def study(ledger: Served, proposal: str, values: dict[str, Any]) -> Document:
    months = {name: values.pop(name, None) for name in ("from_month", "to_month")}
    with held([("proposal.toml", proposal)]) as (folder, names):
        return ledger.with_uploads(folder, names).replay(names[0], **months, **only(values, ReplayQuestion))


def _signing_key(visit: Visit) -> Path:
    if not visit.server.key:
        raise Refusal(
            Code.NOT_FOUND, "This server holds no signing key.", "Ask whoever runs it, or use the command line."
        )
    return visit.server.key


@router.post(
    "/verify",
    **described("Verify the ledger. Look at `verified`.", "Proof", in_json("Verdict"), body=fields_of(VerifyRequest)),
)
@in_lane(HEAVY)
async def verify(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    signed = validated(VerifyRequest, "verify", await json_body(request))
    return as_json(document_report(await run_in_threadpool(verification, ledger, signed)).content())


@router.post(
    "/proofs",
    **described("An inclusion or consistency proof.", "Proof", in_json("Proof"), body=fields_of(ProofRequest)),
)
@in_lane(HEAVY)
async def prove(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    wanted = validated(ProofRequest, "prove", await json_body(request))

    def proof() -> dict[str, Any]:
        with held([("checkpoint", wanted.checkpoint), ("since", wanted.since or "")]) as (folder, _):
            since = folder / "since" if wanted.since else None
            return ledger.prove(folder / "checkpoint", position=wanted.position, since=since)

    return as_json(await run_in_threadpool(proof))


_KNOWN_AT = fields_of(Times, only=["known_at"])


@router.get(
    "/checkpoint",
    **described("A signed checkpoint, as text, if the server holds a key.", "Proof", PLAIN_TEXT, query=_KNOWN_AT),
)
@in_lane(HEAVY)
def checkpoint(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    known_at = only(query_of(request), Times).get("known_at")
    return PlainTextResponse(ledger.checkpoint(_signing_key(visit_of(request)), known_at=known_at))


_EVIDENCE_FIELDS = fields_of(EvidenceQuestion, only=["as_of", "known_at", "member", "account"])


@router.get(
    "/evidence/{decision}",
    **described(
        "An evidence pack, as a zip file, if the server holds a key.",
        "Proof",
        ZIP_FILE,
        query=_EVIDENCE_FIELDS,
        path={"decision": "A position; or fund, contributions or charges."},
    ),
)
@in_lane(HEAVY)
def evidence(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    values = query_of(request)
    options = {name: values.pop(name) for name in _EVIDENCE_FIELDS if name in values}
    # Any parameter that is left is refused.
    only(values)
    decision = request.path_params["decision"]
    key = _signing_key(visit_of(request))
    return ZipDownload("evidence.zip", lambda file: ledger.evidence(decision, file, key=key, **options))


@router.get("/export", **described("The whole log, as a zip file.", "Proof", ZIP_FILE, query=_KNOWN_AT))
@in_lane(HEAVY)
def export(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    known_at = only(query_of(request), Times).get("known_at")
    return ZipDownload("archive.zip", lambda file: ledger.export(file, known_at=known_at))


@router.post(
    "/replay",
    **described(
        "An impact study. Nothing is recorded.",
        "Replay",
        in_any_format("Study"),
        query=fields_of(Output),
        body=fields_of(ReplayRequest, ReplayQuestion),
    ),
)
@in_lane(HEAVY)
async def replay(request: Request) -> Response:
    ledger = visit_of(request).whole_ledger
    form = format_of(only(query_of(request), Output))
    values = await json_body(request)
    proposal = validated(ReplayRequest, "replay", taken(values, ReplayRequest)).proposal

    def respond() -> Response:
        report = document_report(study(ledger, proposal, values), main="summary")
        return answer(report, form, "study")

    return await run_in_threadpool(respond)
