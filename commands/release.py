"""What this release decides by, and whether a ledger has recorded it."""

from functools import cache

from clearledger.commands.access.tokens import IssueToken
from clearledger.commands.catalogue import all_commands
from clearledger.commands.command import Command
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.projections.log import Log
from clearledger.projections.subjects import current_methods


def _recording_commands() -> list[type[Command]]:
    return [*all_commands().values(), IssueToken]


@cache
def this_release() -> ReleaseRecorded:
    roles = {command.name: tuple(map(str, command.roles)) for command in _recording_commands()}
    return ReleaseRecorded(methods=dict(current_methods()), roles=roles)


def release_to_record(log: Log) -> ReleaseRecorded | None:
    """This release's methods and roles, unless they are the last that the ledger recorded."""
    last = log.latest(ReleaseRecorded)
    if last and last.event == this_release():
        return None
    return this_release()


def roles_declared() -> dict[str, set[str]]:
    """By every name that a command has or has had, each role that it accepts or once accepted."""
    return {
        name: {*command.roles, *command.former_roles}
        for command in _recording_commands()
        for name in (command.name, *command.former_names)
    }
