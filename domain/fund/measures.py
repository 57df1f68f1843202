"""A day's margin, shortfall, volume and other measures, from account rows to member totals."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from fractions import Fraction
from typing import Self

from clearledger.domain.events import MANY_ACCOUNTS, Entry, Event, Packed, subject
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import ABSENT, Columns, Integers, integers, sums_by
from clearledger.domain.values.model import Day
from clearledger.domain.values.numbers import Exact
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count, listing

# Every column is stored in hundredths: of a dollar, a contract, a share or a unit.
MONEY_MEASURES = ("margin", "shortfall", "stress_loss", "total_risk")
DAILY_COLUMNS = {
    "margin": "Margin required, in dollars.",
    "shortfall": "Stress loss in excess of margin, in dollars.",
    "stress_loss": "Stress loss in dollars, used where no shortfall is given. A gain is negative.",
    "volume": "Listed contracts cleared.",
    "total_risk": "Total risk in dollars, which was weighted until 2025.",
    "open_interest": "Open listed contracts, which were weighted until 2025.",
    "stock_loan_volume": "Shares lent or borrowed that day.",
    "stock_loan_open_interest": "Shares in open stock loan and borrow positions.",
    "otc_volume": "Units of the underlying covered by OTC options cleared that day.",
    "otc_open_interest": "Units of the underlying covered by open OTC options.",
}

# A member and one of its accounts, or "" for the member as a whole.
RowKey = tuple[str, str]


class DailyRecorded(Event):
    """One day's measures. A later event adds cells to the day, or corrects them."""

    kind = "daily.recorded"
    date: Day
    columns: Packed

    @property
    def stream(self) -> str:
        return f"daily/{self.date}"

    def takes_effect(self) -> datetime:
        return start_of(self.date)

    def subjects(self) -> list[str]:
        members = set(self.columns.texts("member"))
        return [MANY_ACCOUNTS, *(subject("member", member) for member in members)]

    def covers(self, account: str, number: int) -> bool:
        return account in self.columns.texts("account")

    def rows(self) -> list[Hashable]:
        """Each cell is a row of its own. An account's cell is the same whichever member it was booked to."""
        members = self.columns.texts("member")
        accounts = self.columns.texts("account")
        return [
            (accounts[row], "" if accounts[row] else members[row], name, value) for name, row, value in self._cells()
        ]

    def without_rows(self, indexes: Collection[int]) -> Self | None:
        kept = [cell for index, cell in enumerate(self._cells()) if index not in indexes]
        if not kept:
            return None
        rows = sorted({row for _, row, _ in kept})
        cells: dict[str, Integers] = defaultdict(lambda: np.full(len(self.columns), ABSENT))
        for name, row, value in kept:
            cells[name][row] = value
        members = self.columns.texts("member")
        accounts = self.columns.texts("account")
        columns = Columns.pack(
            member=[members[row] for row in rows],
            account=[accounts[row] for row in rows],
            **{name: column[rows] for name, column in cells.items()},
        )
        return self.model_copy(update={"columns": columns})

    def _cells(self) -> Iterator[tuple[str, int, int]]:
        for name in DAILY_COLUMNS:
            if name in self.columns:
                for row, value in enumerate(self.columns.integers(name).tolist()):
                    if value != ABSENT:
                        yield name, row, value

    def describe(self) -> str:
        measures = listing(name for name in DAILY_COLUMNS if name in self.columns)
        members = sorted(set(self.columns.texts("member")))
        whose = listing(members) if len(members) <= 3 else count(len(members), "member")
        return f"Measures for {self.date}: {measures} of {whose}"


