"""The daily file: margin, shortfall, volume and the other measures of Rule 1003."""

from dataclasses import replace
from datetime import date

import numpy as np

from clearledger.commands.imports.days import note_odd_days
from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.members.id_kinds import ACCOUNT_IDS
from clearledger.commands.members.members_file import MEMBER
from clearledger.commands.sheets.layout import Column, id_column
from clearledger.commands.sheets.sheet import is_given
from clearledger.domain.fund.measures import DAILY_COLUMNS, MONEY_MEASURES, DailyRecorded, DayMeasures, RowKey
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.columns import ABSENT, Columns, Integers, integers
from clearledger.domain.values.wording import listing
from clearledger.projections.facts import Facts
from clearledger.projections.fund.daily import measures_on


def _load(loading: Loading) -> None:
    sheet = loading.sheet
    if not sheet.hundredths:
        cause = f"{sheet.name} has dates and members, but no measure."
        raise Refusal(Code.BAD_FILE, cause, f"Add a column for {listing(DAILY_COLUMNS, 'or')}.")
    loading.require_members()
    loading.require_accounts()
    keys, key_of_row = _row_keys(loading)
    days = list(sheet.coded["date"].groups())
    note_odd_days(loading, (day for day, _ in days))
    for done, (day, indexes) in enumerate(days):
        loading.context.progress("Recording days", done, len(days))
        _load_day(loading, day, indexes, *_under_holders(loading.facts, day, keys, key_of_row))


def _row_keys(loading: Loading) -> tuple[list[RowKey], Integers]:
    """Returns the distinct (member, account) pairs in order, and the index of each row's pair among them."""
    sheet = loading.sheet
    accounts = loading.facts.accounts.by_id
    names = [None] * len(sheet)
    if "account" in sheet.coded:
        names = sheet.coded["account"].tolist()
    pairs = [(member, name or "") for member, name in zip(sheet.coded["member"].tolist(), names, strict=True)]
    keys = sorted(set(pairs))
    place = {key: index for index, key in enumerate(keys)}
    key_of_row = integers([place[pair] for pair in pairs])
    # Only rows that name another member than the recorded owner, or a transferred account, need their date.
    transferred = loading.facts.ownership.transfers
    doubtful = np.array(
        [bool(name) and (accounts[name].member != member or name in transferred) for member, name in keys], bool
    )
    days = sheet.coded["date"]
    for index in np.flatnonzero(doubtful[key_of_row]).tolist():
        member, name = pairs[index]
        day = days.values[days.codes[index]]
        owner = loading.facts.ownership.owner(accounts[name], day)
        if member not in (owner, loading.facts.ownership.holder(accounts[name], day)):
            loading.faults.add(int(sheet.rows[index]), "account", f"{name} belongs to {owner}, not to {member}")
    return keys, key_of_row


def _under_holders(facts: Facts, day: date, keys: list[RowKey], key_of_row: Integers) -> tuple[list[RowKey], Integers]:
    """A file may name a merged member or its survivor for one account. Both are recorded as the same row."""
    if not facts.ownership.changes_by(day):
        return keys, key_of_row
    accounts = facts.accounts.by_id
    held = [(facts.ownership.holder(accounts[name], day) if name else member, name) for member, name in keys]
    distinct = sorted(set(held))
    place = {key: index for index, key in enumerate(distinct)}
    return distinct, integers([place[key] for key in held])[key_of_row]


def _load_day(loading: Loading, day: date, indexes: Integers, keys: list[RowKey], key_of_row: Integers) -> None:
    held = measures_on(loading.facts, day)
    held_row = integers([held.rows.get(key, -1) for key in keys])
    cells = {}
    changed_rows = set()
    corrected_rows = set()
    for name in DAILY_COLUMNS:
        if name not in loading.sheet.hundredths:
            continue
        places, rows, values = loading.distinct_cells(key_of_row[indexes], indexes, name)
        held_cells = held.cells.get(name, np.full(len(held.rows), ABSENT))
        # A key that is not on record has the index -1, which picks the ABSENT that is appended here.
        before = np.append(held_cells, ABSENT)[held_row[places]]
        changed, replaces = loading.changed_cells(
            name, rows, values, before, lambda row: f"{' '.join(keys[key_of_row[row]]).strip()} on {day}"
        )
        changed_rows.update(rows[changed].tolist())
        corrected_rows.update(rows[replaces].tolist())
        if changed.any():
            cells[name] = np.full(len(keys), ABSENT)
            cells[name][places[changed]] = values[changed]
    loading.tally(len(changed_rows), len(corrected_rows))
    if cells:
        used = np.unique(key_of_row[sorted(changed_rows)])
        new_keys = [keys[place] for place in used]
        cells = {name: column[used] for name, column in cells.items()}
        held.overlay(new_keys, cells)
        for name, member, problem in (*_counted_twice(held), *_mixed_shortfall(held)):
            row = next((row for row in sorted(changed_rows) if keys[key_of_row[row]][0] == member), None)
            if row is not None:
                loading.faults.add(int(loading.sheet.rows[row]), name, f"on {day}, {member} {problem}")
        columns = Columns.pack(member=[key[0] for key in new_keys], account=[key[1] for key in new_keys], **cells)
        loading.record(DailyRecorded(date=day, columns=columns))


def _mixed_shortfall(day: DayMeasures) -> list[tuple[str, str, str]]:
    if not {"shortfall", "stress_loss"} <= day.cells.keys():
        return []
    keys = list(day.rows)
    has_shortfall = is_given(day.cells["shortfall"])
    has_only_stress_loss = is_given(day.cells["stress_loss"]) & ~has_shortfall
    by_account = {keys[index][0] for index in np.flatnonzero(has_shortfall) if keys[index][1]}
    to_derive = {keys[index][0] for index in np.flatnonzero(has_only_stress_loss) if keys[index][1]}
    problem = "has a shortfall for some accounts and only a stress loss for others. Give it for all of them, or none"
    return [("shortfall", member, problem) for member in sorted(by_account & to_derive)]


def _counted_twice(day: DayMeasures) -> list[tuple[str, str, str]]:
    keys = list(day.rows)
    if len({bool(account) for _, account in keys}) < 2:
        return []
    twice = []
    for name, column in day.cells.items():
        given = [keys[index] for index in np.flatnonzero(is_given(column) & (column != 0))]
        by_account = {member for member, account in given if account}
        as_a_whole = {member for member, account in given if not account}
        for member in sorted(by_account & as_a_whole):
            twice.append((name, member, "would count twice: as a whole, and by account. Give 0 for one of them"))
    return twice


def _measure(name: str, about: str) -> Column:
    column = Column(name, about, "hundredths", required=False, signed=name == "stress_loss")
    if name in MONEY_MEASURES:
        return replace(column, unit="money")
    return column


DAILY = FileKind(
    "daily",
    "Each day's measures, by member or by account. Measures may come in separate files.",
    (
        Column("date", "The trading day.", "date"),
        MEMBER,
        id_column("account", "One of its accounts. Empty means the whole member.", ACCOUNT_IDS, required=False),
        *(_measure(name, about) for name, about in DAILY_COLUMNS.items()),
    ),
    _load,
    event=DailyRecorded,
    not_divided_by=("account", "sub-account", "scenario", "time", "run", "product"),
    example={
        "member": "EXAMPLE",
        "date": "2026-01-15",
        "margin": "9000000.00",
        "shortfall": "1200000.00",
        "volume": "50000",
    },
)
