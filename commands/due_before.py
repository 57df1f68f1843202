"""Tells what a repair leaves to be done, by comparing what is due before and after it."""

from dataclasses import dataclass
from typing import Self

from clearledger.commands.context import Context
from clearledger.domain.values.money import Money
from clearledger.domain.values.wording import count
from clearledger.projections.moment import Moment
from clearledger.projections.repairs.due import out_of_date, repair_tasks
from clearledger.projections.restatement import Restatement, change_rows
from clearledger.projections.subjects import all_subjects
from clearledger.projections.task import Task
from clearledger.projections.view import Row

MOST_LISTED = 10
_AmountKey = tuple[str, str, Money]


def out_of_date_now(context: Context) -> list[tuple[Restatement, str]]:
    """Each comes with the command that deals with it. Decisions that take effect later count too."""
    return out_of_date(Moment(context.facts, context.now, context.now), through_the_future=True)


def _amounts_due(context: Context) -> dict[_AmountKey, Task]:
    """The tasks that have an amount, other than decisions that are out of date."""
    moment = Moment(context.facts, context.now, context.now)
    tasks = [task for subject in all_subjects() if subject.tasks is not repair_tasks for task in subject.tasks(moment)]
    return {(task.kind, task.subject, task.amount): task for task in tasks if task.amount}


@dataclass(frozen=True)
class DueBefore:
    """What was due before a command recorded anything."""

    decisions: set[tuple[int, str]]
    """The position of each decision that was out of date, with the digest of its restated figures."""
    amounts: set[_AmountKey]

    @classmethod
    def of(cls, context: Context) -> Self:
        decisions = {(each.entry.position, each.digest) for each, _ in out_of_date_now(context)}
        return cls(decisions, set(_amounts_due(context)))

    def report_changes(self, context: Context) -> list[Row]:
        """Adds notes on what has fallen due since. Returns a row for each figure that is newly out of date."""
        now = [each for each, _ in out_of_date_now(context)]
        decisions = [each for each in now if (each.entry.position, each.digest) not in self.decisions]
        if decisions:
            context.notes.append(
                f"This leaves {count(len(decisions), 'decision')} out of date. See `clearledger show due`, "
                "and then run `clearledger redecide` or `clearledger uphold`."
            )
        tasks = [task for key, task in _amounts_due(context).items() if key not in self.amounts]
        context.notes += [f"This falls due: {task.what} ({task.amount})." for task in tasks[:MOST_LISTED]]
        if len(tasks) > MOST_LISTED:
            context.notes.append(f"So do {len(tasks) - MOST_LISTED} more. See `clearledger show due`.")
        return [row for each in decisions for row in change_rows(each.entry, each.changes)]
