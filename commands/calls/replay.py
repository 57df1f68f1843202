"""Calls in a study. The fund's replay and the intraday one make them; this lists them, and works out the add-ons."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from clearledger.commands.replay.declaration import Replay, ReplayJob, RulesOnly, rules_only
from clearledger.domain.calls.amounts import extended_hours_add_on
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import BreachMonitored, BreachRecorded, CallIssued, CollateralLockedUp
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of
from clearledger.projections.cases import called_cases
from clearledger.projections.document import Table
from clearledger.projections.schema import DATE, TEXT, TIME, Schema
from clearledger.projections.study.effects import PAIR, Amounts, CallKey, Calls, Effects, RecordFigure, pair, paired
from clearledger.projections.view import Row

COLUMNS = Schema.of(
    kind=TEXT, date=DATE, time=TIME, account=TEXT, group=TEXT, **PAIR, baseline_status=TEXT, proposed_status=TEXT
)


def key_of(case: Case) -> CallKey:
    breach = case.breach.event
    return CallKey(breach.breach_kind, breach.time, breach.party.account or breach.party.group or "")


def total_called(case: Case) -> Money:
    return Money.total(call.amount for call in case.calls if not call.void)


@dataclass
class CallEffects(Effects):
    job: ReplayJob
    baseline: RulesOnly
    proposed: RulesOnly

    def amounts(self, closing: bool) -> dict[str, Amounts]:
        add_ons: Amounts = {}
        for month in self.job.months:
            both = paired(_add_ons(self.baseline, month.last_day), _add_ons(self.proposed, month.last_day))
            if both:
                add_ons[month] = both
        return {"add-ons": add_ons}

    def tables(self, calls: tuple[Calls, Calls]) -> dict[str, Table]:
        baseline, proposed = calls
        rows = []
        for key in sorted({*baseline, *proposed}, key=lambda each: (each.time, each.kind, each.party)):
            old, old_status = baseline.get(key, (Money.ZERO, None))
            new, new_status = proposed.get(key, (Money.ZERO, None))
            row: Row = {"kind": key.kind, "date": day_of(key.time), "time": key.time, "account": None, "group": None}
            if key.kind == "sufficiency":
                row["group"] = key.party
            else:
                row["account"] = key.party
            rows.append(row | pair(old, new) | {"baseline_status": old_status, "proposed_status": new_status})
        return {"calls": Table(COLUMNS, rows, "Each call, declined ones too.", detail=True)}

    def beside_record(self, month: Month, calls: Calls) -> Iterator[RecordFigure]:
        """Pairs each recorded call with its replayed amount. Potential calls are left to the table of calls."""
        for key, amount in self._recorded.get(month, {}).items():
            replayed = calls[key][0] if key in calls else None
            yield RecordFigure(f"{key.kind} call of {day_of(key.time)}", key.party, amount, replayed)

    @cached_property
    def _recorded(self) -> dict[Month, dict[CallKey, Money]]:
        """The calls of record, other than those on an officer's own figures, which no rule can move."""
        by_month: dict[Month, dict[CallKey, Money]] = defaultdict(dict)
        for case in called_cases(self.job.moment.log):
            if case.call and not (case.breach.event.forecast or case.breach.event.paragraph):
                key = key_of(case)
                by_month[key.month][key] = by_month[key.month].get(key, Money.ZERO) + total_called(case)
        return by_month


def _add_ons(run: RulesOnly, day: date) -> dict[str, Money]:
    facts = run.scratch.facts
    elected = facts.elections.on("extended-hours", day)
    members = [each for each in facts.members.on(day) if each.member in elected]
    return {
        each.member: extended_hours_add_on(each.net_capital, facts.rules.on(CallsRule, day)).amount for each in members
    }


CALLS_REPLAY = Replay(
    sections=("calls",),
    decisions=(BreachRecorded, BreachMonitored, CallIssued, CollateralLockedUp),
    run=rules_only,
    compare=CallEffects,
    tables={"calls": COLUMNS},
)
