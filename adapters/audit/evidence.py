"""An evidence pack: one decision with all that it was made from, to be checked on another machine."""

import json
from hashlib import sha256
from pathlib import Path
from typing import cast
from zipfile import ZipFile

from clearledger.adapters.audit import lines
from clearledger.adapters.audit.findings import Finding, decision_findings, read_event, require_sound, verdict
from clearledger.adapters.audit.formulas import Scope, reperformance
from clearledger.adapters.audit.proofs import held_tree, require_covered
from clearledger.adapters.output.saving import replacing
from clearledger.adapters.output.text import tree as tree_lines
from clearledger.adapters.output.values import printable, to_json
from clearledger.adapters.store.extract import extract_of
from clearledger.adapters.store.log import SqlLog
from clearledger.commands.audit.envelopes import method_faults
from clearledger.commands.outcome import Outcome
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.audit.merkle import is_included, leaf_hash
from clearledger.domain.audit.notes import Checkpoint, PrivateKey, PublicKey
from clearledger.domain.clock.events import ClockReset
from clearledger.domain.events import Decision, Entry
from clearledger.domain.refusal import Code
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.wording import count
from clearledger.projections.document import Document
from clearledger.projections.log import Log
from clearledger.projections.net_log import NetLog
from clearledger.projections.recompute import Recomputer, working_of
from clearledger.projections.tracing import TracedLog

MANIFEST = "manifest"
CHECKPOINT = "checkpoint"
WORKBOOK = "reperformance.xlsx"
FORMAT = "clearledger evidence pack 1"
# A pack's events are held in memory while it is checked.
LARGEST_PACK = 2 * 2**30

README = """\
Evidence for position {position} of {origin}

{decision}

To check it, with clearledger installed and no ledger:

    clearledger verify THIS-FILE.zip --key KEY.pub

Take the public key, {key}, from the clearing house itself, and not from whoever gave you this file.

working.txt, working.json   the decision's working, down to the positions of its inputs
rules.json                  the rule versions that the ledger held
events.jsonl                the decision and each event that it was made from, with its inclusion proof
checkpoint                  the signed size and root of the log, which those proofs lead to
reperformance.xlsx          for the fund, contributions and charges: formulas that work them out from the inputs
manifest                    the signed SHA-256 of each of these files

The pack shows that these events are in the log, and that they give the decision. It cannot show that the log holds no
other event that should have counted: for that, verify the whole ledger.
"""


def write_pack(
    log: SqlLog, entry: Entry[Decision], scope: Scope, path: Path, key: PrivateKey, checkpoint: Checkpoint, note: str
) -> Outcome:
    require_covered(entry.position, checkpoint)
    tree = held_tree(log, checkpoint)
    traced = TracedLog(NetLog.over(log.at(checkpoint.size), resets_before=entry.position))
    # The pack shows the decision as it was made, with the resets of the clock that its inputs were read by.
    entry = cast("Entry[Decision]", traced.entry(entry.position))
    traced.at(entry.position).select(ClockReset)
    findings = _findings_on(traced, entry.position)
    require_sound(findings, "The decision", Code.DAMAGED_LEDGER, "See `clearledger verify`.")
    workbook, accounts, notes = reperformance(traced, entry, scope)
    working = working_of(traced, entry, [each.account for each in accounts])
    _read_retractions(traced)
    rules = []
    for position, read in sorted(traced.read.items()):
        if isinstance(read.event, RuleAdopted):
            rules.append({"position": position, **vars(read.event)})
    event_lines = []
    for position in sorted(traced.read):
        proof = tree.inclusion(position - 1, checkpoint.size)
        event_lines.append(lines.to_line(position, log.stored(position), proof))
    about = {"position": entry.position, "origin": checkpoint.origin, "key": key.public.label}
    files = {
        "README.txt": README.format(decision=printable(entry.event.describe()), **about).encode(),
        "working.txt": "".join(f"{line}\n" for line in tree_lines(working)).encode(),
        "working.json": json.dumps(to_json(working)).encode(),
        "rules.json": json.dumps(to_json(rules), indent=2).encode(),
        lines.EVENTS: b"".join(event_lines),
        CHECKPOINT: note.encode(),
    }
    if workbook:
        files[WORKBOOK] = workbook
    digests = "".join(f"{sha256(data).hexdigest()}  {name}\n" for name, data in files.items())
    files[MANIFEST] = key.signed(f"{FORMAT}\nposition {entry.position}\n{digests}").encode()
    with replacing(path) as file, ZipFile(file, "w") as pack:
        for name, data in files.items():
            pack.writestr(lines.member(name), data)
    message = f"Evidence for position {entry.position} written to {path}, with {count(len(traced.read), 'event')}."
    return Outcome("evidence", f"{message} {entry.event.describe()}.", notes=tuple(notes))


