"""Recording holidays, so that no figure depends on which version of a package is installed."""

from typing import Annotated

from pydantic import Field

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.sheets.problems import MOST_REPORTED
from clearledger.domain.access.roles import RECORD_KEEPERS
from clearledger.domain.calendar.holidays import FIRST_YEAR, YEARS_AHEAD, HolidaysRecorded
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import YEARS, day_of
from clearledger.domain.values.wording import count
from clearledger.projections.calendar.published import published_holidays


def holidays_for_years_ahead(context: Context, through: int | None = None) -> HolidaysRecorded:
    usual = min(day_of(context.request.clock).year + YEARS_AHEAD, YEARS[-1])
    return published_holidays(
        FIRST_YEAR, max(FIRST_YEAR, through or usual, context.facts.holidays.recorded_through or 0)
    )


def record_holidays(context: Context, published: HolidaysRecorded, reason: str | None) -> None:
    """Each day that differs is an event of its own, so that `restatements` can name it."""
    held = context.facts.holidays
    context.record(*held.changes_to(published), reason=reason)
    first_year = FIRST_YEAR if held.recorded_through is None else held.recorded_through + 1
    if first_year <= published.last_year:
        context.record(published_holidays(first_year, published.last_year), reason=reason)


class UpdateCalendar(Command):
    """Record the holidays that the installed `holidays` package gives: more years, and any day that has changed.

    Decisions already made stand. To add or remove a day of your own, propose a change to the calendar rule.
    """

    name = "calendar update"
    roles = RECORD_KEEPERS
    example = "--through 2040"

    through: Annotated[int, Field(ge=FIRST_YEAR, le=2100), fields.INTEGER] | None = None
    """The last year to record. By default, ten years from now."""
    reason: fields.Text | None = None
    """Needed if a day changes."""

    def run(self, context: Context) -> Result:
        published = holidays_for_years_ahead(context, self.through)
        changes = context.facts.holidays.changes_to(published)
        if changes and not self.reason:
            raise Refusal(
                Code.CONTRADICTION,
                f"The installed holidays package differs from the ledger on {count(len(changes), 'day')}.",
                "If it is right, give --reason. Decisions already made will stand.",
                [f"{change.describe()}." for change in changes[:MOST_REPORTED]],
            )
        record_holidays(context, published, self.reason)
        if any(change.date <= day_of(context.now) for change in changes):
            context.notes.append("A past day has changed. See `clearledger show restatements` for what that moves.")
        rows = [{"date": each.date, "market": each.market, "holiday": each.is_holiday} for each in changes]
        changed = f", with {count(len(changes), 'day')} changed" if changes else ""
        return Result(f"The ledger's holidays are recorded through {published.last_year}{changed}.", rows)
