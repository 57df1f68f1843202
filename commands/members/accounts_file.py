"""The accounts file."""

from collections import defaultdict
from functools import partial
from typing import get_args

from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.members.id_kinds import ACCOUNT_IDS
from clearledger.commands.members.members_file import MEMBER
from clearledger.commands.sheets.layout import Column, Printed, id_column
from clearledger.domain.members.events import Account, AccountsRecorded, AccountType
from clearledger.domain.values.text import parse_choice
from clearledger.projections.members import views


def _load_accounts(loading: Loading) -> None:
    loading.require_members()
    accounts = loading.facts.accounts
    by_member = defaultdict(list)
    number = len(accounts)
    records = loading.distinct(loading.sheet.records(), lambda record: record["account"])
    for row, record in sorted(records, key=lambda item: item[1]["account"]):
        held = accounts.by_id.get(record["account"])
        if held and loading.sheet.printed and record["member"] in accounts.owners_of(held):
            record["member"] = held.member
        held_values = vars(held) if held else None
        merged = loading.merged(row, record["account"], held_values, record, ("closed",))
        if not merged:
            continue
        if held is None:
            merged = {"number": number, **merged}
            number += 1
        account = Account(**merged)
        by_member[account.member].append(account)
        if account.closed and account.closed < account.opened:
            loading.faults.add(row, "closed", f"{account.closed} is before the account was opened")
    events = [AccountsRecorded(member=member, accounts=tuple(own)) for member, own in sorted(by_member.items())]
    loading.record(*events)


ACCOUNTS = FileKind(
    "accounts",
    "Members' margin accounts.",
    (
        id_column("account", "The account's id, unique across members.", ACCOUNT_IDS, creates=True),
        MEMBER,
        Column("type", "customer, firm or market-maker.", parse=partial(parse_choice, choices=get_args(AccountType))),
        Column("opened", "Its first day open.", "date"),
        Column("closed", "Its first day closed.", "date", required=False, open_ended=True),
    ),
    _load_accounts,
    event=AccountsRecorded,
    printed=Printed(views.ACCOUNTS.columns, "status"),
    example={"member": "EXAMPLE", "account": "EXAMPLE-F", "type": "firm", "opened": "2020-01-02"},
)
