"""The commands of breaches and margin calls."""

from clearledger.commands.calls.account_findings import Discretionary, ExtendedHours, Revaluation
from clearledger.commands.calls.decisions import ApproveCall, Decline, Issue, LockUp, Protect
from clearledger.commands.calls.payments import Pay
from clearledger.commands.calls.release import Cancel, Release
from clearledger.commands.calls.replay import CALLS_REPLAY
from clearledger.commands.calls.required_cash import ForecastSettlement
from clearledger.commands.group import CommandGroup

COMMANDS = CommandGroup(
    commands=(
        ForecastSettlement,
        Revaluation,
        ExtendedHours,
        Discretionary,
        ApproveCall,
        Issue,
        LockUp,
        Protect,
        Decline,
        Pay,
        Release,
        Cancel,
    ),
    files=(),
    replay=CALLS_REPLAY,
)
