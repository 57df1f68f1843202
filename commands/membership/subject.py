"""The commands of changes of membership."""

from clearledger.commands.group import CommandGroup
from clearledger.commands.membership.changes import Merge, Transfer

COMMANDS = CommandGroup(commands=(Merge, Transfer), files=(), replay=None)
