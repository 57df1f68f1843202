"""Facts about members, their accounts and their elections."""

from datetime import date, datetime
from functools import cached_property
from typing import Literal

import numpy as np

from clearledger.domain.events import Event, subject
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
        return self.since == earlier.since or self.effective is earlier.effective is None

    @property
    def stream(self) -> str:
        return f"member/{self.member}"

    def takes_effect(self) -> datetime:
        return start_of(self.since)

    def subjects(self) -> list[str]:
        return [subject("member", self.member)]

    def describe(self) -> str:
        parts = [f"Member {self.member} ({self.name})", f"admitted {self.admitted}"]
        parts += [f"group {self.group}"] if self.group else []
        parts += [f"net capital {self.net_capital}"] if self.net_capital is not None else []
        parts += [f"withdrawn {self.withdrawn}"] if self.withdrawn else []
        return ", ".join(parts) + (f", from {self.effective}" if self.effective else "")


class Account(Model):
    account: str
    number: int
    """Stands for the account in snapshots. Given once, in order, from 0."""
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
    def by_id(self) -> dict[str, Account]:
        return {account.account: account for account in self.accounts}

    @cached_property
    def spans(self) -> Integers:
        """Three rows: the accounts' numbers, and the day numbers of their opening and closing."""
        rows = [(a.number, a.opened.toordinal(), (a.closed or date.max).toordinal()) for a in self.accounts]
        return np.array(rows, np.int64).T

    @property
    def stream(self) -> str:
        return f"member/{self.member}"

    def takes_effect(self) -> datetime:
        return start_of(min(account.opened for account in self.accounts))

    def subjects(self) -> list[str]:
        return [subject("member", self.member), *(subject("account", a.account) for a in self.accounts)]

    def describe(self) -> str:
        names = (a.account + (f" (closed {a.closed})" if a.closed else "") for a in self.accounts)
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
        return [subject("member", self.member), *([subject("account", self.account)] if self.account else [])]

    @property
    def what(self) -> str:
        return self.election + (f" on account {self.account}" if self.account else "")

    def describe(self) -> str:
        return f"{self.member} elected {self.what} from {self.effective}"


class ElectionWithdrawn(ElectionMade):
    kind = "election.withdrawn"

    def describe(self) -> str:
        return f"{self.member} withdrew its election of {self.what} from {self.effective}"
