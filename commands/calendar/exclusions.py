"""Leaving a trading day out of look-backs."""

from typing import Annotated, get_args

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.calendar.lookback import DataKind, DayExclusion
from clearledger.domain.refusal import Code, Refusal


class _DayChange(Command):
    roles = OFFICER

    date: fields.Date
    """The trading day."""
    reason: fields.Text
    """Why."""
    data: Annotated[DataKind, *fields.one_of(DataKind)] | None = None
    """Which data. By default, all three kinds."""

    def change(self, context: Context, excluded: bool) -> Result:
        if self.date not in context.facts.trading:
            cause = f"{self.date} is not a trading day, so no look-back counts it."
            raise Refusal(Code.BAD_VALUE, cause, "Check the date.")
        kinds = (self.data,) if self.data else get_args(DataKind)
        event = DayExclusion(date=self.date, data=kinds, excluded=excluded)
        if any(bool(context.facts.days(kind, self.date, self.date).excluded) != excluded for kind in kinds):
            context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")


class ExcludeDay(_DayChange):
    """Leave a trading day out of look-backs, such as one for which no data exists.

    The day leaves both numerator and denominator, and stays out until it is restored.
    """

    name = "day exclude"
    example = '--date 2025-12-26 --data snapshots --reason "The risk engine was down all day"'

    def run(self, context: Context) -> Result:
        return self.change(context, excluded=True)


class RestoreDay(_DayChange):
    """Count an excluded day again."""

    name = "day restore"
    example = '--date 2025-12-26 --data snapshots --reason "The snapshots were recovered"'

    def run(self, context: Context) -> Result:
        return self.change(context, excluded=False)
