"""Charges and intraday calls under several rulebooks at once, so that each day's snapshots are read only once."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import numpy as np

from clearledger.commands.calls.replay import key_of
from clearledger.commands.calls.replayed_pool import Turn, calls_in_pool, turns_of
from clearledger.commands.intraday.charge import set_charges
from clearledger.commands.replay.declaration import AddedRules, ReplayJob
from clearledger.commands.replay.scratch import Scratch
from clearledger.domain.calls.amounts import loss_breach
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.intraday.overrides import ParametersRecommended, amended
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot, SnapshotObserved, observed_peaks
from clearledger.domain.refusal import Refusal
from clearledger.domain.rule import Window
from clearledger.domain.values.columns import Flags, Integers
from clearledger.domain.values.times import Month, day_of, end_of
from clearledger.domain.values.wording import count
from clearledger.projections.calls.cases import cases
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charges import lookback_for, peaks_key, rests_on_last_month
from clearledger.projections.intraday.overrides import overrides
from clearledger.projections.intraday.review import Review
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.intraday.snapshots import snapshots_on
from clearledger.projections.log import Search
from clearledger.projections.study.effects import CallKey, Calls, LeftOut

OWNED = (ChargesSet, ChargesChanged)
# The recorded intraday cases, by snapshot time and then by account.
_Recorded = dict[datetime, dict[str, list[Case]]]


@dataclass(frozen=True)
class Charged:
    """A month's charges and thresholds, in cents, indexed by account number."""

    accounts: Flags
    opening: Integers
    closing: Integers
    threshold: Integers

    def widened(self, accounts: int) -> "Charged":
        """Other facts may give one side more accounts."""
        return Charged(*(np.pad(column, (0, accounts - len(column))) for column in vars(self).values()))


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

    def lead_up_to(self, month: Month, first_changed: Month | None) -> None:
        """Where a formula uses last month's figures, starts from the record before any change, and works forwards."""
        real = self.scratch.log.facts
        observed = real.index_entries(Search([SnapshotObserved.kind], effective_until=month.start))
        first = month
        if first_changed and observed:
            first = min(month, max(first_changed, Month.of(day_of(min(each.effective for each in observed))) + 1))
        monthly = real.latest(ChargesSet, until=end_of((first - 1).last_day))
        if monthly:
            for entry in real.select(*OWNED, stream=monthly.event.stream):
                self.scratch.keep(entry)
        while first < month:
            self.open_month(first)
            self.charges.pop(first, None)
            first += 1

    def open_month(self, month: Month) -> Schedule | None:
        try:
            if not self.scratch.facts.rules.on(IntradayRule, month.first_day).in_force:
                self.charges[month] = None
                return None
            set_charges(self.scratch.context(month.start), month, None)
        except Refusal as refusal:
            self.left_out["charges", month] = self.scratch.cause_of(refusal)
            return None
        schedule = Schedule.in_force(self.scratch.facts, month.start)
        if schedule:
            opening = schedule.at(month.start)
            closing = schedule.at(end_of(month.last_day))
            columns = opening.decision.event.columns
            accounts = np.zeros(len(opening.days), bool)
            accounts[columns.integers("number")] = columns.integers("exempt") == 0
            self.charges[month] = Charged(
                accounts, opening.limits.charge, closing.limits.charge, opening.limits.threshold
            )
        return schedule

    def review(self, review: Review, peaks: Integers | None, recorded: _Recorded) -> None:
        turns: dict[str, list[Turn]] = defaultdict(list)
        for snapshot in review.snapshots:
            # A call that an officer made at another snapshot stands too, if that is still a breach.
            cases = recorded.get(snapshot.time, {})
            called = [account for account, own in cases.items() if any(case.call for case in own)]
            for account, breach in review.to_call(snapshot, called):
                key = CallKey("intraday-risk", snapshot.time, account)
                turns[account] += turns_of(key, breach, review.calls_rule, cases.get(account, []))
        for pool in turns.values():
            self.calls.update(calls_in_pool(pool))
        if peaks is None:
            return
        rose = review.monitored & (peaks > 0)
        charge = review.schedule.at(review.snapshots[-1].time).limits.charge
        month = Month.of(review.day)
        self.days_covered[month] += int((rose & (charge >= peaks)).sum())
        self.days_risen[month] += int(rose.sum())

    def review_losses(self, recorded: list[Case]) -> None:
        """Only losses that were breaches are on record, so a lower trigger finds no more of them."""
        turns: dict[Hashable, list[Turn]] = defaultdict(list)
        for case in recorded:
            breach = case.breach.event
            if breach.loss and not case.superseded and not case.void:
                rule = self.scratch.facts.rules.on(CallsRule, day_of(breach.time))
                amount = loss_breach(breach.loss, rule).amount
                turns[breach.pool, breach.party.account] += turns_of(key_of(case), amount, rule, [case])
        for pool in turns.values():
            self.calls.update(calls_in_pool(pool))


