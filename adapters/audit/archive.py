"""The whole log in one zip file, and a new ledger from such a file."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from zipfile import ZipFile

from clearledger.adapters.audit import lines
from clearledger.adapters.audit.findings import LogCheck, require_sound
from clearledger.adapters.audit.proofs import sound_tree
from clearledger.adapters.output.saving import replacing
from clearledger.adapters.store.indexing import EVENTS_AT_ONCE
from clearledger.adapters.store.inspection import stored_events
from clearledger.adapters.store.log import SqlLog
from clearledger.adapters.store.store import Store
from clearledger.commands.carrying import carry_if_due
from clearledger.commands.context import Progress
from clearledger.commands.outcome import Outcome
from clearledger.domain.audit.merkle import Tree
from clearledger.domain.audit.notes import to_base64
from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count

MANIFEST = "manifest.json"
FORMAT = "clearledger archive"
# Version 2 has the layout of version 1. Its number tells an earlier release that the events may be too new for it.
VERSION = 2
BYTES_AT_ONCE = 16 * 2**20
_FIX = "Ask for another copy. Nothing was written."


def export_log(log: SqlLog, path: Path, progress: Progress, notes: Sequence[str] = ()) -> Outcome:
    """Writes an archive of the log, once every event has matched its leaf."""
    origin, tree = sound_tree(log, progress)
    if path.is_file() and path.stat().st_size and not _is_continued(path, tree):
        cause = f"{path} exists, and is not an archive that this log continues."
        raise Refusal(Code.CANNOT_WRITE, cause, "Name another file, so that nothing is lost.")
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "origin": origin,
        "size": len(tree),
        "root": to_base64(tree.root()),
    }
    with replacing(path, continued=True) as file, ZipFile(file, "w") as archive:
        archive.writestr(lines.member(MANIFEST), json.dumps(manifest, indent=2) + "\n")
        with archive.open(lines.member(lines.EVENTS), "w", force_zip64=True) as events:
            for stored in stored_events(log.connection, log.position):
                progress("Writing events", stored.position, log.position)
                events.write(lines.to_line(stored.position, stored.state))
    message = f"{count(len(tree), 'event')} written to {path}, with the root {manifest['root']}."
    return Outcome("export", message, notes=tuple(notes))


def _is_continued(path: Path, tree: Tree) -> bool:
    """Tells whether the file is an archive of the first part of this log, or of all of it."""
    try:
        with lines.opened(path) as archive:
            size, root = _manifest(archive, path)
    except Refusal:
        return False
    return size <= len(tree) and to_base64(tree.root(size)) == root


def restore_log(store: Store, path: Path, progress: Progress, dry_run: bool) -> Outcome:
    """The archive is read whole before anything is created, and checked again as it is written."""
    if not store.is_empty():
        cause = f"{store.name} holds something already, and a restore never overwrites."
        raise Refusal(Code.LEDGER_EXISTS, cause, "Name a new place with --ledger.")
    with lines.opened(path) as archive:
        size, root = _manifest(archive, path)
        for entry, _ in _sound_events(archive, size, root):
            progress("Checking events", entry.position, size)
        if not dry_run:
            with store.appending(create=True) as writer:
                if writer.log.position:
                    raise Refusal(Code.LEDGER_EXISTS, f"{store.name} has just been opened.", "Name a new place.")
                for batch in _batches(_sound_events(archive, size, root)):
                    writer.append_stored(batch)
                    progress("Restoring events", writer.log.position, size)
                carry_if_due(writer, progress, is_a_repair=True)
    done = "can be restored" if dry_run else "restored"
    message = f"{count(size, 'event')} {done}, with the root {root}."
    return Outcome("restore", message, dry_run=dry_run)


def _manifest(archive: ZipFile, path: Path) -> tuple[int, str]:
    """Returns the size and the root that the archive's manifest gives."""
    try:
        manifest = json.loads(lines.small_member(archive, MANIFEST))
        if manifest["format"] == FORMAT and manifest["version"] > VERSION:
            raise Refusal(Code.NEWER_LEDGER, f"{path} was written by a newer release.", "Upgrade clearledger.")
        if manifest["format"] == FORMAT and type(manifest["size"]) is int and manifest["size"] > 0:
            return manifest["size"], str(manifest["root"])
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise Refusal(Code.BAD_ARCHIVE, f"{path} has no {MANIFEST} of an archive.", "Give a file that `export` wrote.")


def _sound_events(archive: ZipFile, size: int, root: str) -> Iterator[tuple[Entry[Event], bytes]]:
    """Yields each event with its stored bytes, and refuses the archive at its first fault."""
    check = LogCheck()
    name = str(archive.filename)
    for position, state, _ in lines.events_in(archive):
        if position != check.last + 1 or position > size:
            cause = f"{name} has position {position} after {check.last}, in a log of {size}."
            raise Refusal(Code.BAD_ARCHIVE, cause, _FIX)
        entry = check.add(position, state)
        require_sound([each for each in check.findings if each.check == "log"], name, Code.BAD_ARCHIVE, _FIX)
        check.findings.clear()
        if entry:
            yield entry, state
    if (check.last, to_base64(Tree(check.leaves).root())) != (size, root):
        raise Refusal(Code.BAD_ARCHIVE, f"The events in {name} do not give the root in its manifest.", _FIX)


def _batches(events: Iterator[tuple[Entry[Event], bytes]]) -> Iterator[list[tuple[Entry[Event], bytes]]]:
    batch = []
    size = 0
    for entry, state in events:
        batch.append((entry, state))
        size += len(state)
        if len(batch) == EVENTS_AT_ONCE or size > BYTES_AT_ONCE:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch
