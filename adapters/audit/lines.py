"""Stored events as lines of JSON, and the zip files that hold them. The layout is in docs/format.md."""

import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from clearledger.adapters.files.opening import readable
from clearledger.domain.audit.notes import from_base64, to_base64
from clearledger.domain.refusal import Code, Refusal

EVENTS = "events.jsonl"
LONGEST_LINE = 128 * 2**20
MOST_UNPACKED = 256 * 2**30
# Real logs pack to between a half and a fiftieth.
GREATEST_RATIO = 200
MOST_MEMBERS = 20


def to_record(position: int, state: bytes, proof: Sequence[bytes] | None = None) -> dict[str, Any]:
    envelope, body, *packed = state.split(b"\n", 2)
    record: dict[str, Any] = {"position": position, "envelope": envelope.decode(), "body": body.decode()}
    if packed:
        record["columns"] = to_base64(packed[0])
    if proof is not None:
        record["proof"] = [to_base64(each) for each in proof]
    return record


def to_line(position: int, state: bytes, proof: Sequence[bytes] | None = None) -> bytes:
    return json.dumps(to_record(position, state, proof), separators=(",", ":")).encode() + b"\n"


def from_record(record: Any) -> tuple[int, bytes, list[bytes]]:
    """The position, the stored bytes and any proof. Raises ValueError."""
    try:
        parts = [record["envelope"].encode(), record["body"].encode()]
        if "columns" in record:
            parts.append(from_base64(record["columns"]))
        if type(record["position"]) is not int or not 0 < record["position"] < 2**62:
            raise TypeError
        proof = [from_base64(each) for each in record.get("proof", ())]
        return record["position"], b"\n".join(parts), proof
    except (TypeError, KeyError, AttributeError):
        raise ValueError("it is not an event") from None


def events_in(archive: ZipFile) -> Iterator[tuple[int, bytes, list[bytes]]]:
    with archive.open(EVENTS) as file:
        for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE + 1), b""), 1):
            if len(line) > LONGEST_LINE:
                raise _bad(archive.filename, f"line {number} of {EVENTS} is longer than {LONGEST_LINE:,} bytes")
            try:
                yield from_record(json.loads(line))
            except (ValueError, RecursionError):
                raise _bad(archive.filename, f"line {number} of {EVENTS} is not an event") from None


def small_member(archive: ZipFile, name: str) -> str:
    with archive.open(name) as file:
        return file.read(2**16).decode(errors="replace")


def member(name: str) -> ZipInfo:
    """Makes a zip entry with no timestamp, so that the same log always gives the same file."""
    info = ZipInfo(name)
    info.compress_type = ZIP_DEFLATED
    info.external_attr = 0o644 << 16
    return info


@contextmanager
def opened(path: Path, most_bytes: int = MOST_UNPACKED) -> Iterator[ZipFile]:
    """Opens a zip file for reading, and refuses one that is damaged or too large. Nothing is unpacked to disk."""
    try:
        with readable(path), ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > MOST_MEMBERS or len(set(archive.namelist())) < len(members):
                raise _bad(path, "it holds too many files, or one name twice")
            if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in members):
                raise _bad(path, "it is packed by a method other than deflate")
            size = sum(each.file_size for each in members)
            most = min(most_bytes, GREATEST_RATIO * path.stat().st_size + 2**24)
            if size > most:
                raise _bad(path, f"it would unpack to {size:,} bytes, and the limit for it is {most:,}")
            yield archive
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise _bad(path, f"it is damaged, or is not a zip file ({error})") from None
    except KeyError as error:
        raise _bad(path, str(error.args[0]).lower()) from None


def _bad(path: object, why: str) -> Refusal:
    return Refusal(Code.BAD_ARCHIVE, f"{path} cannot be used: {why}.", "Ask for another copy. Nothing was written.")
