"""Verifying a ledger, proving it to others, and moving it.

Each method loads what it needs, so that an ordinary question does not wait for cryptography or zip files.
"""

import os
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from clearledger.adapters.api.handle import File, Handle, When
from clearledger.adapters.api.questions import EvidenceQuestion, Times, ViewQuestion
from clearledger.adapters.output.answers import Document
from clearledger.commands.outcome import Outcome
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.log import entry_at
from clearledger.projections.moment import moment_in


class Proofs(Handle):
    def verify(
        self,
        file: File | None = None,
        *,
        checkpoint: File | Sequence[File] = (),
        key: File | None = None,
        timestamp_root: File | None = None,
    ) -> Document:
        """Checks this ledger; or else, with no ledger, an evidence pack, a proof or an archive. See `passed`."""
        from clearledger.adapters.audit import keys, verification
        from clearledger.adapters.audit.checkpoints import Checkpoints

        paths = [checkpoint] if isinstance(checkpoint, str | os.PathLike) else checkpoint
        lacks_key = paths and not key
        nothing_to_check = key and not paths and not file
        if lacks_key or nothing_to_check:
            cause = "A checkpoint is checked with the public key of whoever signed it."
            raise Refusal(Code.BAD_KEY, cause, "Give both --checkpoint FILE and --key FILE.pub.")
        if timestamp_root and not paths:
            cause = "A time stamp is of a checkpoint, and is kept beside it."
            raise Refusal(Code.BAD_KEY, cause, "Give --checkpoint FILE or FOLDER, and --key FILE.pub.")
        kept = Checkpoints.read(map(Path, paths), Path(timestamp_root) if timestamp_root else None)
        public = keys.public_key(Path(key)) if key else None
        if not file:
            return Document.of(verification.verify_ledger(self._store, kept, public, self._progress))
        from clearledger.adapters.audit.files import verify_file

        return Document.of(verify_file(Path(file), kept, public, self._progress))

    def rebuild(self, *, dry_run: bool = False) -> Outcome:
        """Makes every derived table again from the log."""
        from clearledger.adapters.audit.rebuild import rebuild_ledger

        return rebuild_ledger(self._store, self._progress, dry_run)

    @staticmethod
    def keygen(file: File, *, name: str = "clearledger", dry_run: bool = False) -> Outcome:
        """Writes a new private key, and its public key beside it in FILE.pub."""
        from clearledger.adapters.audit.keys import generate_key

        public = generate_key(Path(file), name, dry_run)
        path = os.fspath(file)
        if dry_run:
            return Outcome("keygen", f"{path} and {path}.pub can be written.", dry_run=True)
        return Outcome("keygen", f"Keep {path} secret. Give out {path}.pub, which holds {public}")

    def checkpoint(
        self, key: File, *, known_at: When | int = None, output: File | None = None, timestamp: str | None = None
    ) -> str:
        """A signed note of the log's size and root. Keep it away from the ledger.

        `timestamp` is the address of an RFC 3161 authority, whose stamp is written beside `output`.
        """
        from clearledger.adapters.audit import keys, proofs

        private = keys.private_key(Path(key))
        asked = validated(Times, "checkpoint", {"known_at": known_at})
        if timestamp and not output:
            raise Refusal(Code.BAD_VALUE, "A time stamp is kept beside its checkpoint.", "Give --output FILE.")
        with self._store.reading() as log:
            position = moment_in(log, datetime.now(UTC), None, asked.known_at).log.position
            if timestamp and position < log.position:
                cause = "A stamp on an earlier position would make every event since then look backdated."
                raise Refusal(Code.BAD_VALUE, cause, "Leave out --known-at or --timestamp.")
            file = Path(output) if output else None
            return proofs.signed_checkpoint(log.at(position), private, self._progress, file, timestamp)

    def prove(self, checkpoint: File, *, position: int | None = None, since: File | None = None) -> dict[str, Any]:
        """A proof, ready for JSON, that a checkpoint holds one event, or continues an earlier checkpoint."""
        from clearledger.adapters.audit import keys, proofs

        later, note = keys.checkpoint_in(Path(checkpoint))
        with self._store.reading() as log:
            if position is not None and not since:
                return proofs.inclusion_proof(log, entry_at(log, position).position, later, note)
            if since and position is None:
                return proofs.consistency_proof(log, keys.checkpoint_in(Path(since)), (later, note))
        raise Refusal(Code.BAD_VALUE, "A proof is of one event, or of two checkpoints.", "Give --position or --since.")

    def evidence(self, decision: str | int, file: File, *, key: File, **options: object) -> Outcome:
        """Writes an evidence pack. The decision is a position, or the `fund`, `contributions` or `charges` in force."""
        from clearledger.adapters.audit import evidence, keys, proofs
        from clearledger.adapters.audit.formulas import Scope
        from clearledger.domain.audit.notes import Checkpoint
        from clearledger.projections.audit.event import decision_named

        asked = validated(EvidenceQuestion, "evidence", options)
        private = keys.private_key(Path(key))
        with self._store.reading() as log:
            entry = decision_named(moment_in(log, datetime.now(UTC), asked.as_of, asked.known_at), str(decision))
            if asked.checkpoint:
                checkpoint, note = keys.checkpoint_in(Path(asked.checkpoint), private.public)
            else:
                note = proofs.signed_checkpoint(log, private, self._progress)
                checkpoint = Checkpoint.read(note, None)
            scope = Scope(asked.member or (), asked.account or ())
            return evidence.write_pack(log, entry, scope, Path(file), private, checkpoint, note)

    def export(self, file: File, *, known_at: When | int = None) -> Outcome:
        """Writes the whole log to one zip file."""
        from clearledger.adapters.audit.archive import export_log

        asked = validated(Times, "export", {"known_at": known_at})
        with self._store.reading() as log:
            position = moment_in(log, datetime.now(UTC), None, asked.known_at).log.position
            return export_log(log.at(position), Path(file), self._progress, self._store.warnings())

    def export_parquet(
        self, folder: File, *, as_of: When = None, known_at: When | int = None, restated: bool = False
    ) -> Outcome:
        """Writes observations, views and history to a new folder of Parquet files."""
        from clearledger.adapters.audit.warehouse import export_tables

        asked = validated(ViewQuestion, "export", {"as_of": as_of, "known_at": known_at, "restated": restated})
        with self._moment(asked, asked.restated) as moment:
            return export_tables(moment, Path(folder), self._progress)

    def restore(self, file: File, *, dry_run: bool = False) -> Outcome:
        """Makes this ledger, which must not exist yet, from an exported log."""
        from clearledger.adapters.audit.archive import restore_log

        return restore_log(self._store, Path(file), self._progress, dry_run)
