"""Journals: one command a line, with ids that let a second run resume where the first stopped."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from clearledger.adapters.api.questions import Signature
from clearledger.adapters.files.encoding import encoding_of
from clearledger.adapters.files.limits import LARGEST_JOURNAL, too_large
from clearledger.adapters.files.opening import digest_of, readable
from clearledger.adapters.files.reader import LocalFiles
from clearledger.commands.catalogue import command_from
from clearledger.commands.command import Command
from clearledger.commands.import_file import Import
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.log import Log, Search

_EXAMPLE = 'Write one JSON object a line, such as {"command": "fund allocate", "month": "2026-01"}.'


class LineId(NamedTuple):
    """Four hashes. Joined, they are the id of the line's command in the log."""

    words: str
    place: str
    """Of the journal's name and every line so far: the same words elsewhere are another command."""
    file: str
    """Of the file that it imports, if any."""
    files: str
    """Of every file imported so far."""


@dataclass(frozen=True)
class Line:
    number: int
    command: Command
    signature: Signature
    id: LineId
    file_is_readable: bool

    def last_run(self, log: Log, *, anywhere: bool = False) -> LineId | None:
        # A line that says when it was known happens only once, however the journal around it is edited.
        prefix = self.id.words if anywhere or self.signature.at else f"{self.id.words}-{self.id.place}"
        entry = next(log.search(Search(command_id_prefix=prefix, newest_first=True)), None)
        return LineId(*entry.envelope.command_id.split("-")) if entry else None

    def is_applied(self, log: Log) -> bool:
        """An import whose file has changed has more to do."""
        if last := self.last_run(log):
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

    def settled(self, log: Log) -> set[int]:
        """The lines that need no second look. One that had nothing to write left no trace, but a later one vouches."""
        for count in range(len(self.lines), 0, -1):
            line = self.lines[count - 1]
            if (last := line.last_run(log)) and last.place == line.id.place:
                unchanged = last.files == line.id.files
                return {
                    each.number
                    for each in self.lines[:count]
                    if unchanged or not (isinstance(each.command, Import) and each.file_is_readable)
                }
        return set()


def read_journal(path: Path) -> Journal:
    with readable(path), path.open("rb") as file:
        if len(data := file.read(LARGEST_JOURNAL + 1)) > LARGEST_JOURNAL:
            raise too_large(path.name, f"is over {LARGEST_JOURNAL:,} bytes")
    try:
        text = data.decode(encoding_of(data[:4], None))
    except UnicodeError:
        raise Refusal(Code.BAD_JOURNAL, f"{path.name} is not Unicode text.", "Save it as UTF-8.") from None
    files, previous = LocalFiles(path.parent), LineId("", path.name, "", "")
    lines: list[Line] = []
    seen: Counter[str] = Counter()
    for number, words in enumerate(text.split("\n"), 1):
        if not words.strip():
            continue
        try:
            command, signature = _parse(words)
        except Refusal as refusal:
            return Journal(path.name, files, lines, refusal.at(f"{path.name}, line {number}"))
        # Fields left at their defaults stay out, so that adding a field in a later release moves no id.
        given = [model.model_dump(mode="json", exclude_defaults=True) for model in (command, signature)]
        content = json.dumps([command.first_name(), given], sort_keys=True)
        digest = _digest(command, files)
        seen[content] += 1
        own = _hash(f"{content}#{seen[content]}")
        previous = LineId(own, _hash(previous.place + own), _hash(digest), _hash(previous.files + digest))
        lines.append(Line(number, command, signature, previous, bool(digest)))
    return Journal(path.name, files, lines, None)


def _digest(command: Command, files: LocalFiles) -> str:
    # A file that is gone matters only if its line has yet to run, and is refused then.
    with suppress(Refusal, OSError):
        if isinstance(command, Import) and files.path(command.file).is_file():
            return digest_of(files.path(command.file))
    return ""


def parse_object(text: str) -> dict[str, Any]:
    """Numbers stay exact. Raises ValueError."""
    try:
        values = json.loads(text, parse_float=Decimal, object_pairs_hook=_each_key_once)
    except json.JSONDecodeError as error:
        raise ValueError(f"{error.msg} at column {error.colno}") from None
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    if not isinstance(values, dict):
        raise ValueError("it is not an object")
    return values


def _parse(words: str) -> tuple[Command, Signature]:
    try:
        values = parse_object(words)
    except ValueError as error:
        raise Refusal(Code.BAD_JOURNAL, f"It is not JSON that can be used: {error}.", _EXAMPLE) from None
    if not isinstance(name := values.pop("command", None), str):
        raise Refusal(Code.BAD_JOURNAL, "It names no command.", _EXAMPLE)
    signature = validated(Signature, name, {key: values.pop(key, None) for key in Signature.model_fields})
    return command_from(name, values), signature


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = {key.replace("-", "_"): value for key, value in pairs}
    if len(values) < len(pairs):
        raise ValueError("a field is given twice")
    return values


def _hash(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:16]
