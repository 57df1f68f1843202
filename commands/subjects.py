"""The list of subjects that have commands. A subject is loaded only when it is first needed."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from clearledger.commands.group import CommandGroup
from clearledger.commands.imports.loading import FileKind

# Each is a folder with a `subject.py`. Files are imported in this order, since the later ones refer to the earlier.
NAMES = (
    "access",
    "members",
    "membership",
    "calendar",
    "month",
    "fund",
    "disclosure",
    "calls",
    "intraday",
    "contracts",
    "committee",
    "rules",
    "repairs",
    "clock",
)


def group_named(name: str) -> CommandGroup:
    declared: CommandGroup = import_module(f"clearledger.commands.{name}.subject").COMMANDS
    return declared


def all_groups() -> list[CommandGroup]:
    return [group_named(name) for name in NAMES]


@cache
def file_kinds() -> Mapping[str, FileKind]:
    return {kind.name: kind for group in all_groups() for kind in group.files}
