"""The commands of the quarterly disclosure."""

from clearledger.commands.disclosure.falls import ReportFall
from clearledger.commands.group import CommandGroup

COMMANDS = CommandGroup(commands=(ReportFall,), files=(), replay=None)
