"""An undecided breach is put right by running the test or the review that found it."""

from clearledger.commands.context import Context
from clearledger.commands.fund.sufficiency import SufficiencyTest
from clearledger.commands.intraday.review import review_day
from clearledger.domain.calls.events import BreachRecorded
from clearledger.domain.events import Entry
from clearledger.domain.values.times import day_of
from clearledger.projections.calls.cases import case_of_breach, cases_at
from clearledger.projections.figures import differences
from clearledger.projections.subject import FigureChange


def find_again(context: Context, entry: Entry[BreachRecorded], reason: str) -> list[FigureChange]:
    breach = entry.event
    if not case_of_breach(context.log, breach.breach).superseded:
        day = day_of(breach.time)
        if breach.observed:
            review_day(context, day, reason)
        else:
            SufficiencyTest(date=day, reason=reason).run(context)
    found = cases_at(context.log, breach.breach_kind, [breach.time])
    same = [
        case.breach.event
        for case in found
        if case.breach.event.party.subject == breach.party.subject and not case.superseded
    ]
    return differences(breach, same[-1] if same else None)
