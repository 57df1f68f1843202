"""Gathers the facts for one quarter's disclosure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property

from clearledger.domain.disclosure import items
from clearledger.domain.disclosure.items import Holdings, Item, StressedDay, amount_item
from clearledger.domain.fund.stress import Cover2
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import ONE_DAY, Month, Quarter, end_of
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Figure, step
from clearledger.projections.facts import Facts
from clearledger.projections.fund.contributions import period_at
from clearledger.projections.fund.daily import totals_on
from clearledger.projections.fund.deposits import DepositStatus, positions
from clearledger.projections.fund.size import FundSizes, stress_on
from clearledger.projections.moment import Moment
from clearledger.projections.view import Filters

READINGS = (
    "Stress items use the sizing scenarios. Prefunded resources are the fund in force at the end of each day, since "
    "the ledger does not hold the house's own capital. Item 18.3 uses margin required, and not margin posted. "
    "Item 6.8.1 counts end-of-day calls, which the ledger does not hold, so it is left out."
)


def report_date(facts: Facts, quarter: Quarter) -> date:
    """The quarter's last business day."""
    return facts.trading.shift(quarter.last_month.last_day + ONE_DAY, -1)


@dataclass(frozen=True)
class QuarterEnd:
    moment: Moment
    quarter: Quarter

    @classmethod
    def asked(cls, moment: Moment, filters: Filters) -> "QuarterEnd":
        current = Quarter.of(moment.day)
        if "quarter" not in filters:
            return cls(moment, current if report_date(moment.facts, current) <= moment.day else current.previous)
        asked = cls(moment, Quarter.parse(filters["quarter"]))
        if asked.day > moment.day:
            cause = f"{asked.quarter} ends on {asked.day}, which had not come by {moment.day}."
            raise Refusal(Code.BAD_TIME, cause, "Name an earlier quarter, or give a later --known-at or --as-of.")
        return asked

    @cached_property
    def day(self) -> date:
        return report_date(self.moment.facts, self.quarter)

    @property
    def time(self) -> datetime:
        return min(end_of(self.day), self.moment.as_of)

    @cached_property
    def contributions(self) -> Holdings | None:
        found = period_at(replace(self.moment, as_of=self.time))
        if not found:
            return None
        decision, period = found
        return Holdings(self.day, period.contributions, [decision.position])

    @cached_property
    def deposits(self) -> list[DepositStatus]:
        found = period_at(replace(self.moment, as_of=self.time))
        if not found:
            return []
        facts = self.moment.facts
        return list(positions(facts, found[1], self.time, {*facts.members.rows, *found[1].contributions}))

    def items(self) -> list[Item]:
        one, two = self._stressed
        over = [day.loss.day for day in two if day.excess]
        members = len(self.moment.facts.members.on(self.day))
        contributions = [self.contributions] if self.contributions else []
        in_quarter = items.AVERAGE_IN_QUARTER, items.PEAK_IN_QUARTER
        return [
            self._required(),
            self.on_deposit(),
            Item("4.4.1", "The default that the fund is sized to cover", "Cover 2", steps=[step("Rule 1001(a)")]),
            *items.largest_loss("4.4.3", "one group", one),
            items.days_exceeded("4.4.4", "one group", one),
            *items.amounts_exceeded("4.4.5", "one group", one, over),
            *items.largest_loss("4.4.7", "two groups", two),
            items.days_exceeded("4.4.8", "two groups", two),
            *items.amounts_exceeded("4.4.9", "two groups", two, over),
            self._margin_required(),
            *items.concentration("18.3", "margin", members, self._margins, in_quarter),
            *items.concentration("18.4", "contributions", members, contributions, [None]),
        ]

    def notes(self) -> Iterator[str]:
        yield f"The report date of {self.quarter} is {self.day}."
        days = self._stressed[1]
        months = len({Month.of(day.loss.day) for day in days})
        expected = len(self.moment.facts.trading.between((self.quarter.last_month - 11).first_day, self.day))
        yield (
            f"The ledger holds sizing stress results for {months} of the twelve months: {len(days)} of their "
            f"{expected} trading days. An excluded day is not counted."
        )
        unfunded = sum(day.fund is None for day in days)
        if unfunded:
            yield f"No fund was in force on {unfunded} of those days, so they are not in 4.4.4, 4.4.5, 4.4.8 or 4.4.9."
        expected = len(self.moment.facts.trading.between(self.quarter.first_month.first_day, self.day))
        yield f"It holds margin for {len(self._margins)} of the quarter's {expected} trading days."
        found = period_at(replace(self.moment, as_of=self.time))
        if found and found[0].event.month != self.quarter.last_month:
            yield f"{self.quarter.last_month} was not allocated, so the contributions of {found[0].event.month} stand."
        yield READINGS

    @cached_property
    def _stressed(self) -> tuple[list[StressedDay], list[StressedDay]]:
        """Each day's largest loss of one group, and of two."""
        facts = self.moment.facts
        sizes = FundSizes(facts.log)
        one = []
        two = []
        for day in facts.days("stress", (self.quarter.last_month - 11).first_day, self.day).days:
            scenarios = stress_on(facts.log, day, "sizing").scenarios()
            if scenarios:
                fund = sizes.at(min(end_of(day), self.time))
                one.append(_worst([replace(each, groups=each.groups[:1]) for each in scenarios], fund))
                two.append(_worst(scenarios, fund))
        return one, two

    @cached_property
    def _margins(self) -> list[Holdings]:
        facts = self.moment.facts
        days = facts.days("daily", self.quarter.first_month.first_day, self.day).days
        return list(filter(None, map(self._margin_on, days)))

    def _margin_on(self, day: date) -> Holdings | None:
        facts = self.moment.facts
        totals = totals_on(facts, day)
        if not totals or not totals.column("margin"):
            return None
        survivors = facts.members.survivors(day)
        amounts: dict[str, Money] = {}
        for member, cents in totals.column("margin").items():
            survivor = survivors.get(member, member)
            amounts[survivor] = amounts.get(survivor, Money.ZERO) + Money(cents)
        return Holdings(day, amounts, sorted({each for own in totals.positions.values() for each in own}))

    def _required(self) -> Item:
        what = "Contributions required"
        held = self.contributions
        if not held:
            return Item("4.1.4", what, None, gap=f"the fund had not been allocated by {self.day}")
        steps = [step(member, amount, positions=held.positions) for member, amount in held.amounts.items()]
        return amount_item("4.1.4", what, held.total, steps)

    def on_deposit(self) -> Item:
        """A total that lacked some members would count each of them as zero."""
        what = "Contributions on deposit"
        balances = {each.member: each.deposit for each in self.deposits if each.deposit}
        steps = [step(member, each.amount, positions=[each.position]) for member, each in balances.items()]
        lacking = [each.member for each in self.deposits if not each.deposit]
        if not balances:
            return Item("4.1.5", what, None, gap="no deposit is on record against a contribution")
        if lacking:
            gap = f"no deposit is on record for {count(len(lacking), 'member')}: {listing(lacking, most=10)}"
            return Item("4.1.5", what, None, gap=gap, steps=steps)
        return amount_item("4.1.5", what, Money.total(each.amount for each in balances.values()), steps)

    def _margin_required(self) -> Item:
        what = "Margin required"
        if not self._margins or self._margins[-1].day != self.day:
            return Item("6.1.1", what, None, description=items.TOTAL, gap=f"the ledger holds no margin for {self.day}")
        held = self._margins[-1]
        steps = [step(member, amount, positions=held.positions) for member, amount in held.amounts.items()]
        return amount_item("6.1.1", what, held.total, steps, items.TOTAL)


def _worst(scenarios: list[Cover2], fund: Figure | None) -> StressedDay:
    return StressedDay(max(scenarios, key=lambda each: each.exposure), fund)
