"""The commands and files of the clearing fund."""

from clearledger.commands.fund.daily_file import DAILY
from clearledger.commands.fund.deposits import Deposit
from clearledger.commands.fund.deposits_file import DEPOSITS
from clearledger.commands.fund.holds import Hold, LiftHold
from clearledger.commands.fund.increases import EndIncrease, Increase, Review
from clearledger.commands.fund.monthly import Allocate, Liquidity, Size
from clearledger.commands.fund.outside_formula import AdjustContribution, SetContribution, UnsetContribution
from clearledger.commands.fund.redecisions import allocate_again, test_again
from clearledger.commands.fund.replay_effects import FUND_REPLAY
from clearledger.commands.fund.resize import Resize
from clearledger.commands.fund.stress_file import STRESS
from clearledger.commands.fund.sufficiency import SufficiencyTest
from clearledger.commands.group import CommandGroup
from clearledger.domain.calls.events import SufficiencyTested
from clearledger.domain.fund.allocation_events import FundAllocated, FundReallocated

COMMANDS = CommandGroup(
    commands=(
        Liquidity,
        Size,
        Allocate,
        SufficiencyTest,
        Resize,
        Increase,
        Review,
        EndIncrease,
        Hold,
        LiftHold,
        SetContribution,
        UnsetContribution,
        AdjustContribution,
        Deposit,
    ),
    files=(DAILY, STRESS, DEPOSITS),
    replay=FUND_REPLAY,
    redecisions={FundAllocated: allocate_again, FundReallocated: allocate_again, SufficiencyTested: test_again},
)
