"""Whether each decision that fell out of date was dealt with, and each approval was undone by several people."""

from collections.abc import Iterator
from dataclasses import replace

from clearledger.domain.events import Entry, Event
from clearledger.domain.repairs.events import RetractionRequested
from clearledger.domain.values.times import day_of
from clearledger.projections.control import DUTIES_SEPARATED, Control, Item, Period, known_time, positions_of
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.repairs.due import largest_move, open_requests
from clearledger.projections.repairs.episodes import Episodes
from clearledger.projections.separation import approval_item


def _decisions_current(moment: Moment, period: Period) -> Iterator[Item]:
    for episode in Episodes(moment, period).begun():
        decision = episode.restatement.entry
        began = episode.began.envelope.known
        yield Item(
            subject=str(decision.position),
            what="Dealing with an out-of-date decision",
            arose=began,
            due=episode.due,
            done=known_time(episode.ended),
            remark=f"Out of date from {day_of(began)}: {decision.event.describe()}.",
            amount=largest_move(episode.restatement),
            position=decision.position,
            positions=[*episode.restatement.causes, *positions_of(episode.began, episode.ended)],
        )


def _approvals_undone(moment: Moment, period: Period) -> Iterator[Item]:
    log = moment.log
    if not log.index_entries(Search([RetractionRequested.kind], with_retracted=True)):
        return
    for retraction in log.retractions.entries:
        if retraction.event.along_with or retraction.envelope.known not in period:
            continue
        run = log.retractions.run_of(retraction.position)
        waiting = open_requests(log.at(run[0].position - 1))
        requests: list[Entry[Event]] = [request for each in run for request in waiting.get(each.event.position, ())]
        # A person who asked twice, or asked and then retracted, still stands for one step.
        steps = {each.envelope.actor: each for each in (*requests, retraction)}
        if len(steps) > 1:
            in_order = sorted(steps.values(), key=lambda each: each.position)
            yield approval_item(str(retraction.position), "The retraction of an approval", in_order)


CONTROLS = (
    Control(
        name="decisions-current",
        clause="The ledger's own",
        population="Decisions that fell out of date",
        exception="Was neither decided again nor upheld within five trading days",
        items=_decisions_current,
    ),
    replace(DUTIES_SEPARATED, items=_approvals_undone),
)
