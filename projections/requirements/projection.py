"""Next month's contribution and charges, as they would be on the data so far. Nothing here is a decision."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property

from clearledger.domain.calendar.lookback import DataKind, Lookback
from clearledger.domain.events import Entry
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.fund.size import FundSize
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, central, day_of, end_of, start_of
from clearledger.domain.working import Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator
from clearledger.projections.fund.contributions import MOVE_EVERY_SHARE
from clearledger.projections.fund.size import size_in_force
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.schedule import Schedule, approved_charges
from clearledger.projections.intraday.snapshots import chargeable_on
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.schema import COUNT, MONEY, MONTH, TEXT, Schema
from clearledger.projections.view import OWN_ROWS, Filters, View, ViewResult, nothing_to_explain

_TOO_EARLY = (Code.MISSING_DAYS, Code.MISSING_MEASURE, Code.NOTHING_TO_ALLOCATE, Code.NO_RULE, Code.UNKNOWN_ACCOUNT)


@dataclass(frozen=True, kw_only=True)
class _SoFar(Facts):
    """Its look-backs hold only the days that have data by a time."""

    as_of: datetime

    def days(self, data: DataKind, first: date, last: date) -> Lookback:
        whole = super().days(data, first, last)
        event = SnapshotObserved if data == "snapshots" else DailyRecorded
        search = Search([event.kind], effective_since=start_of(first), effective_until=min(end_of(last), self.as_of))
        times = [row.effective for row in self.log.index_entries(search)]
        held = {day_of(time) for time in times if data != "snapshots" or self._is_in_a_closed_window(time)}
        return replace(whole, days=tuple(day for day in whole.days if day in held))

    def _is_in_a_closed_window(self, time: datetime) -> bool:
        """A day's peak is not known until its window has closed."""
        rule = self.rules.on(IntradayRule, (Month.of(day_of(self.as_of)) + 1).first_day)
        opens, closes = (central(day_of(time), end) for end in rule.charge_window)
        return opens <= time <= closes <= self.as_of


@dataclass
class _Projection:
    moment: Moment
    notes: list[str] = field(default_factory=list)

    @property
    def month(self) -> Month:
        return Month.of(self.moment.day) + 1

    @cached_property
    def facts(self) -> Facts:
        return _SoFar(self.moment.log, as_of=self.moment.as_of)

    def days(self, data: DataKind) -> int:
        return len(self.facts.lookback(data, self.month, 1).days)

    @cached_property
    def allocator(self) -> Allocator | None:
        size = size_in_force(self.moment.log, self.moment.as_of)
        if not size:
            self.notes.append("No contribution is projected, since the fund has not been sized.")
            return None
        unchanged = size.sized.event.model_copy(update={"month": self.month, "size": size.at(self.moment.as_of).amount})
        allocator = Allocator(self.facts, self.facts, FundSize(Entry(size.sized.envelope, unchanged), (), ()))
        try:
            allocator.period(self.month.start)
        except Refusal as refusal:
            self._leave_out("contribution", refusal)
            return None
        return allocator

    @cached_property
    def charges(self) -> dict[str, dict[str, Money]] | None:
        """By member and account, with any override that has been approved for the month."""
        facts = self.facts
        start = self.month.start
        try:
            projected = Charger(facts, facts, self.month, start).decision(ChargesSet)
        except Refusal as refusal:
            self._leave_out("charge", refusal)
            return None
        entry = Entry(facts.log.entry(facts.log.position).envelope, projected)
        limits = Schedule(facts, [entry], approved_charges(facts, self.month), False).at(start).limits
        charges: dict[str, dict[str, Money]] = defaultdict(dict)
        for account in chargeable_on(facts, facts.trading.first_of(self.month)):
            charges[account.member][account.account] = Money(int(limits.charge[account.number]))
        return charges

    @cached_property
    def members(self) -> list[str]:
        return [each.member for each in self.facts.members.on(self.facts.trading.first_of(self.month))]

    def _leave_out(self, what: str, refusal: Refusal) -> None:
        if refusal.code not in _TOO_EARLY:
            raise refusal
        why = "There is no data for it yet." if refusal.code == Code.MISSING_DAYS else refusal.cause
        self.notes.append(f"No {what} is projected. {why}")


def _rows(moment: Moment, _: Filters) -> ViewResult:
    projection = _Projection(moment)
    if not moment.facts.members.rows:
        return ViewResult([], [])
    allocator = projection.allocator
    contributions = allocator.period(projection.month.start).contributions if allocator else {}
    charges = projection.charges
    days = max(projection.days("daily"), projection.days("snapshots"))
    rows = [
        {
            "member": member,
            "month": str(projection.month),
            "contribution": contributions[member].dollars if member in contributions else None,
            "charges": None if charges is None else Money.total(charges[member].values()).dollars,
            "days": days,
        }
        for member in projection.members
    ]
    return ViewResult(
        rows, ["These are estimates, on the data so far and at the fund size in force.", *projection.notes]
    )


def _explain(moment: Moment, member: str) -> Step:
    projection = _Projection(moment)
    if member not in projection.members:
        raise nothing_to_explain(moment, "projection", member, projection.members)
    steps = []
    if projection.allocator:
        result, shares = projection.allocator.at(projection.month.start)
        steps.append(result.working(member, shares.working(member) if member in shares.by_member else None))
    if projection.charges is not None:
        own = projection.charges[member]
        label = f"Intraday Risk Charges, on {projection.days('snapshots')} days of this month"
        accounts = (step(f"Account {account}", charge) for account, charge in own.items())
        steps.append(step(label, Money.total(own.values()), *accounts, clause="601(i)"))
    return step(f"Projection for {member} in {projection.month}", None, *steps)


PROJECTION = View(
    "projection",
    "Next month's contribution and charges, on the data so far and at the fund size in force.",
    Schema.of(member=TEXT, month=MONTH, contribution=MONEY, charges=MONEY, days=COUNT),
    _rows,
    filters=("member",),
    totals=("contribution", "charges"),
    explain=_explain,
    key="a member",
    bearing_on_all=MOVE_EVERY_SHARE,
    identity=("member",),
    about=(("member", "member"),),
    in_report=False,
    access=OWN_ROWS,
)
