"""Every command, by name."""

from collections.abc import Mapping
from functools import cache

from clearledger.commands.command import Command
from clearledger.commands.import_file import Import
from clearledger.commands.subjects import all_groups
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal, suggestion


@cache
def all_commands() -> Mapping[str, type[Command]]:
    commands: list[type[Command]] = [Import]
    for group in all_groups():
        commands += group.commands
    return {command.name: command for command in commands}


@cache
def commands_by_any_name() -> Mapping[str, type[Command]]:
    """Programs and journals may still use a name that a command had in an earlier release."""
    return {name: command for command in all_commands().values() for name in (command.name, *command.former_names)}


def command_from(name: str, values: Mapping[str, object]) -> Command:
    command = commands_by_any_name().get(name)
    if command is None:
        cause = f"There is no command `{name}`.{suggestion(name, all_commands())}"
        raise Refusal(Code.BAD_VALUE, cause, "See the commands with `clearledger --help`.")
    return validated(command, name, values)
