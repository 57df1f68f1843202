"""RFC 3161 time stamps of checkpoints. Nothing here is sent anywhere, except to an address that the user gives."""

from collections.abc import Sequence
from datetime import UTC, datetime
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from cryptography import x509
from rfc3161_client import (
    HashAlgorithm,
    TimestampRequestBuilder,
    TimeStampResponse,
    VerificationError,
    VerifierBuilder,
    decode_timestamp_response,
)

from clearledger.adapters.files.opening import readable
from clearledger.domain.refusal import Code, Refusal

LARGEST_FILE = 2**20
WAIT_SECONDS = 30
_GRANTED = (0, 1)


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *_: object) -> None:
        """The request goes only to the address that was given."""


def stamp_of(note: str, url: str) -> bytes:
    """Asks the authority to stamp the note's SHA-256, and returns its whole response."""
    _require_address(url)
    asked = TimestampRequestBuilder().data(note.encode()).hash_algorithm(HashAlgorithm.SHA256).build()
    data = _posted(url, asked.as_bytes())
    try:
        response = decode_timestamp_response(data)
        if response.status not in _GRANTED:
            raise _failed(url, f"it refused, with status {response.status}")
        info = response.tst_info
        is_ours = info.nonce == asked.nonce and info.message_imprint.message == asked.message_imprint.message
    except ValueError:
        raise _failed(url, "its answer is not an RFC 3161 response") from None
    if not is_ours:
        raise _failed(url, "it answered another request")
    return data


def _require_address(url: str) -> None:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and not parts.username
    except ValueError:
        is_sound = False
    if not is_sound:
        cause = "A time-stamping authority's address starts with http:// or https://, and holds no password."
        raise Refusal(Code.BAD_VALUE, cause, "Give the address that the authority publishes.")


def _posted(url: str, body: bytes) -> bytes:
    request = Request(url, body, {"Content-Type": "application/timestamp-query"})
    try:
        with build_opener(_NoRedirects).open(request, timeout=WAIT_SECONDS) as answer:
            data: bytes = answer.read(LARGEST_FILE)
            return data
    except HTTPError as error:
        error.close()
        raise _failed(url, f"it answered with HTTP status {error.code}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise _failed(url, str(getattr(error, "reason", error))) from None


def _failed(url: str, why: str) -> Refusal:
    cause = f"{url} gave no time stamp: {why}. No checkpoint was written."
    return Refusal(Code.NO_TIMESTAMP, cause, "Check the address and try again, or leave out --timestamp.")


def roots_in(path: Path) -> list[x509.Certificate]:
    data = small_file(path)
    try:
        if b"-----BEGIN" in data:
            return x509.load_pem_x509_certificates(data)
        return [x509.load_der_x509_certificate(data)]
    except ValueError:
        fix = "Give the root certificate of the time-stamping authority, in PEM or DER."
        raise Refusal(Code.BAD_KEY, f"{path} is not a certificate.", fix) from None


def small_file(path: Path) -> bytes:
    with readable(path), path.open("rb") as file:
        return file.read(LARGEST_FILE)


def stamped_time(stamp: bytes, note: str, roots: Sequence[x509.Certificate]) -> datetime:
    """Raises ValueError, with the reason, unless the stamp is of this note and leads to one of the roots."""
    try:
        response = decode_timestamp_response(stamp)
    except ValueError:
        raise ValueError("it is not an RFC 3161 response") from None
    try:
        VerifierBuilder(roots=list(roots)).build().verify_message(response, note.encode())
    except (VerificationError, ValueError, LookupError, StopIteration) as error:
        raise ValueError(_why(response, note, error)) from None
    return response.tst_info.gen_time.astimezone(UTC)


def _why(response: TimeStampResponse, note: str, error: Exception) -> str:
    if response.status not in _GRANTED:
        return "the authority refused the request"
    asked = TimestampRequestBuilder().data(note.encode()).hash_algorithm(HashAlgorithm.SHA256).build()
    if response.tst_info.message_imprint.message != asked.message_imprint.message:
        return "it is the stamp of something else"
    return f"its signature does not lead to the root that was given ({str(error).partition(':')[0]})"
