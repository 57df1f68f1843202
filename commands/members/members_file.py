"""The members file."""

from dataclasses import replace

from clearledger.commands.imports.loading import FileKind, Loading, Record
from clearledger.commands.members.id_kinds import GROUP_IDS, MEMBER_IDS
from clearledger.commands.sheets.layout import Column, Printed, id_column
from clearledger.domain.members.events import MemberRecorded
from clearledger.domain.members.roster import Members
from clearledger.domain.values.money import Money
from clearledger.domain.values.text import parse_text
from clearledger.projections.members import views


def _load_members(loading: Loading) -> None:
    members = loading.facts.members
    events = []
    records = loading.distinct(loading.sheet.records(), lambda r: (r["member"], r.get("effective") or r["admitted"]))
    undated: dict[str, int] = {}
    for row, record in sorted(records, key=lambda item: item[1].get("effective") or item[1]["admitted"]):
        given = MemberRecorded(**record)
        if given.effective is None:
            first_row = undated.setdefault(given.member, row)
            if first_row != row:
                loading.faults.add(row, "admitted", f"differs from row {first_row}; a change needs an `effective` date")
        if loading.sheet.printed and _stood_so(members, given.member, record):
            continue
        earlier = [entry.event for entry in members.rows.get(given.member, [])]
        held = next((each for each in reversed(earlier) if given.replaces(each)), None)
        if held and given.since == held.since:
            record.pop("effective", None)
        elif not held and earlier and "group" not in record:
            # A file with no group column says nothing of groups.
            group = members.particulars(given.member, given.since).group
            record["group"] = None if group == given.member else group
        # A member that is alone is its own group, however that is written.
        if held and "group" in record and (record["group"] or given.member) == (held.group or given.member):
            record["group"] = held.group
        held_values = vars(held) if held else None
        merged = loading.merged(row, given.member, held_values, record, ("withdrawn", "net_capital"))
        if merged:
            event = MemberRecorded(**merged)
            events.append(event)
            if event.withdrawn and event.withdrawn < event.admitted:
                loading.faults.add(row, "withdrawn", f"{event.withdrawn} is before the admission")
    loading.record(*sorted(events, key=lambda event: (event.member, event.since)))


def _stood_so(members: Members, member: str, record: Record) -> bool:
    """Whether the row gives the member's particulars as they stood on some day."""
    days = [entry.event.since for entry in members.rows.get(member, [])]
    return any(record.items() <= vars(members.particulars(member, day)).items() for day in days)


MEMBER = id_column("member", "The member's id.", MEMBER_IDS)

MEMBERS = FileKind(
    "members",
    "Clearing members. A row with a later `effective` date is a change, not a contradiction.",
    (
        replace(MEMBER, creates_ids=True),
        Column("name", "Its name.", parse=parse_text),
        Column("admitted", "Its first day as a member.", "date"),
        id_column("group", "Its Clearing Member Group. Empty means alone.", GROUP_IDS, creates=True, required=False),
        Column("withdrawn", "Its first day as a member no longer.", "date", required=False, open_ended=True),
        Column("net_capital", "In dollars.", "number", Money.parse, required=False, signed=True, unit="money"),
        Column("effective", "The day from which this row holds.", "date", required=False),
    ),
    _load_members,
    event=MemberRecorded,
    printed=Printed(views.MEMBERS.columns, "execution_only", note="elections and mergers are not imported."),
    example={"member": "EXAMPLE", "name": "Example Clearing", "admitted": "2020-01-02", "net_capital": "250000000.00"},
)