def run_intraday(job: ReplayJob, rulebooks: Sequence[AddedRules]) -> list[IntradayRun]:
    """Replays every rulebook over the study's months. All runs take a day's peak from the baseline's window."""
    runs = [_begun(job, rules) for rules in rulebooks]
    real = job.moment.facts
    months = job.months
    recorded = [c for c in cases(real.log, monitored=False) if Month.of(day_of(c.breach.event.time)) in months]
    by_snapshot = _by_snapshot(recorded)
    windows: set[Window] = set()
    lookback_days: set[date] = set()
    for facts, month, rule in _rules(runs, real, months):
        windows.update((rule.charge_window, rule.threshold_window))
        if rule.in_force:
            lookback_days.update(lookback_for(facts, month, rule).days)
    reader = _SnapshotReader(real, job.shared, windows)
    earlier_days = sorted(day for day in lookback_days if day < months[0].first_day)
    trading_days = {month: _trading_days(runs, month) for month in months}
    total = len(earlier_days) + sum(len(days) for days in trading_days.values())
    done = 0
    for day in earlier_days:
        done += 1
        job.progress("Reading days of snapshots", done, total)
        reader.read(day)
    for month in months:
        schedules = [run.open_month(month) for run in runs]
        window = None
        if any(schedules):
            window = real.rules.on(IntradayRule, month.first_day).threshold_window
        missing = 0
        for day in trading_days[month]:
            done += 1
            job.progress("Reading days of snapshots", done, total)
            snapshots = reader.read(day)
            if not snapshots:
                missing += 1
                continue
            for run, schedule in zip(runs, schedules, strict=True):
                if schedule and window:
                    review = Review(schedule.facts, day, schedule, min(job.moment.known_at, end_of(day)))
                    review.snapshots = snapshots
                    run.review(review, reader.shared[peaks_key(day, window)], by_snapshot)
        if any(schedules) and missing:
            _note_missing_days(runs, month, missing)
    for run in runs:
        run.review_losses(recorded)
    return runs


def _begun(job: ReplayJob, rules: AddedRules) -> IntradayRun:
    run = IntradayRun(job.scratch(rules, OWNED))
    if rests_on_last_month(run.scratch.facts):
        run.lead_up_to(job.months[0], job.first_changed)
    return run


def _note_missing_days(runs: Sequence[IntradayRun], month: Month, days: int) -> None:
    why = f"There are no snapshots for {count(days, 'trading day')}, so those days show no calls."
    for run in runs:
        run.left_out["days of intraday calls", month] = why


def _by_snapshot(recorded: list[Case]) -> _Recorded:
    grouped: _Recorded = defaultdict(lambda: defaultdict(list))
    for case in recorded:
        if case.breach.event.observed and not case.void:
            grouped[case.breach.event.time][key_of(case).party].append(case)
    return grouped


def _trading_days(runs: Sequence[IntradayRun], month: Month) -> list[date]:
    """Returns the month's days that are trading days under any of the rulebooks."""
    days: set[date] = set()
    for run in runs:
        days.update(run.scratch.facts.trading.between(month.first_day, month.last_day))
    return sorted(days)


def _rules(
    runs: Sequence[IntradayRun], real: Facts, months: list[Month]
) -> Iterator[tuple[Facts, Month, IntradayRule]]:
    """Each rule that some month may be charged under, approved changes of parameters included."""
    changes = [each.recommended for each in overrides(real.log).values() if each.since]
    for run in runs:
        facts = run.scratch.facts
        versions = facts.rules.versions(IntradayRule)
        for month in months:
            in_effect = [each for each in versions if each.effective <= month.first_day]
            if not in_effect:
                continue
            rule = in_effect[-1]
            yield facts, month, rule
            for change in changes:
                if isinstance(change, ParametersRecommended):
                    yield facts, month, amended(rule, [change])


@dataclass
class _SnapshotReader:
    facts: Facts
    shared: dict[Hashable, Any]
    windows: set[Window]

    def read(self, day: date) -> list[Snapshot]:
        """Returns a day's snapshots, and caches their peaks for calculating a later month's charges."""
        snapshots = snapshots_on(self.facts, day)
        for window in self.windows:
            self.shared[peaks_key(day, window)] = observed_peaks(snapshots, window)
        return snapshots
