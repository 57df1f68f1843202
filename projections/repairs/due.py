"""Decisions that are out of date, and retractions that wait for other people."""

from collections import defaultdict
from collections.abc import Iterator

from clearledger.domain.events import Entry
from clearledger.domain.repairs.events import RetractionRequested
from clearledger.domain.values.money import Money
from clearledger.domain.values.wording import listing
from clearledger.projections.figures import difference
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.restatement import Restatement, restatement_working
from clearledger.projections.restater import Restater
from clearledger.projections.subjects import decision_kinds
from clearledger.projections.task import Task, command_line


def out_of_date(moment: Moment, through_the_future: bool = False) -> list[tuple[Restatement, str]]:
    """In the order in which to deal with them, each with the command that does so."""
    found = []
    restater = Restater(moment.facts, None if through_the_future else moment.as_of)
    for restatement in restater.restatements(with_upheld=False):
        kind = decision_kinds()[type(restatement.entry.event)]
        command = None if restatement.upheld else kind.next_step(moment, restatement.entry, restatement.restated)
        if command:
            found.append((restatement, command))
    return found


def open_requests(log: Log) -> dict[int, list[Entry[RetractionRequested]]]:
    """By the position to be retracted: the requests made since it was last retracted or put back."""
    retractions = log.retractions
    settled: dict[int, int] = {}
    for entry in retractions.entries:
        settled[entry.event.position] = entry.position
        settled[retractions.first(entry.event).position] = entry.position
    requests: dict[int, list[Entry[RetractionRequested]]] = defaultdict(list)
    for request in log.select(RetractionRequested):
        if request.position > settled.get(request.event.position, 0):
            requests[request.event.position].append(request)
    return dict(requests)


def repair_tasks(moment: Moment) -> Iterator[Task]:
    for position, requests in open_requests(moment.log).items():
        asked_by = listing(request.envelope.actor for request in requests)
        what = (
            f"{asked_by} asked to retract an approval, and the others in its chain have not: {requests[0].event.what}"
        )
        yield Task("pending-retraction", str(position), what, command_line("retract", position=position, reason="..."))
    for restatement, command in out_of_date(moment):
        entry = restatement.entry
        what = f"Out of date: {entry.event.describe()}"
        if restatement.refusal:
            what += f". It cannot be made again. {restatement.refusal.cause}"
        working = restatement_working(moment.log, restatement)
        yield Task("out-of-date", str(entry.position), what, command, amount=largest_move(restatement), working=working)


def largest_move(restatement: Restatement) -> Money | None:
    """Counts and prices are not amounts, and are left out."""
    moves = [difference(change.before, change.after) for change in restatement.changes]
    amounts = [move for move in moves if move is not None and move.as_tuple().exponent == -2]
    return Money.of(max(amounts, key=abs)) if amounts else None
