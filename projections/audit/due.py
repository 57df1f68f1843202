"""All the work outstanding at a time. Each subject adds its own."""

from collections.abc import Iterator

from clearledger.domain.values.times import clock_text
from clearledger.domain.working import Step, step
from clearledger.projections.audit.sources import explanation
from clearledger.projections.moment import Moment
from clearledger.projections.schema import MONEY, TEXT, TIME, Schema
from clearledger.projections.subjects import all_subjects
from clearledger.projections.task import Task
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View, nothing_to_explain


def _tasks(moment: Moment) -> list[Task]:
    tasks = [task for subject in all_subjects() for task in subject.tasks(moment)]
    return sorted(tasks, key=lambda task: task.comes_last)


def _rows(moment: Moment, _: Filters) -> Iterator[Row]:
    for task in _tasks(moment):
        late = task.due is not None and task.due < moment.as_of
        amount = None if task.amount is None else task.amount.dollars
        yield {**vars(task), "amount": amount, "status": "overdue" if late else "open"}


def _explain(moment: Moment, subject: str) -> Step:
    tasks = _tasks(moment)
    own = [task for task in tasks if task.subject == subject]
    if not own:
        raise nothing_to_explain(moment, "due", subject, (task.subject for task in tasks))
    return step(f"Work outstanding on {subject}", None, *(_working(moment, task) for task in own))


def _working(moment: Moment, task: Task) -> Step:
    steps: list[Step | None] = []
    if task.due:
        steps.append(step("Due", clock_text(task.due)))
    steps.append(step("Next", f"clearledger {task.next}"))
    if task.explained_by:
        steps.append(explanation(task.explained_by, moment, task.subject))
    else:
        steps.append(task.working)
    return step(task.what, task.amount, *steps)


DUE = View(
    "due",
    "Work outstanding, with the command that deals with each piece.",
    Schema.of(kind=TEXT, subject=TEXT, what=TEXT, amount=MONEY, due=TIME, status=TEXT, next=TEXT),
    _rows,
    statuses=("open", "overdue"),
    brief=("what", "amount", "due", "status", "next"),
    identity=("kind", "subject"),
    explain=_explain,
    key="a subject, as JSON and CSV show it",
    key_columns=("subject",),
    access=STAFF_ONLY,
)
