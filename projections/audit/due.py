"""All the work outstanding at a time. Each subject adds its own."""

from collections.abc import Iterator

from clearledger.domain.values.times import clock_text
from clearledger.domain.working import Step, step
from clearledger.projections.audit.sources import explanation
from clearledger.projections.calls.due import call_tasks
from clearledger.projections.calls.views import BREACHES, CALLS
from clearledger.projections.contracts.actions import ACTIONS, NEXT, action_tasks
from clearledger.projections.fund.deposits import DEPOSITS
from clearledger.projections.fund.due import fund_tasks
from clearledger.projections.fund.size_views import INCREASES
from clearledger.projections.intraday.due import intraday_tasks
from clearledger.projections.intraday.overrides import OVERRIDES
from clearledger.projections.moment import Moment
from clearledger.projections.rules.proposals import PROPOSALS, proposal_tasks
from clearledger.projections.task import Task
from clearledger.projections.view import Filters, Row, View, nothing_to_explain

SOURCES = (fund_tasks, intraday_tasks, call_tasks, action_tasks, proposal_tasks)
# The views that explain a task's subject.
_SHOWN_IN = (
    (BREACHES, ("open-breach",)),
    (CALLS, ("unpaid-call", "overdue-call", "release")),
    (DEPOSITS, ("deficit",)),
    (PROPOSALS, ("pending-proposal",)),
    (INCREASES, ("pending-review",)),
    (OVERRIDES, ("override-recommended", "override-escalated", "pending-notice")),
    (ACTIONS, tuple(NEXT)),
)


def _tasks(moment: Moment) -> list[Task]:
    """The 90% test comes last, as it nets the calls that the tasks before it lead to."""
    return sorted((task for source in SOURCES for task in source(moment)), key=lambda task: task.kind == "resize")


def _rows(moment: Moment, _: Filters) -> Iterator[Row]:
    for task in _tasks(moment):
        late = task.due is not None and task.due < moment.as_of
        amount = None if task.amount is None else task.amount.dollars
        yield {**vars(task), "amount": amount, "status": "overdue" if late else "open"}


def _explain(moment: Moment, subject: str) -> Step:
    tasks = _tasks(moment)
    if not (own := [task for task in tasks if task.subject == subject]):
        raise nothing_to_explain(moment, "due", subject, (task.subject for task in tasks))
    return step(f"Work outstanding on {subject}", None, *(_working(moment, task) for task in own))


def _working(moment: Moment, task: Task) -> Step:
    view = next((view for view, kinds in _SHOWN_IN if task.kind in kinds), None)
    return step(
        task.what,
        task.amount,
        step("Due", clock_text(task.due)) if task.due else None,
        step("Next", f"clearledger {task.next}"),
        explanation(view, moment, task.subject) if view else task.working,
    )


DUE = View(
    "due",
    "Work outstanding, with the command that deals with each piece.",
    ("kind", "subject", "what", "amount", "due", "status", "next"),
    _rows,
    statuses=("open", "overdue"),
    brief=("what", "amount", "due", "status", "next"),
    identity=("kind", "subject"),
    explain=_explain,
    key="a subject, as JSON and CSV show it",
    key_columns=("subject",),
)
