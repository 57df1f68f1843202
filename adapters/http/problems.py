"""Refusals as RFC 9457 problem details."""

from http import HTTPStatus

from fastapi import Response

from clearledger.adapters.output.values import json_text
from clearledger.domain.refusal import Code, Refusal

MEDIA_TYPE = "application/problem+json"
_STATUSES = {
    HTTPStatus.UNAUTHORIZED: (Code.NOT_SIGNED_IN,),
    HTTPStatus.FORBIDDEN: (Code.MISSING_ROLE, Code.FORGED_REQUEST, Code.SAME_PERSON),
    HTTPStatus.NOT_FOUND: (Code.NOT_FOUND,),
    HTTPStatus.CONFLICT: (
        Code.CONTRADICTION,
        Code.ALREADY_DECIDED,
        Code.OUT_OF_ORDER,
        Code.MONTH_CLOSED,
        Code.BACKFILL_CLOSED,
        Code.CLOCK_JUMP,
        Code.LAST_ADMINISTRATOR,
        Code.NEEDS_APPROVAL,
        Code.NEEDS_DETERMINATION,
    ),
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE: (Code.TOO_LARGE,),
    HTTPStatus.INTERNAL_SERVER_ERROR: (Code.DAMAGED_LEDGER, Code.NEWER_LEDGER, Code.NOT_A_LEDGER, Code.FAULT),
    HTTPStatus.SERVICE_UNAVAILABLE: (Code.LEDGER_BUSY, Code.SERVER_BUSY, Code.STORAGE_FAILED, Code.NO_LEDGER),
}


def status_of(refusal: Refusal) -> int:
    for status, codes in _STATUSES.items():
        if refusal.code in codes:
            return int(status)
    return int(HTTPStatus.UNPROCESSABLE_ENTITY)


def is_failure(refusal: Refusal) -> bool:
    """Tells whether something is wrong with the server or its ledger. Being busy is not that."""
    return status_of(refusal) >= HTTPStatus.INTERNAL_SERVER_ERROR and refusal.code != Code.SERVER_BUSY


def redacted(refusal: Refusal) -> Refusal:
    """Hides the cause of a server error, which may say where the ledger is kept. The server's log has it."""
    if not is_failure(refusal):
        return refusal
    fix = "Try again with the same idempotency key. If it goes on, tell whoever runs the server."
    return Refusal(refusal.code, refusal.code.meaning, fix)


def problem(refusal: Refusal, status: int | None = None) -> Response:
    status = status or status_of(refusal)
    refusal = redacted(refusal)
    body = {
        "type": f"urn:clearledger:refusal:{refusal.code}",
        "title": refusal.code.meaning,
        "status": status,
        "detail": refusal.cause,
        "code": str(refusal.code),
        "details": refusal.details,
        "fix": refusal.fix,
    }
    headers = {401: {"WWW-Authenticate": "Bearer"}}.get(status)
    return Response(json_text(body), status, headers, MEDIA_TYPE)
