"""Journals: one command a line, with ids that let a second run resume where the first stopped."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from clearledger.adapters.files.encoding import encoding_of
from clearledger.adapters.files.json_object import parse_object
from clearledger.adapters.files.limits import LARGEST_JOURNAL, too_large
from clearledger.adapters.files.opening import digest_of, readable
from clearledger.adapters.files.reader import LocalFiles
from clearledger.adapters.signature import Signature
from clearledger.commands.catalogue import command_from
from clearledger.commands.command import Command
from clearledger.commands.import_file import Import
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.log import Search, StoredLog

_EXAMPLE = 'Write one JSON object a line, such as {"command": "fund allocate", "month": "2026-01"}.'


class LineId(NamedTuple):
    """Four hashes that identify a journal's line. Joined with hyphens, they are the id of its command in the log."""

    content: str
    """The hash of the line's command and fields, and of how often they have appeared in the journal."""
    chain: str
    """The hash of the journal's name and of every line so far. The same content elsewhere is another command."""
    file: str
    """The hash of the file that the line imports, if any."""
    files: str
    """The hash of every file imported so far."""

    @property
    def command_id(self) -> str:
        return "-".join(self)


@dataclass(frozen=True)
class Line:
    number: int
    command: Command
    signature: Signature
    id: LineId
    file_is_readable: bool

    def last_run(self, log: StoredLog, *, anywhere: bool = False) -> LineId | None:
        """Returns the id under which this line last wrote to the log. `anywhere` matches it from any journal."""
        # A line that says when it was known happens only once, however the journal around it is edited.
        prefix = self.id.content
        if not anywhere and not self.signature.at:
            prefix += f"-{self.id.chain}"
        entry = next(log.search(Search(command_id_prefix=prefix, newest_first=True)), None)
        if entry is None:
            return None
        return LineId(*entry.envelope.command_id.split("-"))

    def is_applied(self, log: StoredLog) -> bool:
        """An import counts as applied only if its file has not changed since. Refuses a line that may be a repeat."""
        last = self.last_run(log)
        if last:
            return last.file == self.id.file or not self.file_is_readable
        if not self.command.safe_to_repeat and self.last_run(log, anywhere=True):
            cause = "The same line was applied from a journal that differed, so this may or may not be a repeat."
            raise Refusal(Code.BAD_JOURNAL, cause, "If it is, remove the line. If it is new, give it a `reference`.")
        return False


@dataclass(frozen=True)
class Journal:
    name: str
    files: LocalFiles
    lines: list[Line]
    fault: Refusal | None
    """What is wrong with the first line that is not a command. The lines before it still run."""

    def place(self, number: int) -> str:
        return f"{self.name}, line {number}"

    def settled(self, log: StoredLog) -> set[int]:
        """Returns the numbers of the lines that an earlier run has dealt with.

        A line that had nothing to write left no trace in the log, but it must have run if a later line did.
        """
        for count in range(len(self.lines), 0, -1):
            line = self.lines[count - 1]
            last = line.last_run(log)
            if last is None or last.chain != line.id.chain:
                continue
            done = self.lines[:count]
            if last.files != line.id.files:
                # Some file has changed since, so each import whose file is still there must be checked again.
                done = [each for each in done if not (isinstance(each.command, Import) and each.file_is_readable)]
            return {each.number for each in done}
        return set()


def read_journal(path: Path) -> Journal:
    with readable(path), path.open("rb") as file:
        data = file.read(LARGEST_JOURNAL + 1)
    if len(data) > LARGEST_JOURNAL:
        raise too_large(path.name, f"is over {LARGEST_JOURNAL:,} bytes")
    try:
        text = data.decode(encoding_of(data[:4], None))
    except UnicodeError:
        raise Refusal(Code.BAD_JOURNAL, f"{path.name} is not Unicode text.", "Save it as UTF-8.") from None
    return parse_journal(text, path.name, LocalFiles(path.parent))


def parse_journal(text: str, name: str, files: LocalFiles) -> Journal:
    previous = LineId(content="", chain=name, file="", files="")
    lines: list[Line] = []
    seen: Counter[str] = Counter()
    for number, line_text in enumerate(text.split("\n"), 1):
        if not line_text.strip():
            continue
        try:
            command, signature = _parse_line(line_text)
        except Refusal as refusal:
            return Journal(name, files, lines, refusal.at(f"{name}, line {number}"))
        # Fields left at their defaults stay out, so that adding a field in a later release moves no id.
        given = [model.model_dump(mode="json", exclude_defaults=True) for model in (command, signature)]
        content = json.dumps([command.first_name(), given], sort_keys=True)
        digest = _digest(command, files)
        seen[content] += 1
        content_hash = _hash(f"{content}#{seen[content]}")
        line_id = LineId(
            content=content_hash,
            chain=_hash(previous.chain + content_hash),
            file=_hash(digest),
            files=_hash(previous.files + digest),
        )
        lines.append(Line(number, command, signature, line_id, file_is_readable=bool(digest)))
        previous = line_id
    return Journal(name, files, lines, None)


def _digest(command: Command, files: LocalFiles) -> str:
    # A file that is gone matters only if its line has yet to run, and is refused then.
    with suppress(Refusal, OSError):
        if isinstance(command, Import) and _is_file_or_folder(files.path(command.file)):
            return digest_of(files.path(command.file)) + _mapping_digest(command, files)
    return ""


def _mapping_digest(command: Import, files: LocalFiles) -> str:
    """A changed mapping file changes what the file means, so the line counts as one whose file has changed."""
    if not command.mapping:
        return ""
    if not files.path(command.mapping).is_file():
        raise FileNotFoundError(command.mapping)
    # Beside a mapping file, an option given at its default is an override.
    return digest_of(files.path(command.mapping)) + ",".join(sorted(command.model_fields_set))


def _is_file_or_folder(path: Path) -> bool:
    return path.is_file() or path.is_dir()


def _parse_line(text: str) -> tuple[Command, Signature]:
    try:
        values = parse_object(text)
    except ValueError as error:
        raise Refusal(Code.BAD_JOURNAL, f"It is not JSON that can be used: {error}.", _EXAMPLE) from None
    name = values.pop("command", None)
    if not isinstance(name, str):
        raise Refusal(Code.BAD_JOURNAL, "It names no command.", _EXAMPLE)
    signature = validated(Signature, name, {key: values.pop(key, None) for key in Signature.model_fields})
    return command_from(name, values), signature


def _hash(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:16]