def verify_pack(path: Path, key: PublicKey) -> tuple[Document, list[Checkpoint]]:
    findings: list[Finding] = []
    with lines.opened(path, LARGEST_PACK) as pack:
        position = _check_files(pack, key, findings)
        try:
            checkpoint = Checkpoint.read(lines.small_member(pack, CHECKPOINT), key)
        except ValueError as error:
            findings.append(Finding(None, "checkpoint", f"The checkpoint cannot be trusted: {error}."))
            return verdict(path.name, findings, {}, "", []), []
        proven = {}
        for at, state, proof in lines.events_in(pack):
            if not is_included(leaf_hash(state), at - 1, checkpoint.size, proof, checkpoint.root):
                findings.append(Finding(at, "proof", "That event is not in the log that the checkpoint signs."))
                continue
            entry = read_event(at, state, findings)
            if entry:
                proven[at] = entry, state
    held = ""
    if position and position in proven:
        with extract_of(list(proven.values()), checkpoint.size) as log:
            findings += _findings_on(NetLog.over(log, resets_before=position), position)
        what = proven[position][0].event.describe()
        inputs = count(len(proven) - 1, "event")
        held = f"{what}. It follows from {inputs}, all in the log that {key.label} signed."
    elif position:
        findings.append(Finding(position, "decision", "The decision itself is not among the events proven."))
    about = {"position": position, "origin": checkpoint.origin, "events": len(proven)}
    return verdict(path.name, findings, about, held, []), [checkpoint]


def _read_retractions(traced: TracedLog) -> None:
    """A pack holds every retraction of its events, and of those retractions, so that it reads as the ledger did."""
    retractions = traced.retractions
    about = {retractions.first(entry.event).position for entry in retractions.entries if entry.position in traced.read}
    for entry in retractions.entries:
        position = retractions.first(entry.event).position
        if position in traced.read or position in about:
            traced.on_read(entry)


def _findings_on(log: Log, position: int) -> list[Finding]:
    findings = decision_findings(Recomputer(log), position)
    event = log.entry(position).event
    if isinstance(event, Decision):
        release = log.at(position).latest(ReleaseRecorded)
        methods = release.event.methods if release else {}
        for fault in method_faults(event, methods):
            findings.append(Finding(position, "decision", fault))
    return findings


def _check_files(pack: ZipFile, key: PublicKey, findings: list[Finding]) -> int | None:
    """Checks the pack's files against its manifest. Returns the decision's position if the manifest is trusted."""
    try:
        form, position, *listed = key.opened(lines.small_member(pack, MANIFEST)).splitlines()
        if form != FORMAT:
            raise ValueError("it is not that of an evidence pack that this release reads")
    except ValueError as error:
        findings.append(Finding(None, "pack", f"The manifest cannot be trusted: {error}."))
        return None
    digests = {line[66:]: line[:64] for line in listed}
    for name in sorted({*digests, *pack.namelist()} - {MANIFEST}):
        if name not in digests:
            findings.append(Finding(None, "pack", f"{name} has been added."))
        elif name not in pack.namelist():
            findings.append(Finding(None, "pack", f"{name} has been removed."))
        elif sha256(pack.read(name)).hexdigest() != digests[name]:
            findings.append(Finding(None, "pack", f"{name} has been changed."))
    return int(position.removeprefix("position "))
