"""Charges and intraday calls under several rulebooks at once, so that each day's snapshots are read only once."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import numpy as np

from clearledger.commands.calls.replay import key_of, status_in_replay
from clearledger.commands.intraday.charge import set_charges
from clearledger.commands.replay.declaration import AddedRules, ReplayJob
from clearledger.commands.replay.scratch import Scratch
from clearledger.domain.calls.amounts import loss_breach
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.calls.top_up import amount_to_call, is_below_minimum
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.intraday.overrides import ParametersRecommended, amended
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot, daily_peaks
from clearledger.domain.refusal import Refusal
from clearledger.domain.rule import Window
from clearledger.domain.values.columns import Flags, Integers
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of, end_of
from clearledger.domain.values.wording import count
from clearledger.projections.calls.cases import cases
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charges import lookback_for, peaks_key
from clearledger.projections.intraday.overrides import overrides
from clearledger.projections.intraday.review import Review
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.intraday.snapshots import snapshots_on
from clearledger.projections.study.effects import CallKey, Calls, LeftOut

OWNED = (ChargesSet, ChargesChanged)
# The amounts of the calls that stand, by pool.
_Standing = dict[Hashable, list[Money]]


@dataclass(frozen=True)
class Charged:
    """Cents by account number."""

    accounts: Flags
    opening: Integers
    closing: Integers
    threshold: Integers


@dataclass
class IntradayRun:
    scratch: Scratch
    charges: dict[Month, Charged | None] = field(default_factory=dict)
    """None where the rule is not in force, and so there is no charge."""
    calls: Calls = field(default_factory=dict)
    days_risen: Counter[Month] = field(default_factory=Counter)
    """Summed over the accounts: the days on which an account's risk rose."""
    days_covered: Counter[Month] = field(default_factory=Counter)
    """Of those, the days on which its charge covered the peak."""
    left_out: LeftOut = field(default_factory=dict)

    def open_month(self, month: Month) -> Schedule | None:
        try:
            if not self.scratch.facts.rules.on(IntradayRule, month.first_day).in_force:
                self.charges[month] = None
                return None
            set_charges(self.scratch.context(month.start), month, None)
        except Refusal as refusal:
            self.left_out["charges", month] = refusal.cause
            return None
        if schedule := Schedule.in_force(self.scratch.facts, month.start):
            opening = schedule.at(month.start)
            closing = schedule.at(end_of(month.last_day))
            columns = opening.decision.event.columns
            accounts = np.zeros(len(opening.days), bool)
            accounts[columns.integers("number")] = columns.integers("exempt") == 0
            self.charges[month] = Charged(
                accounts, opening.limits.charge, closing.limits.charge, opening.limits.threshold
            )
        return schedule

    def review(self, review: Review, peaks: Integers, decided: dict[datetime, dict[str, Case]]) -> None:
        standing: _Standing = defaultdict(list)
        for snapshot in review.snapshots:
            # A call that an officer made at another snapshot stands too, if that is still a breach.
            cases = decided.get(snapshot.time, {})
            called = [account for account, case in cases.items() if case.call]
            for account, breach in review.to_call(snapshot, called):
                key = CallKey("intraday-risk", snapshot.time, account)
                self._call(key, breach, review.calls_rule, standing[account], cases.get(account))
        rose = review.monitored & (peaks > 0)
        charge = review.schedule.at(review.snapshots[-1].time).limits.charge
        month = Month.of(review.day)
        self.days_covered[month] += int((rose & (charge >= peaks)).sum())
        self.days_risen[month] += int(rose.sum())

    def review_losses(self, recorded: list[Case]) -> None:
        """Only losses that were breaches are on record, so a lower trigger finds no more of them."""
        standing: _Standing = defaultdict(list)
        for case in recorded:
            breach = case.breach.event
            if breach.loss and not case.superseded:
                rule = self.scratch.facts.rules.on(CallsRule, day_of(breach.time))
                pool = standing[breach.pool, breach.party.account]
                self._call(key_of(case), loss_breach(breach.loss, rule).amount, rule, pool, case)

    def _call(self, key: CallKey, breach: Money, rule: CallsRule, standing: list[Money], case: Case | None) -> None:
        """`standing` are the calls in the breach's pool. This one joins them, unless an officer declined it."""
        amount = amount_to_call(breach, standing)
        if amount <= Money.ZERO or is_below_minimum(amount, rule.minimum_call, bool(case and case.is_lock_up)):
            return
        self.calls[key] = amount, status_in_replay(case)
        if not (case and case.declined):
            standing.append(amount)


