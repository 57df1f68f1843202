"""Each decision made again, by the method that made it, on the facts and rules at its own position."""

from collections.abc import Sequence

from clearledger.domain.events import Decision, Entry
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.figures import differences
from clearledger.projections.log import Log
from clearledger.projections.subject import Inputs
from clearledger.projections.subjects import decision_kinds
from clearledger.projections.view import who_decided

MOST_NAMED = 5


class Recomputer:
    """Recomputes decisions. Pass them in log order, so that those with the same basis share their inputs."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self._basis = -1
        self._inputs = Inputs(Facts(log), log)

    def recompute(self, entry: Entry[Decision], method: int) -> Decision | None:
        if entry.event.basis != self._basis:
            self._basis = entry.event.basis
            self._inputs = Inputs(Facts(self.log.at(self._basis)), self.log)
        kind = decision_kinds()[type(entry.event)]
        again: Decision | None = kind.recompute(kind.methods.numbered(method), self._inputs, entry)
        return again

    def fault_in(self, entry: Entry[Decision]) -> str | None:
        recorded = entry.event
        try:
            again = self.recompute(entry, recorded.method)
        except Refusal as refusal:
            return f"{recorded.describe()}: it cannot be worked out again. {refusal.cause}"
        if again is not None and type(again) is type(recorded) and not recorded.differing_fields(again):
            return None
        return f"{recorded.describe()}: {_disagreement(recorded, again)}."


def _disagreement(recorded: Decision, again: Decision | None) -> str:
    named = [
        f"the {each.figure} of {each.of} is {each.before} of record, and works out at {each.after}"
        for each in differences(recorded, again)
    ]
    if len(named) > MOST_NAMED:
        named[MOST_NAMED:] = [f"and {count(len(named) - MOST_NAMED, 'more figure')}"]
    if named:
        return "; ".join(named)
    if again is None:
        return "the facts give no such decision"
    return f"it works out differently in {', '.join(recorded.differing_fields(again)) or 'its kind'}"


def working_of(log: Log, entry: Entry[Decision], accounts: Sequence[str]) -> Step:
    """A decision's working, by the method that made it. A month's charges are worked for the accounts named."""
    kind = decision_kinds()[type(entry.event)]
    steps = kind.working(kind.methods.of(entry.event), log, entry, accounts)
    return step(entry.event.describe(), None, *steps, who_decided(entry))
