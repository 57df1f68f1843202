"""The whole log in one zip file, and a new ledger from such a file."""

import json
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

from clearledger.adapters.audit import lines
from clearledger.adapters.audit.findings import LogCheck, require_sound
from clearledger.adapters.audit.proofs import sound_tree
from clearledger.adapters.output.saving import replacing
from clearledger.adapters.store.inspection import stored_events
from clearledger.adapters.store.log import SqlLog
from clearledger.adapters.store.store import Store
from clearledger.adapters.store.writer import EVENTS_AT_ONCE
from clearledger.commands.context import Progress
from clearledger.commands.execution import Outcome
from clearledger.domain.audit.merkle import Tree
from clearledger.domain.audit.notes import to_base64
from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count

MANIFEST = "manifest.json"
FORMAT, VERSION = "clearledger archive", 1
BYTES_AT_ONCE = 16 * 2**20
_FIX = "Ask for another copy. Nothing was written."


def export_log(log: SqlLog, path: Path, progress: Progress) -> Outcome:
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
    return Outcome("export", f"{count(len(tree), 'event')} written to {path}, with the root {manifest['root']}.")


def _is_continued(path: Path, tree: Tree) -> bool:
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
            with store.writing(create=True) as writer:
                if writer.log.position:
                    raise Refusal(Code.LEDGER_EXISTS, f"{store.name} has just been opened.", "Name a new place.")
                for batch in _batches(_sound_events(archive, size, root)):
                    writer.append_stored(batch)
                    progress("Restoring events", writer.log.position, size)
    message = f"{count(size, 'event')} {'can be restored' if dry_run else 'restored'}, with the root {root}."
    return Outcome("restore", message, dry_run=dry_run)


def _manifest(archive: ZipFile, path: Path) -> tuple[int, str]:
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
    check, name = LogCheck(), str(archive.filename)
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
    batch, size = [], 0
    for each in events:
        batch.append(each)
        if len(batch) == EVENTS_AT_ONCE or (size := size + len(each[1])) > BYTES_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
