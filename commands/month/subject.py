"""The commands of a month's routine."""

from clearledger.commands.group import CommandGroup
from clearledger.commands.month.routine import RunMonth

COMMANDS = CommandGroup(commands=(RunMonth,), files=(), replay=None)
