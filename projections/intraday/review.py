"""A day's snapshots against the thresholds in force at each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property

from clearledger.domain.calls.amounts import intraday_risk, over_the_charge
from clearledger.domain.calls.events import BreachMonitored, BreachRecorded, Observed, Party
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.intraday.events import DayReviewed
from clearledger.domain.intraday.monitoring import BREACH, noon_accounts
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import Flags, Integers
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import CENTRAL, Month, clock_text, end_of
from clearledger.domain.working import Figure, Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.intraday.snapshots import chargeable_flags, snapshots_on


@dataclass
class Review:
    facts: Facts
    day: date
    schedule: Schedule
    now: datetime
    """Snapshots after this are not seen."""

    @classmethod
    def of(cls, facts: Facts, day: date, now: datetime, restated: bool = False) -> "Review":
        schedule = Schedule.in_force(facts, end_of(day), restated)
        if schedule:
            return cls(facts, day, schedule, now)
        cause = f"Rule 601(i): no charges or thresholds are in force on {day}."
        raise Refusal(Code.OUT_OF_ORDER, cause, f"Run `clearledger intraday charge --month {Month.of(day)}` first.")

    @cached_property
    def rule(self) -> IntradayRule:
        return self.facts.rules.on(IntradayRule, self.day)

    @cached_property
    def calls_rule(self) -> CallsRule:
        return self.facts.rules.on(CallsRule, self.day)

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        return snapshots_on(self.facts, self.day, until=self.now)

    @cached_property
    def monitored(self) -> Flags:
        return chargeable_flags(self.facts, self.day)

    @cached_property
    def noon(self) -> dict[datetime, Flags]:
        return noon_accounts(self.snapshots, self.rule, self.now)

    def is_noon(self, time: datetime, number: int) -> bool:
        return time in self.noon and bool(self.noon[time][number])

    def levels(self, snapshot: Snapshot) -> Integers:
        standing = self.schedule.at(snapshot.time)
        return standing.thresholds.levels(standing.compared(snapshot, self.monitored)) * self.monitored

    def breaches(self, snapshot: Snapshot) -> Iterator[BreachRecorded]:
        local = snapshot.time.astimezone(CENTRAL)
        name = f"I-{local:%Y%m%d-%H%M}"
        if local.second:
            name += f"{local:%S}"
        for number in np.flatnonzero(self.levels(snapshot) == BREACH).tolist():
            account = self.facts.accounts.on(self.day).by_number[number]
            observed = self._observed(snapshot, number)
            amount = intraday_risk(observed).amount
            kind = BreachRecorded if self.is_noon(snapshot.time, number) else BreachMonitored
            yield kind(
                breach=f"{name}-{account.account}",
                party=Party(account=account.account, members=(account.member,)),
                basis=self.facts.log.position,
                rule=self.calls_rule.version,
                breach_kind="intraday-risk",
                time=snapshot.time,
                amount=amount,
                minimum=self.calls_rule.minimum_call,
                pool=f"intraday risk on {self.day}",
                observed=observed,
            )

    def to_call(self, snapshot: Snapshot, others: Sequence[str]) -> Iterator[tuple[str, Money]]:
        """The breaches at a snapshot that need a decision, and any of those other accounts, with their amounts."""
        if snapshot.time not in self.noon and not others:
            return
        wanted = self.noon.get(snapshot.time, np.zeros_like(self.monitored)).copy()
        accounts = self.facts.accounts
        for name in others:
            wanted[accounts.by_id[name].number] = True
        standing = self.schedule.at(snapshot.time)
        breached = standing.thresholds.breached(standing.compared(snapshot, self.monitored))
        numbers = np.flatnonzero(breached & self.monitored & wanted)
        names = [accounts.by_number[number].account for number in numbers.tolist()]
        charges = standing.limits_for(names).charge[numbers].tolist()
        yield from zip(names, map(over_the_charge, snapshot.increases[numbers].tolist(), charges), strict=True)

    def finding(self, time: datetime, account: str) -> Figure | None:
        """One account's breach at one snapshot, with its working."""
        snapshot = next((each for each in self.snapshots if each.time == time), None)
        number = self.facts.accounts.by_id[account].number
        if not snapshot or self.levels(snapshot)[number] != BREACH:
            return None
        standing = self.schedule.at(time)
        overridden = [entry.position for each in standing.overrides.get(account, []) for entry in each.entries]
        sources = snapshot.working(number), [standing.decision.position, *overridden]
        found = intraday_risk(self._observed(snapshot, number), sources, self.calls_rule)
        if standing.groups is None:
            return found
        total = Money(int(standing.compared(snapshot, self.monitored)[number]))
        shared = step("The increases of all its member's accounts, which share that threshold", total)
        return Figure(found.amount, replace(found.working, steps=(*found.working.steps, shared)))

    def summary(self) -> DayReviewed:
        levels = {snapshot.time: self.levels(snapshot) for snapshot in self.snapshots}
        breaches = sum(int((each == BREACH).sum()) for each in levels.values())
        return DayReviewed(
            basis=self.facts.log.position,
            rule=self.rule.version,
            date=self.day,
            through=self.snapshots[-1].time,
            snapshots=len(self.snapshots),
            warnings=sum(int(np.count_nonzero(each)) for each in levels.values()) - breaches,
            breaches=breaches,
            noon_breaches=sum(int((levels[time][flags] == BREACH).sum()) for time, flags in self.noon.items()),
        )

    def working(self) -> Iterator[Step]:
        """What each snapshot adds to the day's count of breaches."""
        for snapshot in self.snapshots:
            levels = self.levels(snapshot)
            breaches = levels == BREACH
            noon = self.noon.get(snapshot.time)
            limits = self.schedule.at(snapshot.time).decision
            yield step(
                f"Accounts above their threshold at {clock_text(snapshot.time)}",
                int(breaches.sum()),
                None if noon is None else step("Of which at their noon value", int(breaches[noon].sum())),
                step("Accounts above a warning level only", int(np.count_nonzero(levels) - breaches.sum())),
                rule=self.rule,
                positions=[limits.position, *(entry.position for entry in snapshot.entries)],
            )

    def _observed(self, snapshot: Snapshot, number: int) -> Observed:
        account = self.facts.accounts.by_number[number].account
        limits = self.schedule.at(snapshot.time).limits_for([account])
        return Observed(
            increase=Money(int(snapshot.increases[number])),
            charge=Money(int(limits.charge[number])),
            threshold=Money(int(limits.threshold[number])),
        )
