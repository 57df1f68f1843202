"""Facts and decisions that set the size of the fund."""

from datetime import datetime
from typing import Literal, Self

from clearledger.domain.events import Decision, Envelope, Event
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
    """The 90% test of one stress date, whether or not it raised the fund. It replaces an earlier test of that date."""

    kind = "fund.resize-tested"
    date: Day
    tested_at: Instant
    calls_at: int
    """The test saw the fund and calls as at `tested_at` and this position. Deciding an increase again keeps both."""
    size_before: Money
    exposure: Money
    increase: Money

    def changes_nothing(self, envelope: Envelope) -> bool:
        # A test that is decided again has an earlier place or a reason.
        return not self.increase and self.calls_at == self.basis and envelope.reason is None

    def last_position_seen(self, fact: type[Event]) -> int:
        # A retracted call may have been replaced since the test was last decided.
        return self.calls_at if fact.kind == "call.issued" else self.basis

    def same_outcome(self, other: "ResizeTested") -> bool:
        return (self.size_before, self.exposure, self.increase) == (other.size_before, other.exposure, other.increase)

    def describe(self) -> str:
        tested = f"net exposure of {self.exposure} on {self.date}"
        if self.increase:
            return f"Fund raised by {self.increase} to {self.size_before + self.increase} on a {tested}"
        return f"Fund of {self.size_before} left unchanged by a {tested}"


class _TemporaryIncreaseEvent(Event):
    increase: str

    @property
    def stream(self) -> str:
        return f"increase/{self.increase}"


class TemporaryIncreaseMade(_TemporaryIncreaseEvent):
    kind = "fund.increased"
    amount: Money
    until: Day
    """The last day on which the increase applies."""

    def describe(self) -> str:
        return f"Temporary increase {self.increase} of {self.amount}, through {self.until}"


class TemporaryIncreaseEnded(_TemporaryIncreaseEvent):
    kind = "fund.increase-ended"

    def describe(self) -> str:
        return f"Temporary increase {self.increase} ended early"


class TemporaryIncreaseReviewed(_TemporaryIncreaseEvent):
    kind = "fund.increase-reviewed"
    outcome: ReviewOutcome

    def describe(self) -> str:
        found = "it is no longer required" if self.outcome == "no-longer-required" else "the rules should change"
        return f"The Risk Committee reviewed temporary increase {self.increase}: {found}"
