"""Decisions that set contributions, and the deposits that meet them."""

from collections.abc import Collection, Hashable
from datetime import datetime
from typing import Literal, Self

from clearledger.domain.events import Decision, Event, subject
from clearledger.domain.fund.size_events import FundDecision, TemporaryIncreaseEnded, TemporaryIncreaseMade
from clearledger.domain.values.model import Instant, Model, Ratio
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, clock_text
from clearledger.domain.values.wording import count

SettingClause = Literal["1002(d)", "1002(f)"]


class Period(Model):
    """The contributions in force from one time until the next period begins."""

    since: Instant
    fund: Money
    shares: dict[str, Ratio]
    """The share of each member that is in the formula."""
    contributions: dict[str, Money]
    adjustments: dict[str, Money]
    """How much of a contribution is a Rule 1004 adjustment."""

    def same_figures(self, other: "Period") -> bool:
        return self == other.model_copy(update={"since": self.since})


class Allocation(FundDecision):
    measured_at: int
    """The position whose members, measures and rule give the month's shares."""
    held_from: Month | None
    """The month whose shares are held constant."""
    held_position: int | None = None
    """The position of the allocation that those shares are taken from."""
    periods: tuple[Period, ...]
    """There are several when a change is already known, such as the end of a temporary increase."""

    def takes_effect(self) -> datetime:
        return self.periods[0].since

    def last_position_seen(self, fact: type[Event]) -> int:
        # An allocation within a month reuses the month's measures, but follows the fund and officers' entries.
        if issubclass(fact, Decision | TemporaryIncreaseMade | TemporaryIncreaseEnded):
            return self.basis
        return self.measured_at

    def period_at(self, time: datetime) -> Period:
        """The period in force at the time. The first period also serves for earlier times."""
        for period in reversed(self.periods):
            if period.since <= time:
                return period
        return self.periods[0]

    def subjects(self) -> set[str]:
        return {subject("member", member) for period in self.periods for member in period.contributions}


class FundAllocated(Allocation):
    """The month's decision. It replaces every earlier allocation of that month."""

    kind = "fund.allocated"

    def describe(self) -> str:
        first = self.periods[0]
        held = f", on the shares of {self.held_from} held constant" if self.held_from else ""
        return f"{first.fund} allocated for {self.month} among {count(len(first.contributions), 'member')}{held}"


class FundReallocated(Allocation):
    kind = "fund.reallocated"

    def describe(self) -> str:
        first = self.periods[0]
        return f"{first.fund} allocated again for {self.month} from {clock_text(first.since)}"


class SharesHeld(Event):
    kind = "fund.held"
    month: Month

    @property
    def stream(self) -> str:
        return "fund/hold"

    def takes_effect(self) -> datetime:
        return self.month.start

    def describe(self) -> str:
        return f"Shares held constant from {self.month}"


class HoldLifted(SharesHeld):
    kind = "fund.hold-lifted"

    def describe(self) -> str:
        return f"Shares calculated afresh from {self.month}"


class _ContributionChange(Event):
    """An officer's change to one member's contribution, for a range of months."""

    member: str
    month: Month
    until: Month | None
    """The last month. None means until further notice."""
    since: Instant
    """The start of `month`, or when it was decided if the month had been allocated by then."""

    @property
    def stream(self) -> str:
        return f"member/{self.member}"

    def takes_effect(self) -> datetime:
        return self.since

    def subjects(self) -> list[str]:
        return [subject("member", self.member)]

    def covers_month(self, month: Month) -> bool:
        return self.month <= month and (self.until is None or month <= self.until)

    @property
    def months(self) -> str:
        if self.until == self.month:
            return f"for {self.month}"
        if self.until:
            return f"from {self.month} through {self.until}"
        return f"from {self.month}"


class ContributionSet(_ContributionChange):
    """Fixes a contribution outside the formula. A later setting replaces it for the months that both cover."""

    kind = "fund.contribution-set"
    amount: Money | None
    """None returns the member to the formula."""
    clause: SettingClause | None

    def describe(self) -> str:
        if self.amount is None:
            return f"{self.member} returned to the formula {self.months}"
        return f"Contribution of {self.member} set at {self.amount} {self.months} under Rule {self.clause}"


class ContributionAdjusted(_ContributionChange):
    """Rule 1004: an amount added to a contribution after the formula, or moved to it from another member's."""

    kind = "fund.contribution-adjusted"
    amount: Money
    moved_from: str | None

    def subjects(self) -> list[str]:
        return [subject("member", member) for member in (self.member, self.moved_from) if member]

    def describe(self) -> str:
        if self.moved_from:
            return f"{self.amount} of contribution moved from {self.moved_from} to {self.member} {self.months}"
        return f"Contribution of {self.member} adjusted by {self.amount} {self.months}"


class DepositsRecorded(Event):
    """Each amount is the member's whole balance from that time, not a movement."""

    kind = "fund.deposits-recorded"
    time: Instant
    balances: dict[str, Money]

    @property
    def stream(self) -> str:
        return "fund/deposits"

    def takes_effect(self) -> datetime:
        return self.time

    def subjects(self) -> list[str]:
        return [subject("member", member) for member in self.balances]

    def rows(self) -> list[Hashable]:
        return [(self.time, member, amount) for member, amount in self.balances.items()]

    def without_rows(self, indexes: Collection[int]) -> Self | None:
        balances = dict(each for index, each in enumerate(self.balances.items()) if index not in indexes)
        return self.model_copy(update={"balances": balances}) if balances else None

    def describe(self) -> str:
        members = list(self.balances)
        whose = members[0] if len(members) == 1 else count(len(members), "member")
        return f"{Money.total(self.balances.values())} on deposit for {whose} at {clock_text(self.time)}"
