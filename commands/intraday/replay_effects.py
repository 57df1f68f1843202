"""What a proposal does to the Intraday Risk Charges, and to calls on accounts."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from clearledger.commands.intraday.replay import Charged, IntradayRun, run_intraday
from clearledger.commands.replay.declaration import Replay, ReplayJob
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed, charges_stream
from clearledger.domain.intraday.monitoring import Limits
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.members.accounts import Accounts
from clearledger.domain.values.columns import Integers, integers, sums_by
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import all_unscaled
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import listing
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.reuse import reused
from clearledger.projections.schema import MONEY, MONTH, TEXT, Schema
from clearledger.projections.study.effects import (
    CLOSING,
    PAIR,
    Amounts,
    CallKey,
    Calls,
    Effects,
    LeftOut,
    RecordFigure,
    paired,
)
from clearledger.projections.view import Row

COLUMNS = Schema.of(
    month=MONTH,
    account=TEXT,
    member=TEXT,
    type=TEXT,
    **PAIR,
    baseline_threshold=MONEY,
    proposed_threshold=MONEY,
    **CLOSING,
)


class _Labels(NamedTuple):
    """Accounts grouped by their member, or by their type."""

    numbers: Integers
    groups: Integers
    """The code of each of those accounts' labels."""
    codes: dict[str, int]

    @classmethod
    def of(cls, labels: Mapping[int, str]) -> "_Labels":
        numbers = sorted(labels)
        codes = {label: code for code, label in enumerate(dict.fromkeys(labels[number] for number in numbers))}
        return cls(integers(numbers), integers([codes[labels[number]] for number in numbers]), codes)

    def summed(self, cents: Integers) -> dict[str, Money]:
        sums = sums_by(self.groups, cents[self.numbers], len(self.codes))
        return {label: Money(sums[code]) for label, code in self.codes.items()}


def _labelled(accounts: Accounts) -> tuple[_Labels, _Labels]:
    members = {each.number: each.member for each in accounts.by_id.values()}
    types = {each.number: each.type for each in accounts.by_id.values()}
    return _Labels.of(members), _Labels.of(types)


@dataclass
class IntradayEffects(Effects):
    job: ReplayJob
    baseline: IntradayRun
    proposed: IntradayRun

    @cached_property
    def _charged(self) -> dict[Month, tuple[Charged, Charged]]:
        """Where the rule is not in force on one side, its charges there are zero."""
        found = {}
        for month, old in self.baseline.charges.items():
            new = self.proposed.charges.get(month)
            either = old or new
            if either and month in self.proposed.charges:
                zeros = np.zeros_like(either.opening)
                nothing = Charged(either.accounts, zeros, zeros, zeros)
                accounts = len(self.proposed.scratch.facts.accounts)
                found[month] = (old or nothing).widened(accounts), (new or nothing).widened(accounts)
        return found

    def amounts(self, closing: bool) -> dict[str, Amounts]:
        by_member: Amounts = {}
        by_type: Amounts = {}
        for month in self._charged:
            day = month.last_day if closing else month.first_day
            members = []
            types = []
            for run, side in zip((self.baseline, self.proposed), self._charged[month], strict=True):
                member_labels, type_labels = reused(_labelled, run.scratch.facts.accounts.on(day))
                charges = (side.closing if closing else side.opening) * side.accounts
                members.append(member_labels.summed(charges))
                types.append(type_labels.summed(charges))
            by_member[month] = paired(*members)
            by_type[month] = paired(*types)
        return {"charges": by_member, "charges by type": by_type}

    def calls(self) -> tuple[Calls, Calls]:
        return self.baseline.calls, self.proposed.calls

    def can_compare(self, call: CallKey) -> bool:
        if call.kind != "intraday-risk":
            return True
        return not any(("charges", call.month) in left_out for left_out in self.left_out())

    def coverage(self, side: int) -> Fraction | None:
        """A side with no charge covers none of the days on which the other saw risk rise."""
        runs = self.baseline, self.proposed
        own = runs[side]
        other = runs[1 - side]
        covered = sum(own.days_covered[month] for month in self._charged)
        risen = sum(own.days_risen.get(month, other.days_risen[month]) for month in self._charged)
        return Fraction(covered, risen) if risen else None

    def left_out(self) -> tuple[LeftOut, LeftOut]:
        return self.baseline.left_out, self.proposed.left_out

    def measures_moved_by(self, section: str) -> Collection[str]:
        return ["charges"] if section == IntradayRule.section else []

    def tables(self, calls: tuple[Calls, Calls]) -> dict[str, Table]:
        return {"charges": Table(COLUMNS, list(self._rows()), "As each month opened, and as it closed.", detail=True)}

    def _rows(self) -> Iterator[Row]:
        for month, (old, new) in self._charged.items():
            accounts = sorted(
                self.proposed.scratch.facts.accounts.on(month.first_day).by_id.values(), key=lambda each: each.account
            )
            is_charged = (old.accounts | new.accounts).tolist()
            charged = [each for each in accounts if is_charged[each.number]]
            numbers = [each.number for each in charged]
            change = new.opening - old.opening
            figures = old.opening, new.opening, change, old.threshold, new.threshold, old.closing, new.closing
            dollars = [all_unscaled(column[numbers].tolist(), 2) for column in figures]
            name = str(month)
            for account, *values in zip(charged, *dollars, strict=True):
                yield dict(zip(COLUMNS, (name, account.account, account.member, account.type, *values), strict=True))

    def beside_record(self, month: Month, calls: Calls) -> Iterator[RecordFigure]:
        facts = self.job.moment.facts
        recorded = _limits_of_record(facts, month)
        replayed = self.baseline.charges.get(month)
        if recorded is None or replayed is None:
            old = Money(sum(recorded.charge.tolist())) if recorded else None
            new = Money(sum(replayed.opening[replayed.accounts].tolist())) if replayed else None
            yield RecordFigure("charges", "all accounts", old, new)
            return
        both = {"charge": (recorded.charge, replayed.opening), "threshold": (recorded.threshold, replayed.threshold)}
        for figure, (before, after) in both.items():
            for number in np.flatnonzero((before != after) & replayed.accounts).tolist():
                account = facts.accounts.by_number[number].account
                yield RecordFigure(figure, account, Money(int(before[number])), Money(int(after[number])))

    def notes(self, changed: Collection[str]) -> Iterator[str]:
        idle = [month for month, charged in self.proposed.charges.items() if not charged]
        own = [key for key in changed if key.startswith(IntradayRule.section)]
        if idle and own and "intraday.in_force" not in own:
            months = listing(idle, most=4)
            yield f"There was no Intraday Risk Charge in {months}. To study one, propose in_force = true."


def _limits_of_record(facts: Facts, month: Month) -> Limits | None:
    if not facts.log.latest(ChargesSet, stream=charges_stream(month)):
        return None
    schedule = Schedule.in_force(facts, month.start)
    return schedule.at(month.start).limits if schedule else None


INTRADAY_REPLAY = Replay(
    sections=("calendar", "intraday", "calls"),
    decisions=(ChargesSet, ChargesChanged, DayReviewed),
    run=run_intraday,
    compare=IntradayEffects,
    tables={"charges": COLUMNS},
)
