"""Opening a ledger, and running commands, files and journals on it."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

from clearledger.adapters.api.handle import File, Handle, When
from clearledger.adapters.api.idempotency import done_before, keyed_id
from clearledger.adapters.api.questions import (
    Opening,
    Signature,
    TokenRequest,
)
from clearledger.adapters.api.tokens import new_token, token_digest
from clearledger.adapters.files.reader import LocalFiles
from clearledger.adapters.files.rulebook import read_rulebook
from clearledger.adapters.journal import Journal, Line, read_journal
from clearledger.adapters.store.sqlite import SqliteStore
from clearledger.commands.access.opening import OpenLedger
from clearledger.commands.access.tokens import IssueToken
from clearledger.commands.catalogue import command_from
from clearledger.commands.command import Command
from clearledger.commands.context import Request, Writer
from clearledger.commands.execution import Outcome, execute
from clearledger.commands.import_file import Import
from clearledger.commands.release import this_release
from clearledger.commands.subjects import file_kinds
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Refusal
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.times import clock_text, start_of

TOKEN_DAYS = 30


class Commands(Handle):
    def init(self, *, backfill_from: When = None, rulebook: File | None = None, dry_run: bool = False) -> Outcome:
        """Starts the ledger, and gives the actor every role."""
        asked = validated(Opening, "init", {"backfill_from": backfill_from, "rulebook": rulebook})
        rules = read_rulebook(Path(asked.rulebook) if asked.rulebook else None)
        command = OpenLedger(
            backfill_from=asked.backfill_from, rules=tuple(map(RuleAdopted.of, rules)), release=this_release()
        )
        signature = self._signature("init", None, asked.backfill_from and start_of(asked.backfill_from))
        if self._store.is_empty():
            # Tried in memory first, so that a refusal or a dry run leaves no file behind.
            with SqliteStore(None).writing(create=True) as writer:
                outcome = self._execute(writer, command, signature, dry_run)
            if dry_run:
                return outcome
        with self._store.writing(keep=not dry_run, create=True) as writer:
            return self._execute(writer, command, signature, dry_run)

    def run(
        self,
        command: str,
        /,
        *,
        actor: str | None = None,
        at: When = None,
        dry_run: bool = False,
        idempotency_key: str | None = None,
        **fields: object,
    ) -> Outcome:
        """Runs one command by its name and fields, such as `run("fund allocate", month="2026-01")`."""
        checked = command_from(command, fields)
        signature = self._signature(command, actor, at)
        return self._together([checked], signature, dry_run, idempotency_key)[0]

    def import_files(
        self,
        *files: File,
        actor: str | None = None,
        at: When = None,
        dry_run: bool = False,
        idempotency_key: str | None = None,
        **options: str | None,
    ) -> list[Outcome]:
        """Imports all of the files or none, members before their accounts and accounts before their data."""
        imports = [validated(Import, "import", {**options, "file": os.fspath(file)}) for file in files]
        signature = self._signature("import", actor, at)
        order = list(file_kinds())
        if len(imports) > 1:
            imports.sort(key=lambda each: order.index(self._files.kind_of(each.file, each.options)))
        return self._together(imports, signature, dry_run, idempotency_key)

    def token(self, user: str, *, days: int | None = None, dry_run: bool = False) -> tuple[str, Outcome]:
        """A new bearer token for the HTTP API and the console. Only its hash is kept, so it cannot be shown again."""
        asked = validated(TokenRequest, "token", {"user": user, "days": days})
        name, secret = new_token()
        command = IssueToken(user=asked.user, token=name, digest=token_digest(secret), days=asked.days or TOKEN_DAYS)
        return "" if dry_run else secret, self._together([command], self._signature("token", None, None), dry_run)[0]

    def _together(
        self, commands: Sequence[Command], signature: Signature, dry_run: bool, key: str | None = None
    ) -> list[Outcome]:
        command_id = keyed_id(key, commands, signature, self._files) if key is not None else uuid4().hex
        with self._store.writing(keep=not dry_run) as writer:
            if key is not None and (done := done_before(writer.log, command_id)):
                return [replace(done, dry_run=dry_run)]
            return [self._execute(writer, each, signature, dry_run, command_id) for each in commands]

    def apply(
        self, journal: File, *, dry_run: bool = False, each: Callable[[int, Outcome], None] | None = None
    ) -> list[Outcome]:
        """Runs a journal's lines in order, each atomic, resuming after those already applied.

        `each` hears of every line as it is done, which matters when a later line is refused.
        """
        read, outcomes = read_journal(Path(journal)), []
        with self._store.reading() as log:
            settled = read.settled(log)
        # A dry run shares one transaction, so that each line sees the ones before it.
        with self._store.writing(keep=False) if dry_run else nullcontext() as shared:
            for line in read.lines:
                outcome = None if line.number in settled else self._apply_line(read, line, shared)
                outcomes.append(outcome or Outcome(line.command.name, "Applied before.", dry_run=dry_run))
                if each:
                    each(line.number, outcomes[-1])
        if read.fault:
            raise read.fault
        return outcomes

    def _apply_line(self, journal: Journal, line: Line, shared: Writer | None) -> Outcome | None:
        try:
            signature = self._signature(line.command.name, line.signature.actor, line.signature.at)
            with nullcontext(shared) if shared else self._store.writing() as writer:
                # Asked under the lock: another process may be running the same journal.
                if line.is_applied(writer.log):
                    return None
                known = writer.log.entry(writer.log.position).envelope.known
                notes: tuple[str, ...] = ()
                if signature.at and signature.at < known and line.last_run(writer.log):
                    # What was added to the file cannot have been known before the lines that have run since.
                    signature = signature.model_copy(update={"at": known})
                    notes = (f"The file has changed. What is new in it is recorded as known at {clock_text(known)}.",)
                outcome = self._execute(writer, line.command, signature, bool(shared), "-".join(line.id), journal.files)
                return replace(outcome, notes=outcome.notes + notes) if outcome.positions else outcome
        except Refusal as refusal:
            raise refusal.at(journal.place(line.number)) from None

    def _execute(
        self,
        writer: Writer,
        command: Command,
        signature: Signature,
        dry_run: bool,
        command_id: str | None = None,
        files: LocalFiles | None = None,
    ) -> Outcome:
        # The clock is read after the lock is taken, so that times follow positions.
        request = Request(str(signature.actor), command_id or uuid4().hex, datetime.now(UTC), signature.at)
        return replace(execute(command, request, writer, files or self._files, self._progress), dry_run=dry_run)
