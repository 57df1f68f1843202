"""The evidence for each item of a sample: its working, the events that it cites, and packs for its decisions."""

import json
from collections.abc import Iterator
from pathlib import Path

from clearledger.adapters.audit import evidence, proofs
from clearledger.adapters.audit.formulas import Scope
from clearledger.adapters.output.answers import Answer
from clearledger.adapters.output.folders import new_folder
from clearledger.adapters.output.reports import answer_report
from clearledger.adapters.output.sheets import to_csv
from clearledger.adapters.output.text import tree
from clearledger.adapters.output.values import to_json
from clearledger.adapters.store.log import SqlLog
from clearledger.commands.context import Progress
from clearledger.domain.audit.notes import Checkpoint, PrivateKey
from clearledger.domain.events import Decision, Entry
from clearledger.domain.working import Step
from clearledger.projections.audit import history
from clearledger.projections.audit.sources import explanation
from clearledger.projections.moment import Moment
from clearledger.projections.view import View

# A working names its own decisions this near its top. Those further down are what they rested on.
DECISIONS_DEPTH = 2


def write_evidence(
    stored: SqlLog, moment: Moment, view: View, sample: Answer, folder: Path, key: PrivateKey | None, progress: Progress
) -> None:
    with new_folder(folder) as draft:
        report = answer_report(f"Sample of {view.name}", sample, view.brief)
        for name in ("sample.txt", "sample.csv", "sample.json"):
            (draft / name).write_bytes(report.data(Path(name).suffix))
        decisions: dict[int, Entry[Decision]] = {}
        for number, row in enumerate(sample.rows, 1):
            progress("Writing evidence", number, len(sample.rows))
            working = explanation(view, moment, view.key_of(row))
            _write_item(moment, working, draft / f"item-{number:0{len(str(len(sample.rows)))}}")
            for entry in map(moment.log.entry, _positions(working, DECISIONS_DEPTH)):
                if isinstance(entry.event, Decision):
                    decisions[entry.position] = Entry(entry.envelope, entry.event)
        if key:
            accounts = tuple(sorted({row["account"] for row in sample.rows if row.get("account")}))
            _write_packs(stored.at(moment.log.position), decisions, Scope((), accounts), draft, key, progress)


def _write_item(moment: Moment, working: Step, folder: Path) -> None:
    folder.mkdir()
    (folder / "working.txt").write_bytes("".join(f"{line}\n" for line in tree(working)).encode())
    (folder / "working.json").write_bytes(json.dumps(to_json(working)).encode())
    cited = sorted(set(_positions(working, None)))
    events = [history.row_of(moment.log, moment.log.entry(position)) for position in cited]
    (folder / "events.csv").write_bytes(to_csv(events, history.COLUMNS, {}).encode())


def _positions(working: Step, depth: int | None) -> Iterator[int]:
    yield from working.positions
    if depth != 0:
        for each in working.steps:
            yield from _positions(each, depth and depth - 1)


def _write_packs(
    log: SqlLog, decisions: dict[int, Entry[Decision]], scope: Scope, folder: Path, key: PrivateKey, progress: Progress
) -> None:
    note = proofs.signed_checkpoint(log, key, progress)
    checkpoint = Checkpoint.read(note, None)
    for done, (position, entry) in enumerate(sorted(decisions.items())):
        progress("Packing decisions", done, len(decisions))
        own = scope if hasattr(entry.event, "charged") else Scope((), ())
        evidence.write_pack(log, entry, own, folder / f"position-{position}.zip", key, checkpoint, note)