@dataclass
class DayMeasures:
    """One day's table of measures, with a row for each account, after every correction."""

    rows: dict[RowKey, int] = field(default_factory=dict)
    cells: dict[str, Integers] = field(default_factory=dict)
    positions: dict[str, list[int]] = field(default_factory=dict)
    """For each member, the positions of the events that gave its cells."""

    @classmethod
    def fold(cls, entries: Iterable[Entry[DailyRecorded]], owners: Mapping[str, str] | None = None) -> "DayMeasures":
        """The rows of an account in `owners` count for that member, whichever they were booked to."""
        day = cls()
        for entry in entries:
            columns = entry.event.columns
            members = columns.texts("member")
            accounts = columns.texts("account")
            if owners:
                members = [owners.get(account, member) for member, account in zip(members, accounts, strict=True)]
            keys = list(zip(members, accounts, strict=True))
            cells = {name: columns.integers(name) for name in DAILY_COLUMNS if name in columns}
            day.overlay(keys, cells)
            for member in set(members):
                day.positions.setdefault(member, []).append(entry.position)
        return day

    def overlay(self, keys: list[RowKey], cells: dict[str, Integers]) -> None:
        """Writes the cells over the table, adding rows as needed. An ABSENT cell leaves the old value in place."""
        row_numbers = integers([self.rows.setdefault(key, len(self.rows)) for key in keys])
        for name in {*self.cells, *cells}:
            column = np.full(len(self.rows), ABSENT)
            if name in self.cells:
                column[: len(self.cells[name])] = self.cells[name]
            if name in cells:
                given = cells[name] != ABSENT
                column[row_numbers[given]] = cells[name][given]
            self.cells[name] = column

    def by_member(self) -> "DayTotals":
        codes: dict[str, int] = {}
        member_of = integers([codes.setdefault(member, len(codes)) for member, _ in self.rows])
        members = list(codes)
        totals = {}
        for name, column in self.cells.items():
            given = column != ABSENT
            sums = sums_by(member_of[given], column[given], len(members))
            codes_with_a_value = np.unique(member_of[given]).tolist()
            totals[name] = {members[code]: sums[code] for code in codes_with_a_value}
        uncovered = {}
        if "stress_loss" in self.cells and "margin" in self.cells:
            loss, margin = (
                np.where(self.cells[name] == ABSENT, 0, self.cells[name]) for name in ("stress_loss", "margin")
            )
            sums = sums_by(member_of, np.maximum(0, loss - margin), len(members))
            uncovered = dict(zip(members, sums, strict=True))
        return DayTotals(totals, self.positions, uncovered=uncovered)


@dataclass(frozen=True)
class DayTotals:
    hundredths: dict[str, dict[str, int]]
    """Each member's total over all of its accounts, keyed by column and then by member."""
    positions: dict[str, list[int]]
    survivors: Mapping[str, str] = field(default_factory=dict)
    """The member that each merged member's measures count for."""
    uncovered: Mapping[str, int] = field(default_factory=dict)
    """The sum over each member's accounts of the stress loss that the account's own margin does not cover."""

    def after_mergers(self, survivors: Mapping[str, str]) -> "DayTotals":
        if not survivors:
            return self
        positions: dict[str, list[int]] = defaultdict(list)
        for member, own in self.positions.items():
            positions[survivors.get(member, member)] += own
        return replace(self, positions=dict(positions), survivors=survivors)

    def column(self, name: str) -> dict[str, int]:
        return self.hundredths.get(name, {})

    def measure(self, measure: str, rule: AllocationRule) -> Mapping[str, Exact] | None:
        """Each member's value that day in hundredths, or None if the measure was not supplied."""
        values = self._before_mergers(measure, rule)
        if values is None or not self.survivors:
            return values
        merged: dict[str, Exact] = defaultdict(int)
        for member, value in values.items():
            merged[self.survivors.get(member, member)] += value
        return dict(merged)

    def merged_into(self, member: str) -> list[str]:
        """The members with measures that day which count as this one's."""
        merged = [name for name, survivor in self.survivors.items() if survivor == member]
        return [name for name in merged if any(name in column for column in self.hundredths.values())]

    def _before_mergers(self, measure: str, rule: AllocationRule) -> Mapping[str, Exact] | None:
        if measure == "shortfall":
            return self.shortfall(by_account=rule.shortfall == "by-account")
        if not self.column(measure):
            return None
        values: dict[str, Exact] = dict(self.column(measure))
        # Interpretations .01 and .02.
        for source, divisor in (("stock_loan", rule.stock_loan_divisor), ("otc", rule.listed_contract_units)):
            for member, value in self.column(f"{source}_{measure}").items():
                values[member] = values.get(member, 0) + value / divisor
        return values

    def shortfall(self, by_account: bool = False) -> dict[str, int] | None:
        """Rule 1003(b)(ii), in cents. Unless `by_account`, one account's excess margin covers another's loss."""
        given = self.column("shortfall")
        margin = self.column("margin")
        losses = {member: loss for member, loss in self.column("stress_loss").items() if member not in given}
        if not losses:
            return dict(given) if given else None
        if not margin:
            return None
        if by_account:
            return {member: self.uncovered[member] for member in losses} | given
        derived = {member: max(0, loss - margin.get(member, 0)) for member, loss in losses.items()}
        return derived | given

    def inputs(self, measure: str, member: str) -> dict[str, Fraction]:
        """The member's value in each column that its measure is calculated from."""
        names = [measure, f"stock_loan_{measure}", f"otc_{measure}"]
        if measure == "shortfall" and member not in self.column("shortfall"):
            names = ["stress_loss", "margin"]
        supplied = [name for name in names if member in self.column(name)]
        return {name: Fraction(self.column(name)[member], 100) for name in supplied}


Days = dict[date, DayTotals]
