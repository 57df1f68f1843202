"""Opening a ledger, and running commands, files and journals on it.

Each method loads what it needs, so that a question does not wait for the commands or the file readers.
"""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from clearledger.adapters.api.handle import File, Handle, When
from clearledger.adapters.api.questions import Opening, TokenRequest
from clearledger.adapters.signature import Signature
from clearledger.adapters.store.sqlite import SqliteStore
from clearledger.commands.outcome import Outcome
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Refusal
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.times import clock_text, start_of

if TYPE_CHECKING:
    from clearledger.adapters.files.reader import LocalFiles
    from clearledger.adapters.journal import Journal, Line
    from clearledger.commands.command import Command
    from clearledger.commands.context import StoredWriter

TOKEN_DAYS = 30


class Commands(Handle):
    def init(self, *, backfill_from: When = None, rulebook: File | None = None, dry_run: bool = False) -> Outcome:
        """Starts the ledger, and gives the actor every role."""
        from clearledger.adapters.files.rulebook import read_rulebook
        from clearledger.commands.access.opening import OpenLedger
        from clearledger.commands.release import this_release

        asked = validated(Opening, "init", {"backfill_from": backfill_from, "rulebook": rulebook})
        rules = read_rulebook(Path(asked.rulebook) if asked.rulebook else None)
        command = OpenLedger(
            backfill_from=asked.backfill_from, rules=tuple(map(RuleAdopted.of, rules)), release=this_release()
        )
        opened_at = start_of(asked.backfill_from) if asked.backfill_from else None
        signature = self._signature("init", None, opened_at)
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
        from clearledger.commands.catalogue import command_from

        checked = command_from(command, fields)
        signature = self._signature(command, actor, at)
        return self._run_atomically([checked], signature, dry_run, idempotency_key)[0]

    def import_files(
        self,
        *files: File,
        actor: str | None = None,
        at: When = None,
        dry_run: bool = False,
        idempotency_key: str | None = None,
        **options: object,
    ) -> list[Outcome]:
        """Imports all of the files or none, members before their accounts and accounts before their data."""
        from clearledger.commands.import_file import Import, ImportAmongOthers

        command = ImportAmongOthers if len(files) > 1 else Import
        imports = [validated(command, "import", {**options, "file": os.fspath(file)}) for file in files]
        signature = self._signature("import", actor, at)
        if len(imports) > 1:
            shared = imports[0].with_mapping(self._files).options
            by_file = {each.file: each for each in imports}
            imports = [by_file[file] for file in self._files.in_loading_order([each.file for each in imports], shared)]
            # Rows are taken back before those that they rest on.
            if options.get("retract"):
                imports.reverse()
        return self._run_atomically(imports, signature, dry_run, idempotency_key)

    def token(self, user: str, *, days: int | None = None, dry_run: bool = False) -> tuple[str, Outcome]:
        """A new bearer token for the HTTP API and the console. Only its hash is kept, so it cannot be shown again."""
        from clearledger.adapters.api.tokens import new_token, token_digest
        from clearledger.commands.access.tokens import IssueToken

        asked = validated(TokenRequest, "token", {"user": user, "days": days})
        name, secret = new_token()
        command = IssueToken(user=asked.user, token=name, digest=token_digest(secret), days=asked.days or TOKEN_DAYS)
        (outcome,) = self._run_atomically([command], self._signature("token", None, None), dry_run)
        if dry_run:
            return "", outcome
        return secret, outcome

    def _run_atomically(
        self, commands: Sequence["Command"], signature: Signature, dry_run: bool, key: str | None = None
    ) -> list[Outcome]:
        from clearledger.adapters.api.idempotency import done_before, keyed_id, quoted_id

        command_id = keyed_id(key, commands, signature, self._files) if key is not None else uuid4().hex
        with self._store.writing(keep=not dry_run) as writer:
            if key is not None:
                former_id = quoted_id(command_id, key, signature)
                done = done_before(writer.log, command_id) or done_before(writer.log, former_id)
                if done:
                    return [replace(done, dry_run=dry_run)]
            return [self._execute(writer, each, signature, dry_run, command_id) for each in commands]

    def apply(
        self, journal: File, *, dry_run: bool = False, each: Callable[[int, Outcome], None] | None = None
    ) -> list[Outcome]:
        """Runs a journal's lines in order, each atomic, resuming after those already applied.

        `each` hears of every line as it is done, which matters when a later line is refused.
        """
        from clearledger.adapters.journal import read_journal

        parsed = read_journal(Path(journal))
        outcomes = []
        with self._store.reading() as log:
            settled = parsed.settled(log)
        # A dry run shares one transaction, so that each line sees the ones before it.
        with ExitStack() as stack:
            shared = None
            if dry_run:
                shared = stack.enter_context(self._store.writing(keep=False))
            for line in parsed.lines:
                outcome = None
                if line.number not in settled:
                    outcome = self._apply_line(parsed, line, shared)
                if outcome is None:
                    outcome = Outcome(line.command.name, "Applied before.", dry_run=dry_run)
                outcomes.append(outcome)
                if each:
                    each(line.number, outcome)
        if parsed.fault:
            raise parsed.fault
        return outcomes

    def _apply_line(self, journal: "Journal", line: "Line", shared: "StoredWriter | None") -> Outcome | None:
        """Returns None if the line has been applied before. `shared` is the transaction of a dry run."""
        try:
            signature = self._signature(line.command.name, line.signature.actor, line.signature.at)
            with ExitStack() as stack:
                writer = shared or stack.enter_context(self._store.writing())
                # This is checked under the lock, because another process may be running the same journal.
                if line.is_applied(writer.log):
                    return None
                known = writer.log.entry(writer.log.position).envelope.known
                notes: tuple[str, ...] = ()
                if signature.at and signature.at < known and line.last_run(writer.log):
                    # What was added to the file cannot have been known before the lines that have run since.
                    signature = signature.model_copy(update={"at": known})
                    notes = (f"The file has changed. What is new in it is recorded as known at {clock_text(known)}.",)
                dry_run = shared is not None
                outcome = self._execute(writer, line.command, signature, dry_run, line.id.command_id, journal.files)
                if outcome.positions:
                    outcome = replace(outcome, notes=outcome.notes + notes)
                return outcome
        except Refusal as refusal:
            raise refusal.at(journal.place(line.number)) from None

    def _execute(
        self,
        writer: "StoredWriter",
        command: "Command",
        signature: Signature,
        dry_run: bool,
        command_id: str | None = None,
        files: "LocalFiles | None" = None,
    ) -> Outcome:
        from clearledger.commands.context import Request
        from clearledger.commands.execution import execute

        # The clock is read after the lock is taken, so that times follow positions.
        clock = datetime.now(UTC)
        request = Request(str(signature.actor), command_id or uuid4().hex, clock, signature.at, dry_run, self._token)
        outcome = execute(command, request, writer, files or self._files, self._progress)
        return replace(outcome, dry_run=dry_run)
