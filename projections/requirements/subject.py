"""A subject with no events of its own: it adds up what the others require of each member."""

from clearledger.projections.requirements.projection import PROJECTION
from clearledger.projections.requirements.views import REQUIREMENTS
from clearledger.projections.subject import Subject, no_tasks

SUBJECT = Subject(
    events=(),
    decisions=(),
    views=(REQUIREMENTS, PROJECTION),
    tasks=no_tasks,
)
