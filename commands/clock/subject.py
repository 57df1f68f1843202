"""The commands for a wrong clock."""

from clearledger.commands.clock.confirm import ConfirmClock
from clearledger.commands.clock.reset import ResetClock
from clearledger.commands.group import CommandGroup

COMMANDS = CommandGroup(commands=(ConfirmClock, ResetClock), files=(), replay=None)
