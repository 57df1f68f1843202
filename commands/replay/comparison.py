"""The baseline beside a proposal: each figure, in the months that both could work out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from clearledger.commands.replay.intraday import Calls, Charged
from clearledger.commands.replay.sides import Scenario
from clearledger.domain.values.columns import integers, sums_by
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import unscaled
from clearledger.domain.values.times import Month, day_of
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.view import Row

# By month, then by whatever the amounts are of: the baseline's, and the proposal's.
Amounts = dict[Month, dict[str, tuple[Money, Money]]]
_PAIR = ("baseline", "proposed", "change")
_CLOSING = ("baseline_closing", "proposed_closing")


def pair(baseline: Money, proposed: Money) -> Row:
    """The change is that of the rounded figures, so that a row always adds up."""
    baseline, proposed = baseline.rounded(), proposed.rounded()
    return {"baseline": baseline.dollars, "proposed": proposed.dollars, "change": (proposed - baseline).dollars}


@dataclass
class Comparison:
    facts: Facts
    baseline: Scenario
    proposed: Scenario
    closing: bool = False
    """Whether the amounts are those at each month's end, and not at its start."""

    @cached_property
    def at_close(self) -> "Comparison":
        return replace(self, closing=True)

    @cached_property
    def untested(self) -> set[str]:
        """Subjects that the proposal changes, and that could not be worked out under it."""
        sections = {rule.section for rule in self.proposed.rules}
        missing = self.proposed.left_out.keys()
        found = {subject for subject, _ in missing - self.baseline.left_out.keys()}
        for subject, amounts, changed_by in (
            ("fund", self.fund, {"sizing", "resizing"}),
            ("contributions", self.contributions, {"sizing", "resizing", "allocation"}),
            ("charges", self.charged, {"intraday"}),
        ):
            found |= {subject} if sections & changed_by and not amounts else set()
        return found

    @cached_property
    def fund(self) -> Amounts:
        old, new = (
            {month: size.closing().amount if self.closing else size.sized.event.size for month, size in each.items()}
            for each in (self.baseline.sizes, self.proposed.sizes)
        )
        return {month: {"fund": (old[month], new[month])} for month in old if month in new}

    @cached_property
    def contributions(self) -> Amounts:
        found: Amounts = {}
        for month in (month for month in self.baseline.periods if month in self.proposed.periods):
            old, new = (side.periods[month][self.closing].contributions for side in (self.baseline, self.proposed))
            found[month] = {m: (old.get(m, Money.ZERO), new.get(m, Money.ZERO)) for m in sorted({*old, *new})}
        return found

    @cached_property
    def charged(self) -> dict[Month, tuple[Charged, Charged]]:
        """Where the rule is not in force on one side, its charges there are zero."""
        found = {}
        for month, old in self.baseline.intraday.charges.items():
            new = self.proposed.intraday.charges.get(month)
            if month in self.proposed.intraday.charges and (either := old or new):
                nothing = Charged(either.accounts, *[np.zeros_like(either.opening)] * 3)
                found[month] = old or nothing, new or nothing
        return found

    def charges_by(self, column: str) -> Amounts:
        """Summed by the accounts' `member` or `type`."""
        names: dict[str, int] = {}
        groups = integers([names.setdefault(vars(each)[column], len(names)) for each in self.facts.accounts.by_number])
        found: Amounts = {}
        for month, sides in self.charged.items():
            amounts = ((side.closing if self.closing else side.opening) * side.accounts for side in sides)
            old, new = (sums_by(groups, each, len(names)) for each in amounts)
            found[month] = {name: (Money(old[at]), Money(new[at])) for name, at in names.items()}
        return found

    @cached_property
    def charges(self) -> Amounts:
        return self.charges_by("member")

    @cached_property
    def calls(self) -> tuple[Calls, Calls]:
        def compared(kind: str, month: Month) -> bool:
            subject = "sufficiency calls" if kind == "sufficiency" else "charges" if kind == "intraday-risk" else ""
            if kind == "sufficiency" and (month in self.baseline.sizes) != (month in self.proposed.sizes):
                return False
            return not any((subject, month) in side.left_out for side in (self.baseline, self.proposed))

        old, new = (
            {key: call for key, call in side.calls.items() if compared(key[0], Month.of(day_of(key[1])))}
            for side in (self.baseline, self.proposed)
        )
        return old, new

    def tables(self) -> dict[str, Table]:
        fund = ("month", *_PAIR, "baseline_bound_by", "proposed_bound_by", *_CLOSING)
        charges = ("month", "account", "member", "type", *_PAIR, "baseline_threshold", "proposed_threshold", *_CLOSING)
        calls = ("kind", "date", "time", "account", "group", *_PAIR, "baseline_status", "proposed_status")
        return {
            "fund": Table(
                fund, list(self._fund_rows()), "Each month's size. Closing sizes count the 90% test.", detail=True
            ),
            "contributions": Table(
                ("month", "member", *_PAIR, *_CLOSING),
                list(self._contribution_rows()),
                "As each month opened, and as it closed.",
                detail=True,
            ),
            "charges": Table(
                charges, list(self._charge_rows()), "As each month opened, and as it closed.", detail=True
            ),
            "calls": Table(calls, list(self._call_rows()), "Each call, declined ones too.", detail=True),
        }

    def _fund_rows(self) -> Iterator[Row]:
        for month, amounts in self.fund.items():
            row = {"month": str(month), **pair(*amounts["fund"])}
            for name, size in (("baseline", self.baseline.sizes[month]), ("proposed", self.proposed.sizes[month])):
                row |= {f"{name}_bound_by": size.sized.event.bound_by, f"{name}_closing": size.closing().amount.dollars}
            yield row

    def _contribution_rows(self) -> Iterator[Row]:
        for month, members in self.contributions.items():
            closing = [side.periods[month][1].contributions for side in (self.baseline, self.proposed)]
            for member, amounts in members.items():
                ends = (each.get(member, Money.ZERO).dollars for each in closing)
                yield {
                    "month": str(month),
                    "member": member,
                    **pair(*amounts),
                    **dict(zip(_CLOSING, ends, strict=True)),
                }

    def _charge_rows(self) -> Iterator[Row]:
        accounts = sorted(self.facts.accounts.by_number, key=lambda each: each.account)
        for month, (old, new) in self.charged.items():
            own = [each for each in accounts if old.accounts[each.number] or new.accounts[each.number]]
            numbers, name = [each.number for each in own], str(month)
            figures = (
                old.opening,
                new.opening,
                new.opening - old.opening,
                old.threshold,
                new.threshold,
                old.closing,
                new.closing,
            )
            dollars = [[unscaled(cents, 2) for cents in column[numbers].tolist()] for column in figures]
            columns = (*_PAIR, "baseline_threshold", "proposed_threshold", *_CLOSING)
            for account, *values in zip(own, *dollars, strict=True):
                row = {"month": name, "account": account.account, "member": account.member, "type": account.type}
                yield row | dict(zip(columns, values, strict=True))

    def _call_rows(self) -> Iterator[Row]:
        for key in sorted({*self.calls[0], *self.calls[1]}, key=lambda each: (each[1], each[0], each[2])):
            (kind, time, party) = key
            (old, new) = (side.get(key, (Money.ZERO, None)) for side in self.calls)
            whose = {"account": None, "group": None, "group" if kind == "sufficiency" else "account": party}
            statuses = {"baseline_status": old[1], "proposed_status": new[1]}
            yield {"kind": kind, "date": day_of(time), "time": time, **whose, **pair(old[0], new[0]), **statuses}
