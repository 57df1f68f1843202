"""The items of the CPMI-IOSCO quantitative disclosure that a ledger can fill, each with its working."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from clearledger.domain.fund.stress import Cover2
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import count
from clearledger.domain.working import Figure, Step, step

PEAK_DAY = "PeakDayAmountInPast12Months"
MEAN = "MeanAverageOverPrevious12Months"
EXCEEDED = "AmountExceeded"
AVERAGE_IN_QUARTER = "AverageInQuarter"
PEAK_IN_QUARTER = "PeakInQuarter"
TOTAL = "Total"
# By the last digit of the item: how many of the largest members, and the numbers of members for which it is filled.
CONCENTRATIONS = {"1": (5, range(10, 25)), "2": (5, range(25, 10**6)), "3": (10, range(25, 10**6))}


@dataclass(frozen=True)
class Item:
    number: str
    what: str
    value: Decimal | str | None
    """None if the ledger cannot fill it, or if it does not apply. `gap` then says why."""
    unit: str | None = None
    description: str | None = None
    day: date | None = None
    gap: str | None = None
    steps: Sequence[Step] = ()

    @property
    def working(self) -> Step:
        label = f"{self.number}: {self.what}"
        if self.gap:
            label += f". It is left empty, since {self.gap}"
        return step(label, self.value, *self.steps)


def amount_item(
    number: str,
    what: str,
    amount: Money,
    steps: Iterable[Step],
    description: str | None = None,
    day: date | None = None,
) -> Item:
    return Item(number, what, amount.rounded().dollars, "USD", description, day, steps=tuple(steps))


@dataclass(frozen=True)
class StressedDay:
    loss: Cover2
    """Of one group or of two, in the worst scenario."""
    fund: Figure | None

    @property
    def excess(self) -> Money:
        return max(Money.ZERO, self.loss.exposure - self.fund.amount) if self.fund else Money.ZERO

    @property
    def working(self) -> Step:
        loss = self.loss
        groups = (step(f"Group {group}", exposure) for group, exposure in loss.groups)
        return step(f"{loss.day}, in scenario {loss.scenario}", loss.exposure, *groups, positions=loss.positions)

    @property
    def comparison(self) -> Step:
        return step(f"Excess on {self.loss.day}", self.excess, self.working, self.fund.working if self.fund else None)


def largest_loss(number: str, whose: str, days: Sequence[StressedDay]) -> Iterator[Item]:
    """Items 4.4.3 and 4.4.7."""
    peak = f"The largest stress loss above margin of {whose}, on its peak day"
    mean = f"The largest stress loss above margin of {whose}, on the mean day"
    if not days:
        gap = "there are no sizing stress results in the twelve months"
        yield Item(number, peak, None, description=PEAK_DAY, gap=gap)
        yield Item(number, mean, None, description=MEAN, gap=gap)
        return
    worst = max(days, key=lambda day: day.loss.exposure)
    yield amount_item(number, peak, worst.loss.exposure, [worst.working], PEAK_DAY)
    total = Money.total(day.loss.exposure for day in days)
    summed = step(f"The sum over {count(len(days), 'day')}", total, *(day.working for day in days))
    yield amount_item(number, mean, total / len(days), [summed], MEAN)


def days_exceeded(number: str, whose: str, days: Sequence[StressedDay]) -> Item:
    """Items 4.4.4 and 4.4.8."""
    what = f"The days on which the stress loss of {whose} exceeded the fund"
    compared = [day for day in days if day.fund]
    if not compared:
        return Item(number, what, None, gap="no day has both sizing stress results and a fund in force")
    over = [day.comparison for day in compared if day.excess]
    steps = (*over, step("Days compared", len(compared), *(day.comparison for day in compared)))
    return Item(number, what, Decimal(len(over)), "days", steps=steps)


def amounts_exceeded(number: str, whose: str, days: Sequence[StressedDay], listed: Sequence[date]) -> Iterator[Item]:
    """Items 4.4.5 and 4.4.9, for each day that is listed. With none, there is one row."""
    what = f"By how much the stress loss of {whose} exceeded the fund"
    counted = days_exceeded(number, whose, days)
    if counted.gap:
        yield Item(number, what, None, description=EXCEEDED, gap=counted.gap)
    elif not listed:
        yield amount_item(number, what, Money.ZERO, counted.steps, EXCEEDED)
    for day in days:
        if day.loss.day in listed:
            yield amount_item(number, what, day.excess, [day.comparison], EXCEEDED, day.loss.day)


@dataclass(frozen=True)
class Holdings:
    """Each member's margin or contribution on one day."""

    day: date
    amounts: Mapping[str, Money]
    positions: Sequence[int]

    @property
    def total(self) -> Money:
        return Money.total(self.amounts.values())

    def largest(self, most: int) -> list[str]:
        return sorted(self.amounts, key=lambda member: (-self.amounts[member], member))[:most]

    def share(self, most: int) -> Fraction:
        held = Money.total(self.amounts[member] for member in self.largest(most))
        return Fraction(held.cents) / self.total.cents

    def working(self, most: int) -> Step:
        members = (step(member, self.amounts[member]) for member in self.largest(most))
        label = f"Percent held by the {most} largest on {self.day}"
        return step(label, 100 * self.share(most), *members, step("All members", self.total), positions=self.positions)


def concentration(
    family: str, of: str, members: int, days: Sequence[Holdings], descriptions: Sequence[str | None]
) -> Iterator[Item]:
    """Items 18.3 and 18.4. Which of each three is filled depends on the number of members."""
    days = [day for day in days if day.total]
    for digit, (most, applies_to) in CONCENTRATIONS.items():
        for description in descriptions:
            number = f"{family}.{digit}"
            what = f"The share of {of} of the {most} largest members"
            if members not in applies_to:
                gap = f"it does not apply to a clearing house of {count(members, 'member')}"
                yield Item(number, what, None, description=description, gap=gap)
            elif not days:
                yield Item(number, what, None, description=description, gap=f"the ledger holds no {of} for the quarter")
            else:
                counted = days if description == AVERAGE_IN_QUARTER else [max(days, key=lambda day: day.share(most))]
                percent = 100 * sum(day.share(most) for day in counted) / Fraction(len(counted))
                steps = [day.working(most) for day in counted]
                yield Item(number, what, shown(percent, 2, least=2), "percent", description, steps=steps)
