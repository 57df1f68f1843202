"""The commands and files of the Intraday Risk Charge."""

from clearledger.commands.group import CommandGroup
from clearledger.commands.intraday.annual_review import AnnualReview
from clearledger.commands.intraday.approving import Approve, Notify, Reject, ReviewOverride
from clearledger.commands.intraday.charge import SetCharges
from clearledger.commands.intraday.recommending import RecommendCharge, RecommendParameters
from clearledger.commands.intraday.redecisions import charge_again, review_again
from clearledger.commands.intraday.replay_effects import INTRADAY_REPLAY
from clearledger.commands.intraday.review import ReviewDay
from clearledger.commands.intraday.snapshots_file import FORECASTS, SNAPSHOTS
from clearledger.commands.intraday.verification import Correct, Exclude, Restore
from clearledger.commands.intraday.verifications_file import VERIFICATIONS
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed

COMMANDS = CommandGroup(
    commands=(
        Exclude,
        Correct,
        Restore,
        SetCharges,
        ReviewDay,
        AnnualReview,
        RecommendCharge,
        RecommendParameters,
        ReviewOverride,
        Approve,
        Reject,
        Notify,
    ),
    files=(SNAPSHOTS, FORECASTS, VERIFICATIONS),
    replay=INTRADAY_REPLAY,
    redecisions={ChargesSet: charge_again, ChargesChanged: charge_again, DayReviewed: review_again},
)
