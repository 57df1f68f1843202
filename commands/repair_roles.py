"""The roles that are needed to repair an entry: those that the entry itself needed."""

from collections.abc import Collection, Mapping

from clearledger.commands.authority import require_role
from clearledger.commands.context import Context
from clearledger.commands.subjects import all_groups
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.access.roles import Role
from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import DecisionUpheld, EntryRetracted, RetractionRequested
from clearledger.projections.log import Log
from clearledger.projections.subject import Retractable
from clearledger.projections.subjects import event_kinds

# By command.
Roles = Mapping[str, Collection[str]]


def roles_for(entry: Entry[Event], roles_by_command: Roles) -> set[str]:
    """The roles that could have recorded the entry. For a retraction, pass the entry that it took back."""
    names = [entry.envelope.command]
    for command in (each for group in all_groups() for each in group.commands):
        if names[0] in command.former_names:
            names += [command.name, *command.former_names]
    roles = set(next((roles_by_command[each] for each in names if each in roles_by_command), ()))
    how = event_kinds()[type(entry.event)].retraction
    if isinstance(how, Retractable) and how.roles:
        # Another's command may record it as a side effect, as an approval changes the charges.
        return roles & set(how.roles) or set(how.roles)
    return roles


def authority_of(log: Log, entry: Entry[Event]) -> Entry[Event]:
    """The entry whose authority is needed to retract this one: what a retraction or an upholding is about."""
    while isinstance(entry.event, EntryRetracted | DecisionUpheld):
        if entry.event.position >= entry.position:
            raise ValueError("a repair names a later position")
        entry = log.entry(entry.event.position)
    return entry


def is_anothers_request(entry: Entry[Event], actor: str) -> bool:
    """A request is one person's part in undoing an approval, so nobody else may withdraw it or put it back."""
    return isinstance(entry.event, RetractionRequested) and entry.envelope.actor != actor


def roles_in_force(context: Context) -> Roles:
    """The roles of each command, in the release that is writing."""
    if context.release:
        return context.release.roles
    recorded = context.log.latest(ReleaseRecorded)
    return recorded.event.roles if recorded else {}


def require_authority(context: Context, entry: Entry[Event], doing: str = "retracting") -> None:
    authority = authority_of(context.log, entry)
    if is_anothers_request(authority, context.request.actor):
        cause = (
            f"Only {authority.envelope.actor} may withdraw or put back the request at position {authority.position}."
        )
        raise Refusal(Code.MISSING_ROLE, cause, "A request changes nothing until everyone in the chain has made one.")
    roles = sorted(roles_for(authority, roles_in_force(context)))
    if not roles:
        cause = f"No role may now record what position {entry.position} did."
        raise Refusal(Code.NOT_RETRACTABLE, cause, "Correct it with a later entry.")
    require_role(context, f"{doing} position {entry.position}", [Role(role) for role in roles], None)
