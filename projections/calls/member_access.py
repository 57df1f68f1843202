"""What a member's user may see of a group's breach or call: its own part, and nothing of how it came about."""

from clearledger.domain.members.events import MemberRecorded
from clearledger.domain.working import Step, step
from clearledger.projections.log import Log
from clearledger.projections.view import MemberAccess, Row


def _own_part_of_breaches(log: Log, member: str, rows: list[Row]) -> list[Row]:
    # A group counts as shared if another member was ever in it, even by a mistake since corrected.
    others = [entry.event for entry in log.select(MemberRecorded) if entry.event.member != member]
    shared = {other.group or other.member for other in others}
    return [row | {"amount": None} if row["group"] in shared else row for row in rows]


def _own_part_of_calls(_: Log, member: str, rows: list[Row]) -> list[Row]:
    return [_own_part_of_call(member, row) if row["group"] else row for row in rows]


def _own_part_of_call(member: str, row: Row) -> Row:
    part = row["parts"].get(member)
    own = row | {"amount": part, "parts": {member: part}}
    if len(row["parts"]) == 1:
        return own
    return own | {"paid": None, "paid_at": None}


def _working_of_own_part(member: str, row: Row) -> Step | None:
    """A group's breach is worked out from other groups' exposures."""
    if not row["group"]:
        return None
    label = f"Part of {member} in {row['id']}. The rest of the working concerns other members"
    return step(label, row["amount"], clause="609")


GROUP_BREACHES = MemberAccess("own", True, _own_part_of_breaches, _working_of_own_part)
GROUP_CALLS = MemberAccess("own", True, _own_part_of_calls, _working_of_own_part)
