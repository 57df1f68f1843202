"""The commands of the calendar."""

from clearledger.commands.calendar.exclusions import ExcludeDay, RestoreDay
from clearledger.commands.calendar.holidays import UpdateCalendar
from clearledger.commands.group import CommandGroup

COMMANDS = CommandGroup(commands=(ExcludeDay, RestoreDay, UpdateCalendar), files=(), replay=None)
