"""Facts about members, their accounts and their elections."""

from collections.abc import Collection, Hashable
from datetime import date, datetime
from functools import cached_property
from typing import Literal, Self

from clearledger.domain.events import Event, subject
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import Integers
from clearledger.domain.values.model import Day, Model
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count, listing

AccountType = Literal["customer", "firm", "market-maker"]
Election = Literal["cross-margin", "extended-hours", "execution-only"]


class MemberRecorded(Event):
    """A member's particulars from a date. A later event for the same date corrects it."""

    kind = "member.recorded"
    read_often = True
    member: str
    name: str
    admitted: Day
    group: str | None = None
    withdrawn: Day | None = None
    net_capital: Money | None = None
    effective: Day | None = None

    @property
    def since(self) -> date:
        return self.effective or self.admitted

    def replaces(self, earlier: "MemberRecorded") -> bool:
        both_undated = self.effective is None and earlier.effective is None
        return both_undated or self.since == earlier.since

    @property
    def stream(self) -> str:
        return f"member/{self.member}"

    def takes_effect(self) -> datetime:
        return start_of(self.since)

    def subjects(self) -> list[str]:
        return [subject("member", self.member)]

    def describe(self) -> str:
        parts = [f"Member {self.member} ({self.name})", f"admitted {self.admitted}"]
        if self.group:
            parts.append(f"group {self.group}")
        if self.net_capital is not None:
            parts.append(f"net capital {self.net_capital}")
        if self.withdrawn:
            parts.append(f"withdrawn {self.withdrawn}")
        if self.effective:
            parts.append(f"from {self.effective}")
        return ", ".join(parts)


class Account(Model):
    account: str
    number: int
    """Identifies the account in snapshots. Numbers are given in order from 0, and never change."""
    member: str
    type: AccountType
    opened: Day
    closed: Day | None = None

    def is_open_on(self, day: date) -> bool:
        return self.opened <= day and (self.closed is None or day < self.closed)


class AccountsRecorded(Event):
    kind = "accounts.recorded"
    read_often = True
    member: str
    accounts: tuple[Account, ...]

    @cached_property
    def highest_number(self) -> int:
        return max((account.number for account in self.accounts), default=-1)

    @cached_property
    def by_id(self) -> dict[str, Account]:
        return {account.account: account for account in self.accounts}

    @cached_property
    def spans(self) -> Integers:
        """Three rows: the accounts' numbers, and the day numbers of their opening and closing."""
        rows = []
        for account in self.accounts:
            closed = account.closed or date.max
            rows.append((account.number, account.opened.toordinal(), closed.toordinal()))
        return np.array(rows, np.int64).T

    @property
    def stream(self) -> str:
        return f"member/{self.member}"

    def takes_effect(self) -> datetime:
        return start_of(min(account.opened for account in self.accounts))

    def subjects(self) -> list[str]:
        accounts = [subject("account", account.account) for account in self.accounts]
        return [subject("member", self.member), *accounts]

    def rows(self) -> list[Hashable]:
        return [(each.account, each.type, each.opened, each.closed) for each in self.accounts]

    def without_rows(self, indexes: Collection[int]) -> Self | None:
        accounts = tuple(account for index, account in enumerate(self.accounts) if index not in indexes)
        # A copy would keep the cached look-ups of the whole event.
        return type(self)(member=self.member, accounts=accounts) if accounts else None

    def describe(self) -> str:
        names = []
        for account in self.accounts:
            closed = f" (closed {account.closed})" if account.closed else ""
            names.append(account.account + closed)
        return f"{count(len(self.accounts), 'account')} of {self.member}: {listing(names, most=4)}"


class ElectionMade(Event):
    kind = "election.made"
    member: str
    election: Election
    account: str | None
    effective: Day

    @property
    def stream(self) -> str:
        return f"member/{self.member}"

    def takes_effect(self) -> datetime:
        return start_of(self.effective)

    def subjects(self) -> list[str]:
        subjects = [subject("member", self.member)]
        if self.account:
            subjects.append(subject("account", self.account))
        return subjects

    @property
    def what(self) -> str:
        if self.account:
            return f"{self.election} on account {self.account}"
        return self.election

    def describe(self) -> str:
        return f"{self.member} elected {self.what} from {self.effective}"


class ElectionWithdrawn(ElectionMade):
    kind = "election.withdrawn"

    def describe(self) -> str:
        return f"{self.member} withdrew its election of {self.what} from {self.effective}"


class MemberMerged(Event):
    """Withdraws a member into another, which takes over all that was its."""

    kind = "member.merged"
    read_often = True

    member: str
    into: str
    effective: Day

    @property
    def stream(self) -> str:
        return f"merger/{self.member}"

    def takes_effect(self) -> datetime:
        return start_of(self.effective)

    def subjects(self) -> list[str]:
        return [subject("member", self.member), subject("member", self.into)]

    def describe(self) -> str:
        return f"{self.member} merged into {self.into} from {self.effective}"


class AccountTransferred(Event):
    kind = "accounts.transferred"
    read_often = True

    account: str
    owner: str
    """Whose it was the day before, as then known."""
    to: str
    effective: Day

    @property
    def stream(self) -> str:
        return f"transfer/{self.account}"

    def takes_effect(self) -> datetime:
        return start_of(self.effective)

    def subjects(self) -> list[str]:
        return [subject("account", self.account), subject("member", self.owner), subject("member", self.to)]

    def describe(self) -> str:
        return f"Account {self.account} transferred from {self.owner} to {self.to} from {self.effective}"
