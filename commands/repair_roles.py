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
        return roles & set(how.roles)
    return roles


def first_entry(log: Log, entry: Entry[Event]) -> Entry[Event]:
    """The ordinary entry that a retraction, a request for one or an upholding is about. Any other is its own."""
    while isinstance(entry.event, EntryRetracted | RetractionRequested | DecisionUpheld):
        if entry.event.position >= entry.position:
            raise ValueError("a repair names a later position")
        entry = log.entry(entry.event.position)
    return entry


def authority_of(log: Log, entry: Entry[Event]) -> Entry[Event]:
    """The entry whose roles are needed to retract this one. Anyone in a chain may withdraw a request to undo it."""
    return entry if isinstance(entry.event, RetractionRequested) else first_entry(log, entry)


def roles_in_force(context: Context) -> Roles:
    """The roles of each command, in the release that is writing."""
    if context.release:
        return context.release.roles
    recorded = context.log.latest(ReleaseRecorded)
    return recorded.event.roles if recorded else {}


def require_authority(context: Context, entry: Entry[Event], doing: str = "retracting") -> None:
    roles = sorted(roles_for(authority_of(context.log, entry), roles_in_force(context)))
    if not roles:
        cause = f"No role may now record what position {entry.position} did."
        raise Refusal(Code.NOT_RETRACTABLE, cause, "Correct it with a later entry.")
    require_role(context, f"{doing} position {entry.position}", [Role(role) for role in roles], None)