def run_intraday(job: ReplayJob, rulebooks: Sequence[AddedRules]) -> list[IntradayRun]:
    """The baseline's threshold window gives the day's peak for every run."""
    runs = [IntradayRun(job.scratch(rules, OWNED)) for rules in rulebooks]
    real = job.moment.facts
    months = job.months
    recorded = [c for c in cases(real.log, monitored=False) if Month.of(day_of(c.breach.event.time)) in months]
    decided: dict[datetime, dict[str, Case]] = {}
    for case in (case for case in recorded if case.decision and case.breach.event.observed):
        decided.setdefault(case.breach.event.time, {})[key_of(case).party] = case
    rules = list(_rules(runs, real, months))
    days = _Days(real, job.shared, {w for _, _, r in rules for w in (r.charge_window, r.threshold_window)})
    earlier = {day for facts, month, rule in rules if rule.in_force for day in lookback_for(facts, month, rule).days}
    earlier = {day for day in earlier if day < months[0].first_day}
    own = {
        month: sorted({d for run in runs for d in run.scratch.facts.trading.between(month.first_day, month.last_day)})
        for month in months
    }
    done, total = 0, len(earlier) + sum(map(len, own.values()))
    for day in sorted(earlier):
        job.progress("Reading days of snapshots", done := done + 1, total)
        days.read(day)
    for month in months:
        schedules, observed = [run.open_month(month) for run in runs], 0
        window = real.rules.on(IntradayRule, month.first_day).threshold_window if any(schedules) else None
        for day in own[month]:
            job.progress("Reading days of snapshots", done := done + 1, total)
            snapshots = days.read(day)
            observed += bool(snapshots)
            for run, schedule in zip(runs, schedules, strict=True):
                if schedule and snapshots and window:
                    review = Review(schedule.facts, day, schedule, min(job.moment.known_at, end_of(day)))
                    review.snapshots = snapshots
                    run.review(review, days.shared[peaks_key(day, window)], decided)
        if any(schedules) and (missing := len(own[month]) - observed):
            why = f"There are no snapshots for {count(missing, 'trading day')}, so those days show no calls."
            runs[0].left_out["days of intraday calls", month] = why
    for run in runs:
        run.review_losses(recorded)
    return runs


def _rules(
    runs: Sequence[IntradayRun], real: Facts, months: list[Month]
) -> Iterator[tuple[Facts, Month, IntradayRule]]:
    """Each rule that some month may be charged under, approved changes of parameters included."""
    changes = [each.recommended for each in overrides(real.log).values() if each.since]
    for facts in (run.scratch.facts for run in runs):
        versions = facts.rules.versions(IntradayRule)
        for month in months:
            for rule in [each for each in versions if each.effective <= month.first_day][-1:]:
                yield facts, month, rule
                yield from ((facts, month, amended(rule, [c])) for c in changes if isinstance(c, ParametersRecommended))


@dataclass
class _Days:
    facts: Facts
    shared: dict[Hashable, Any]
    windows: set[Window]

    def read(self, day: date) -> list[Snapshot]:
        """Keeps its peaks, where a later month's charges will look for them."""
        snapshots = snapshots_on(self.facts, day)
        for window in self.windows:
            self.shared[peaks_key(day, window)] = daily_peaks(snapshots, window) if snapshots else None
        return snapshots
