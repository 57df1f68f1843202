"""The first events of a ledger."""

from datetime import date

from clearledger.commands.calendar.holidays import holidays_for_years_ahead, record_holidays
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.events import LedgerOpened, RoleGranted
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.access.roles import STAFF
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.model import Day
from clearledger.domain.values.times import clock_text


class OpenLedger(Command):
    name = "init"
    roles = ()

    backfill_from: Day | None
    rules: tuple[RuleAdopted, ...]
    release: ReleaseRecorded

    def run(self, context: Context) -> Result:
        actor = context.request.actor
        if context.log.position:
            return self._again(context, self.backfill_from)
        context.record(
            LedgerOpened(ledger_id=context.request.command_id, backfill_from=self.backfill_from),
            *self.rules,
            *(RoleGranted(user=actor, role=role) for role in STAFF),
            self.release,
        )
        record_holidays(context, holidays_for_years_ahead(context), reason=None)
        history = f" It takes history from {self.backfill_from}." if self.backfill_from else ""
        return Result(f"Ledger opened, with {actor} in every role.{history}")

    def _again(self, context: Context, backfill_from: date | None) -> Result:
        (opened,) = context.log.select(LedgerOpened)
        rules = [e.event for e in context.log.select(RuleAdopted) if e.envelope.command == self.name]
        asked = context.request.actor, backfill_from, list(self.rules)
        if (opened.envelope.actor, opened.event.backfill_from, rules) == asked:
            return Result(f"This ledger is already open, and holds {context.log.position:,} events.")
        raise Refusal(
            Code.LEDGER_EXISTS,
            f"{opened.envelope.actor} opened a ledger here at {clock_text(opened.envelope.recorded)}, "
            "and a ledger is never started again.",
            "Go on using it, or name a new file with --ledger.",
        )
