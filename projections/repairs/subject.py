"""The events and tasks of repairs."""

from clearledger.domain.repairs.events import DecisionUpheld, EntryRetracted, RetractionRequested
from clearledger.projections.repairs.controls import CONTROLS
from clearledger.projections.repairs.due import repair_tasks
from clearledger.projections.restater import CARRIED_RESTATEMENTS
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject

SUBJECT = Subject(
    events=(
        EventKind(
            events=(EntryRetracted, RetractionRequested, DecisionUpheld),
            is_fact=False,
            moves=(),
            for_members=InMembersHistory.MENTIONED,
            retraction=Retractable(),
        ),
    ),
    decisions=(),
    views=(),
    tasks=repair_tasks,
    carries=(CARRIED_RESTATEMENTS,),
    controls=CONTROLS,
)
