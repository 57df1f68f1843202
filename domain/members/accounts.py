"""Which accounts there were on any day, and whose they were."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property

from clearledger.domain.members.events import Account, AccountsRecorded, AccountTransferred
from clearledger.domain.members.roster import Members
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import Flags, Integers
from clearledger.domain.values.lookalikes import id_suggestion


class Ownership:
    """The transfers and mergers that move an account from the member that it was recorded with."""

    def __init__(self, transfers: Iterable[AccountTransferred], members: Members) -> None:
        self._members = members
        self.transfers: dict[str, list[AccountTransferred]] = defaultdict(list)
        self._dates = [merger.event.effective for merger in members.mergers.values()]
        for transfer in sorted(transfers, key=lambda each: each.effective):
            self.transfers[transfer.account].append(transfer)
            self._dates.append(transfer.effective)

    def changes_by(self, day: date) -> int:
        return sum(each <= day for each in self._dates)

    def may_have_moved(self, accounts: dict[str, Account]) -> list[Account]:
        """Those that have been transferred, or whose member has merged."""
        merged = self._members.mergers
        return [each for name, each in accounts.items() if each.member in merged or name in self.transfers]

    def holder(self, account: Account, day: date) -> str:
        """The member that it had last been given to by the day."""
        so_far = [transfer for transfer in self.transfers.get(account.account, ()) if transfer.effective <= day]
        return so_far[-1].to if so_far else account.member

    def owner(self, account: Account, day: date) -> str:
        return self._members.survivor(self.holder(account, day), day)

    def later_owners(self, account: Account) -> set[str]:
        return {self.owner(account, day) for day in self._dates}


class Accounts:
    """Each account's `member` is the owner that it was recorded with. `on` gives the owners on a day."""

    def __init__(
        self, events: Iterable[AccountsRecorded], ownership: Ownership | None = None, retracted: Iterable[Account] = ()
    ) -> None:
        """A number is given once, so the accounts that were `retracted` keep theirs, and are never open."""
        self._events = list(events)
        self._ownership = ownership
        self._retracted = list(retracted)
        self._by_changes: dict[int, Accounts] = {}
        self.by_id: dict[str, Account] = {}
        for event in self._events:
            self.by_id.update(event.by_id)
        highest = [event.highest_number for event in self._events]
        self._count = 1 + max([*highest, *(account.number for account in self._retracted)], default=-1)

    def under(self, ownership: Ownership) -> "Accounts":
        return Accounts(self._events, ownership, self._retracted)

    def owners_of(self, account: Account) -> set[str]:
        """Every member that has owned it."""
        later = self._ownership.later_owners(account) if self._ownership else set()
        return {account.member, *later}

    def on(self, day: date) -> "Accounts":
        """The same accounts, each with its owner that day."""
        changes = self._ownership.changes_by(day) if self._ownership else 0
        if not self._ownership or not changes:
            return self
        if changes not in self._by_changes:
            moved: dict[str, list[Account]] = defaultdict(list)
            for account in self._ownership.may_have_moved(self.by_id):
                owner = self._ownership.owner(account, day)
                if owner != account.member:
                    moved[owner].append(account.model_copy(update={"member": owner}))
            events = [AccountsRecorded(member=owner, accounts=tuple(accounts)) for owner, accounts in moved.items()]
            self._by_changes[changes] = Accounts([*self._events, *events], None, self._retracted)
        return self._by_changes[changes]

    def rebooked(self, day: date) -> dict[str, str]:
        """That day's owner, mergers aside, of each account whose rows may have been booked to another member."""
        owners = {name: self.by_id[name].member for name in self._corrected}
        if self._ownership:
            for name in self._ownership.transfers:
                owners[name] = self._ownership.holder(self.by_id[name], day)
        return owners

    @cached_property
    def _corrected(self) -> list[str]:
        recorded = [account for event in self._events for account in event.accounts]
        known = [account for account in (*recorded, *self._retracted) if account.account in self.by_id]
        return [account.account for account in known if account.member != self.by_id[account.account].member]

    @cached_property
    def by_number(self) -> list[Account]:
        numbered = {account.number: account for account in (*self._retracted, *self.by_id.values())}
        if len(numbered) < len(self):
            # Midway through an import, some numbers belong to accounts that are not yet on record, and so are not open.
            unknown = next(iter(numbered.values())).model_copy(update={"account": "", "member": ""})
            return [numbered.get(number, unknown) for number in range(len(self))]
        return [numbered[number] for number in range(len(self))]

    def __len__(self) -> int:
        """How many numbers have been given."""
        return self._count

    def numbers_of(self, account: str) -> set[int]:
        """Every number that it has had: it is given another if it is recorded again after a retraction."""
        held = [self.by_id[account]] if account in self.by_id else []
        return {each.number for each in (*held, *self._retracted) if each.account == account}

    def require(self, account: str) -> Account:
        if account not in self.by_id:
            raise Refusal(
                Code.UNKNOWN_ACCOUNT,
                f"No account {account} is on record.{id_suggestion(account, self.by_id)}",
                "Check the id with `clearledger show accounts`, or import an accounts file that has it.",
            )
        return self.by_id[account]

    def open_flags(self, day: date, members: Members) -> Flags:
        """Flags, by account number, the accounts open that day. A member's withdrawal closes its accounts."""
        withdrawn = {each.member for each in members.all_on(day) if each.withdrawn and each.withdrawn <= day}
        opened, closed, _ = self._spans
        day_number = day.toordinal()
        flags: Flags = (opened <= day_number) & (day_number < closed) & ~self.on(day)._owned_by(withdrawn)
        return flags

    def flags_of(self, member: str) -> Flags:
        """Flags, by account number, the member's accounts."""
        return self._owned_by({member})

    def _owned_by(self, members: set[str]) -> Flags:
        # The extra entry is for the numbers of retracted accounts.
        by_event = np.array([*(event.member in members for event in self._events), False], bool)
        _, _, event_indexes = self._spans
        flags: Flags = by_event[event_indexes]
        return flags

    @cached_property
    def _spans(self) -> Integers:
        """Three rows by account number: the day it opened, the day it closed, and the event that last recorded it."""
        spans = np.zeros((3, len(self)), np.int64)
        spans[2] = len(self._events)
        for index, event in enumerate(self._events):
            numbers = event.spans[0]
            spans[:2, numbers] = event.spans[1:]
            spans[2, numbers] = index
        return spans

    def flagged(self, flags: Flags) -> list[Account]:
        return [self.by_number[number] for number in np.flatnonzero(flags).tolist()]

    def open_on(self, day: date, members: Members) -> list[Account]:
        return self.on(day).flagged(self.open_flags(day, members))
