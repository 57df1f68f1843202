"""A caller's key for a command, kept in the log as the command's id, so that every server knows of it."""

import json
from collections.abc import Sequence
from hashlib import sha256

from clearledger.adapters.files.opening import digest_of
from clearledger.adapters.files.reader import LocalFiles
from clearledger.adapters.signature import Signature
from clearledger.commands.command import Command
from clearledger.commands.import_file import Import
from clearledger.commands.outcome import Outcome
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.log import Search, StoredLog

LONGEST_KEY = 255


def _hash(value: object) -> str:
    return sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def keyed_id(key: str, commands: Sequence[Command], signature: Signature, files: LocalFiles) -> str:
    """Of the actor and the key, and then of all that was asked."""
    if not 0 < len(key) <= LONGEST_KEY:
        raise Refusal(Code.BAD_VALUE, f"An idempotency key has from 1 to {LONGEST_KEY} characters.", "Use a UUID.")
    asked = [
        (
            each.first_name(),
            each.model_dump(mode="json", exclude_defaults=True),
            hasattr(each, "file") and digest_of(files.path(each.file)),
        )
        for each in commands
    ]
    for each in commands:
        if isinstance(each, Import) and each.mapping:
            # Beside a mapping file, an option given at its default is an override.
            asked.append(
                ("mapping", each.model_dump(mode="json", exclude_unset=True), digest_of(files.path(each.mapping)))
            )
    return f"{_id_of_key(key, signature)}:{_hash([asked, signature.model_dump(mode='json')])}"


def _id_of_key(key: str, signature: Signature) -> str:
    return f"key:{_hash([signature.actor, key])}"


def quoted_id(command_id: str, key: str, signature: Signature) -> str:
    """The id that a server of format 1 gave the same request, if the key came in quotes. It kept them."""
    escaped = key.replace("\\", "\\\\").replace('"', '\\"')
    return command_id.replace(_id_of_key(key, signature), _id_of_key(f'"{escaped}"', signature))


def done_before(log: StoredLog, command_id: str) -> Outcome | None:
    found = log.index_entries(Search(command_id_prefix=command_id.rpartition(":")[0]))
    positions = tuple(each.position for each in found if each.kind != ReleaseRecorded.kind)
    if not positions:
        return None
    first = log.entry(positions[0])
    if first.envelope.command_id != command_id:
        cause = f"That idempotency key was used for another request, recorded at position {first.position}."
        raise Refusal(Code.KEY_REUSED, cause, "Give each new request a key of its own.")
    note = "This request was carried out before, and nothing more has been recorded."
    return Outcome(first.envelope.command, f"{first.event.describe()}.", positions, notes=(note,))
