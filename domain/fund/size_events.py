"""Facts and decisions that set the size of the fund."""

from datetime import datetime
from typing import Literal, Self

from clearledger.domain.events import Decision, Event
from clearledger.domain.fund.size_terms import term_named
from clearledger.domain.values.model import Day, Instant
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, start_of

ReviewOutcome = Literal["no-longer-required", "change-rules"]


def fund_stream(month: Month) -> str:
    return f"fund/{month}"


class FundDecision(Decision):
    month: Month

    @property
    def stream(self) -> str:
        return fund_stream(self.month)


class LiquidityRecorded(Event):
    kind = "fund.liquidity-recorded"
    effective: Day
    facilities: Money
    cash_requirement: Money

    @property
    def stream(self) -> str:
        return "fund/liquidity"

    def takes_effect(self) -> datetime:
        return start_of(self.effective)

    def describe(self) -> str:
        amounts = f"Committed facilities of {self.facilities} and a cash requirement of {self.cash_requirement}"
        return f"{amounts} from {self.effective}"


class FundSized(FundDecision):
    kind = "fund.sized"
    given: Money | None
    size: Money
    bound_by: str

    def takes_effect(self) -> datetime:
        return self.month.start

    def without_wording(self) -> Self:
        return self.model_copy(update={"bound_by": term_named(self.bound_by)})

    def describe(self) -> str:
        return f"Fund for {self.month} sized at {self.size}, bound by {self.bound_by}"


class ResizeTested(FundDecision):
    """The 90% test of one stress date, whether or not it fired. Replaces an earlier one for that date."""

    kind = "fund.resize-tested"
    date: Day
    tested_at: Instant
    calls_at: int
    """The time and position whose fund and calls were tested. Deciding an increase again keeps both."""
    size_before: Money
    exposure: Money
    increase: Money

    def same_outcome(self, other: "ResizeTested") -> bool:
        return (self.size_before, self.exposure, self.increase) == (other.size_before, other.exposure, other.increase)

    def describe(self) -> str:
        tested = f"net exposure of {self.exposure} on {self.date}"
        if self.increase:
            return f"Fund raised by {self.increase} to {self.size_before + self.increase} on a {tested}"
        return f"Fund of {self.size_before} left unchanged by a {tested}"


class _AboutIncrease(Event):
    increase: str

    @property
    def stream(self) -> str:
        return f"increase/{self.increase}"


class TemporaryIncreaseMade(_AboutIncrease):
    kind = "fund.increased"
    amount: Money
    until: Day
    """Its last day."""

    def describe(self) -> str:
        return f"Temporary increase {self.increase} of {self.amount}, through {self.until}"


class TemporaryIncreaseEnded(_AboutIncrease):
    kind = "fund.increase-ended"

    def describe(self) -> str:
        return f"Temporary increase {self.increase} ended early"


class TemporaryIncreaseReviewed(_AboutIncrease):
    kind = "fund.increase-reviewed"
    outcome: ReviewOutcome

    def describe(self) -> str:
        found = "it is no longer required" if self.outcome == "no-longer-required" else "the rules should change"
        return f"The Risk Committee reviewed temporary increase {self.increase}: {found}"
