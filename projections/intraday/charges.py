"""Gathers the facts for Rule 601(i), and calls it."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property, lru_cache, partial
from operator import attrgetter
from typing import TypeVar

from clearledger.domain.calendar.days import trading_days_of
from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.intraday.by_member import member_groups, member_peaks
from clearledger.domain.intraday.charge import (
    FIGURES,
    ByMember,
    Charges,
    Previous,
    intraday_risk_charges,
    with_members_thresholds,
)
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.intraday.overrides import (
    Override,
    ParametersRecommended,
    amended,
    floor_rules,
    general_rule,
    in_approval_order,
)
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import observed_peaks
from clearledger.domain.members.accounts import Accounts
from clearledger.domain.members.events import Account
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rule import Window
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import Columns, Flags, Integers, integers
from clearledger.domain.values.times import Month, end_of
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.overrides import overrides
from clearledger.projections.intraday.snapshots import chargeable_flags, snapshots_on

C = TypeVar("C", bound=ChargesSet)


def lookback_for(facts: Facts, month: Month, rule: IntradayRule) -> Lookback:
    if not rule.lookback_days:
        return facts.lookback("snapshots", month, rule.lookback_months)
    return facts.days("snapshots", facts.trading.shift(month.first_day, -rule.lookback_days), (month - 1).last_day)


def rests_on_last_month(facts: Facts) -> bool:
    return any(rule.uses_previous for rule in facts.rules.versions(IntradayRule))


def peaks_key(day: date, window: Window) -> Hashable:
    return "peaks", day, window


@dataclass
class Charger:
    """One month's calculated charges, under the changes of parameters approved by a time."""

    facts: Facts
    measured: Facts
    month: Month
    time: datetime
    _charges: dict[tuple[str, ...], Charges] = field(default_factory=dict)
    _by_rule: dict[Hashable, Charges] = field(default_factory=dict)

    @classmethod
    def for_decision(cls, facts: Facts, decision: ChargesSet, restated: bool = False) -> "Charger":
        """Builds the charger that the decision used. If restated, it uses these facts with the same rules."""
        if restated:
            return cls(facts, facts.under_rules_at(decision.measured_at), decision.month, decision.since)
        return cls(facts.at(decision.basis), facts.at(decision.measured_at), decision.month, decision.since)

    @cached_property
    def rule(self) -> IntradayRule:
        rule = self.measured.rules.on(IntradayRule, self.month.first_day)
        if not rule.in_force:
            start = next((each for each in self.measured.rules.versions(IntradayRule) if each.in_force), None)
            since = f" It applies from {Month.of(start.effective)}." if start else ""
            raise Refusal(Code.NO_RULE, f"Rule 601(i): there is no charge in {self.month}.{since}", "Check the month.")
        return rule

    @property
    def accounts(self) -> Accounts:
        """With their owners as the month opens."""
        return self.measured.accounts.on(self.month.first_day)

    @cached_property
    def amendments(self) -> list[tuple[Override, ParametersRecommended]]:
        """The approved changes of parameters that apply to this month, whenever they start."""
        return [
            (each, each.recommended)
            for each in in_approval_order(overrides(self.facts.log).values())
            if isinstance(each.recommended, ParametersRecommended) and each.recommended.month <= self.month
        ]

    @property
    def applied(self) -> list[str]:
        """The ids of the changes that have started by this charger's time."""
        return [each.id for each, _ in self.amendments if each.applies_at(self.time)]

    def amendments_for(self, member: str) -> list[tuple[Override, ParametersRecommended]]:
        return [
            (each, change)
            for each, change in self.amendments
            if each.applies_at(self.time) and (not change.members or member in change.members)
        ]

    def charges_for(self, member: str) -> Charges:
        amendments = self.amendments_for(member)
        key = tuple(each.id for each, _ in amendments)
        if key not in self._charges:
            changes = [change for _, change in amendments]
            required = self.required_windows(general_rule(self.rule, changes))
            own = self._charges_under(amended(self.rule, changes), required)
            floors = {name: self._charges_under(rule, required) for name, rule in self.floor_rules(changes).items()}
            self._charges[key] = replace(own, floors=floors)
        return self._charges[key]

    def has_floors(self) -> bool:
        """Whether some member's charges are held up by a floor."""
        members = {member for _, change in self.amendments for member in change.members}
        return any(self.floor_rules([change for _, change in self.amendments_for(member)]) for member in members)

    def required_windows(self, general: IntradayRule) -> tuple[Window, ...]:
        """The windows in which each look-back day must have a snapshot."""
        return general.charge_window, general.threshold_window

    def counted_on(self, day: date) -> Flags:
        """Flags the accounts for which a look-back day counts."""
        return chargeable_flags(self.measured, day)

    def floor_rules(self, changes: list[ParametersRecommended]) -> dict[str, IntradayRule]:
        """The rules that put a floor under the charges of a member with these changes."""
        return floor_rules(self.rule, changes)

    def _charges_under(self, rule: IntradayRule, required: tuple[Window, ...]) -> Charges:
        key = rule.model_dump_json(), required
        if key in self._by_rule:
            return self._by_rule[key]
        facts = self.measured
        lookback = lookback_for(facts, self.month, rule)
        counted = np.zeros((len(lookback.days), len(facts.accounts)), bool)
        for index, day in enumerate(lookback.days):
            counted[index] = self.counted_on(day)
        snapshots = lru_cache(maxsize=1)(partial(snapshots_on, facts))

        def peaks(day: date, window: Window) -> Integers | None:
            return facts.log.memo(peaks_key(day, window), lambda: observed_peaks(snapshots(day), window))

        charges = intraday_risk_charges(lookback, snapshots, peaks, counted, rule, required)
        if not rule.per_account:
            charges = self._by_member(charges, counted)
        if rule.uses_previous:
            charges = replace(charges, previous=self._previous())
        self._by_rule[key] = charges
        return charges

    def _by_member(self, charges: Charges, counted: Flags) -> Charges:
        numbers = [account.number for account in self.covered]
        groups = member_groups(len(self.accounts), numbers, (account.member for account in self.covered))
        window = charges.rule.threshold_window

        def peaks(day: date) -> Integers:
            return member_peaks(charges.snapshots(day), window, groups, self.counted_on(day))

        return with_members_thresholds(charges, ByMember(self.accounts.by_number, groups), counted, peaks)

    def _previous(self) -> Previous:
        """The figures with which the last month that was charged closed, before any override of a charge."""
        log = self.measured.log
        end = end_of((self.month - 1).last_day)
        monthly = log.latest(ChargesSet, until=end)
        if not monthly:
            return Previous({}, {})
        changes = log.select(ChargesChanged, stream=monthly.event.stream, until=end)
        last = max([monthly, *changes], key=lambda entry: entry.position)
        columns = last.event.columns
        numbers = columns.integers("number").tolist()
        charges = dict(zip(numbers, columns.integers("charge").tolist(), strict=True))
        thresholds = dict(zip(numbers, columns.integers("threshold").tolist(), strict=True))
        return Previous(charges, thresholds, (last.position,))

    def later(self) -> list["Charger"]:
        """Returns a charger for each later time at which an approved change starts."""
        starts = sorted({each.since for each, _ in self.amendments if each.since and each.since > self.time})
        return [replace(self, time=time) for time in starts]

    @cached_property
    def covered(self) -> list[Account]:
        """Cross-margin accounts too, so that one whose election ends within the month has its figures."""
        facts = self.measured
        days = trading_days_of(facts.trading, self.month)
        ever_open = np.logical_or.reduce([facts.accounts.open_flags(day, facts.members) for day in days])
        return sorted(self.accounts.flagged(ever_open), key=attrgetter("account"))

    def decision(self, kind: type[C]) -> C:
        facts = self.measured
        version = self.rule.version
        days = trading_days_of(facts.trading, self.month)
        accounts = self.covered
        names = [account.account for account in accounts]
        if not names:
            cause = f"Rule 601(i): no account is open in {self.month}."
            raise Refusal(Code.UNKNOWN_ACCOUNT, cause, "Import an accounts file, or check its dates.")
        exempt = set.intersection(*(set(facts.elections.on("cross-margin", day)) for day in days))
        columns = Columns.pack(
            account=names,
            number=integers([account.number for account in accounts]),
            member=[account.member for account in accounts],
            exempt=integers([name in exempt for name in names]),
            **dict(zip(FIGURES, self._figures(accounts), strict=True)),
        )
        return kind(
            basis=self.facts.log.position,
            rule=version,
            month=self.month,
            since=self.time,
            measured_at=facts.log.position,
            per_member=not self.rule.per_account,
            columns=columns,
        )

    def _figures(self, accounts: list[Account]) -> Integers:
        by_member = {member: self.charges_for(member) for member in {account.member for account in accounts}}
        figures = np.zeros((len(FIGURES), len(accounts)), np.int64)
        for charges in self._charges.values():
            places = [at for at, account in enumerate(accounts) if by_member[account.member] is charges]
            if places:
                figures[:, places] = charges.figures([accounts[at] for at in places])
        return figures
