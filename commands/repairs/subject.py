"""The commands that repair."""

from clearledger.commands.group import CommandGroup
from clearledger.commands.repairs.breaches import find_again
from clearledger.commands.repairs.redecide import Redecide, Uphold
from clearledger.commands.repairs.retract import Retract
from clearledger.domain.calls.events import BreachRecorded

COMMANDS = CommandGroup(
    commands=(Retract, Redecide, Uphold), files=(), replay=None, redecisions={BreachRecorded: find_again}
)
