"""The methods of the fund's calculations. A superseded one is kept here, away from today's rule."""

from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import date, datetime

from clearledger.domain.calls.events import SufficiencyTested
from clearledger.domain.events import Decision, Entry
from clearledger.domain.fund.allocation_events import Allocation
from clearledger.domain.fund.deficits import total_deficit
from clearledger.domain.fund.measures import DailyRecorded, DayMeasures
from clearledger.domain.fund.membership import MembershipChanges
from clearledger.domain.fund.size_events import FundSized
from clearledger.domain.members.events import AccountsRecorded, MemberRecorded
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, end_of
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator, allocation_in_force, allocation_of
from clearledger.projections.fund.balances import recent_histories
from clearledger.projections.fund.resizing import Resizer
from clearledger.projections.fund.size import require_size_in_force, size_in_force, size_month
from clearledger.projections.fund.sufficiency import SufficiencyTester
from clearledger.projections.log import Log
from clearledger.projections.methods import Methods, Superseded, Worked

SizeMonth = Callable[[Facts, Month, Money | None], Worked[FundSized]]


class TesterOnTheStressDatesFund(SufficiencyTester):
    def decision(self, now: datetime) -> SufficiencyTested:
        log = self.facts.log
        size = require_size_in_force(log, end_of(self.day), "609(a)(5)")
        current = size_in_force(log, now)
        time = now if current and current.month == size.month else end_of(self.day)
        allocation = allocation_in_force(log, time)
        required = allocation.event.period_at(time).contributions if allocation else {}
        deficits = total_deficit(required, recent_histories(log, required, time, time))
        return self.against(size.at(time).amount, deficits, None)


class AllocatorThatChargesLeavers(Allocator):
    def membership_changes(self, time: datetime) -> MembershipChanges:
        return replace(super().membership_changes(time), withdrawals={})


class AllocatorThatForgetsSetAmountsInAHold(AllocatorThatChargesLeavers):
    def set_in_the_month_held(self) -> Collection[str]:
        return ()


class AllocatorThatHoldsTheLatestShares(AllocatorThatForgetsSetAmountsInAHold):
    def source_of_shares(self, last: Entry[Allocation]) -> Entry[Allocation]:
        return allocation_of(self.measured.log, last.event.held_from or last.event.month) or last

    @property
    def held_position(self) -> None:
        return None


def measures_as_booked(facts: Facts, day: date) -> DayMeasures:
    return DayMeasures.fold(facts.log.select(DailyRecorded, stream=f"daily/{day}"))


class AllocatorOnRowsAsBooked(AllocatorThatHoldsTheLatestShares):
    read_measures = staticmethod(measures_as_booked)


def an_owner_was_corrected(log: Log, _: Entry[Decision]) -> bool:
    return any(entry.envelope.reason for entry in log.select(AccountsRecorded))


def _shares_were_held(_: Log, entry: Entry[Allocation]) -> bool:
    return entry.event.held_from is not None


def _a_member_has_left(log: Log, entry: Entry[Allocation]) -> bool:
    members = entry.event.periods[0].contributions
    return any(each.event.withdrawn and each.event.member in members for each in log.select(MemberRecorded))


def _fund_may_be_another(log: Log, entry: Entry[SufficiencyTested]) -> bool:
    """It is if the date had been tested before, or a month has been sized since."""
    sized_since = log.select(FundSized, since=end_of(entry.event.date), until=entry.envelope.known)
    return bool(sized_since or log.latest(SufficiencyTested, stream=entry.event.stream))


OWNERS_CORRECTED = "When an account's owner is corrected, all of its rows count for the new owner and for nobody else."

SIZING_METHODS = Methods[SizeMonth]("sizing", size_month)
RESIZING_METHODS = Methods("resizing", Resizer)
SUFFICIENCY_METHODS = Methods[type[SufficiencyTester]](
    "sufficiency",
    SufficiencyTester,
    (
        Superseded(
            TesterOnTheStressDatesFund,
            "The test uses the fund in force when it was first run, even if the stress date was in the month before.",
            _fund_may_be_another,
        ),
    ),
)
ALLOCATION_METHODS = Methods[type[Allocator]](
    "allocation",
    Allocator,
    (
        Superseded(AllocatorOnRowsAsBooked, OWNERS_CORRECTED, an_owner_was_corrected),
        Superseded(
            AllocatorThatHoldsTheLatestShares, "Every month of one hold has the same shares.", _shares_were_held
        ),
        Superseded(
            AllocatorThatForgetsSetAmountsInAHold,
            "A contribution that was set in the month held is kept while the hold lasts.",
            _shares_were_held,
        ),
        Superseded(
            AllocatorThatChargesLeavers,
            "A member takes no part in an increase decided after it withdrew.",
            _a_member_has_left,
        ),
    ),
)


def allocator_for(facts: Facts, decision: Allocation, restated: bool = False) -> Allocator:
    """By the method that made the decision; or, restated, by the current one and on these facts."""
    return ALLOCATION_METHODS.of(decision, restated).for_decision(facts, decision, restated)
