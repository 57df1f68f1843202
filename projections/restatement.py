"""A standing decision that would now come out otherwise, and why."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256

from clearledger.domain.events import Decision, Entry
from clearledger.domain.refusal import Refusal
from clearledger.domain.repairs.events import DecisionUpheld
from clearledger.domain.working import Step, step
from clearledger.projections.figures import difference
from clearledger.projections.log import Log
from clearledger.projections.subject import FigureChange
from clearledger.projections.view import Row, who_decided


@dataclass(frozen=True)
class Restatement:
    entry: Entry[Decision]
    restated: Decision | None
    changes: list[FigureChange]
    causes: tuple[int, ...]
    """The positions of the later facts, decisions and retractions that it was restated on."""
    corrections: tuple[str, ...]
    """A sentence on each corrected method that moves it, its own or that of a decision that it rests on."""
    refusal: Refusal | None = None
    """Why it cannot be made again."""
    upheld: Entry[DecisionUpheld] | None = None

    @property
    def digest(self) -> str:
        """Changes whenever the restated figures do."""
        figures = sorted((change.of, change.figure, str(change.after)) for change in self.changes)
        considered = str(self.refusal.code) if self.refusal else figures
        return sha256(json.dumps(considered).encode()).hexdigest()[:32]


def change_rows(entry: Entry[Decision], changes: Iterable[FigureChange]) -> Iterator[Row]:
    decision = {"position": entry.position, "kind": entry.event.kind}
    for change in changes:
        yield decision | {
            "of": change.of,
            "figure": change.figure,
            "of_record": change.before,
            "restated": change.after,
            "difference": difference(change.before, change.after),
        }


def restatement_working(log: Log, restatement: Restatement, whose: str = "") -> Step:
    steps = [who_decided(restatement.entry)]
    for change in restatement.changes:
        if whose in ("", change.of):
            figures = step("Of record", change.before), step("Restated", change.after)
            label = f"Change in the {change.figure} of {change.of}"
            steps.append(step(label, difference(change.before, change.after), *figures))
    for cause in map(log.entry, restatement.causes):
        steps.append(step(cause.event.describe(), None, who_decided(cause, "Recorded")))
    steps += [step(sentence) for sentence in restatement.corrections]
    if restatement.upheld:
        steps.append(who_decided(restatement.upheld, "Upheld"))
    return step(restatement.entry.event.describe(), None, *steps)
