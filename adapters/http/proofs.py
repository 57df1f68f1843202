"""Routes that verify, prove and export. Each only reads, and none is open to a member's user."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse
from pydantic import Field

from clearledger.adapters.api.questions import EvidenceQuestion, Times
from clearledger.adapters.http.describing import PLAIN_TEXT, ZIP_FILE, described, fields_of, in_json
from clearledger.adapters.http.downloads import ZipDownload
from clearledger.adapters.http.exchange import as_json, json_body, only, query_of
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


def verification(ledger: Served, signed: VerifyRequest) -> Document:
    texts = [(name, f"{text.strip()}\n") for name, text in signed if text]
    with held(texts) as (folder, names):
        files = {name: folder / name for name in names}
        found = ledger.verify(checkpoint=files.get("checkpoint", ()), key=files.get("key"))
    for row in found.tables["rows"].rows:
        row["finding"] = row["finding"].replace(f"{folder}/", "The ")
    return found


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
