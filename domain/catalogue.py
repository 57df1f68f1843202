"""The fixed registry of event types. A stored name is looked up here, and never imported."""

from clearledger.domain.access.events import LedgerOpened, RoleGranted, RoleRevoked, TokenIssued, TokenRevoked
from clearledger.domain.calendar.holidays import HolidayChanged, HolidaysRecorded
from clearledger.domain.calendar.lookback import DayExclusion
from clearledger.domain.calls.events import (
    BreachMonitored,
    BreachRecorded,
    BreachSuperseded,
    CallApproved,
    CallDeclined,
    CallIssued,
    CallPaid,
    CallReleased,
    CollateralLockedUp,
    ProtectionRecommended,
    SufficiencyTested,
)
from clearledger.domain.committee.events import ConflictDeclared, PanelDecided, PolicyDecided, SeatChanged
from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined, PricesRecorded, SeriesListed
from clearledger.domain.events import Event
from clearledger.domain.fund.allocation_events import (
    ContributionAdjusted,
    ContributionSet,
    DepositsRecorded,
    FundAllocated,
    FundReallocated,
    HoldLifted,
    SharesHeld,
)
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.fund.size_events import (
    FundSized,
    LiquidityRecorded,
    ResizeTested,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
    TemporaryIncreaseReviewed,
)
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed
from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    OverrideApproved,
    OverrideRejected,
    OverrideReviewed,
    ParametersRecommended,
    RiskCommitteeNotified,
    ThresholdsReviewed,
)
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.members.events import AccountsRecorded, ElectionMade, ElectionWithdrawn, MemberRecorded
from clearledger.domain.rules.events import ProposalApproved, ProposalRejected, RuleProposed
from clearledger.domain.rules.rulebook import RuleAdopted

_TYPES: tuple[type[Event], ...] = (
    LedgerOpened,
    RoleGranted,
    RoleRevoked,
    TokenIssued,
    TokenRevoked,
    RuleAdopted,
    RuleProposed,
    ProposalApproved,
    ProposalRejected,
    DayExclusion,
    HolidaysRecorded,
    HolidayChanged,
    MemberRecorded,
    AccountsRecorded,
    ElectionMade,
    ElectionWithdrawn,
    DailyRecorded,
    StressRecorded,
    LiquidityRecorded,
    FundSized,
    ResizeTested,
    TemporaryIncreaseMade,
    TemporaryIncreaseEnded,
    TemporaryIncreaseReviewed,
    FundAllocated,
    FundReallocated,
    SharesHeld,
    HoldLifted,
    ContributionSet,
    ContributionAdjusted,
    DepositsRecorded,
    SufficiencyTested,
    BreachRecorded,
    BreachSuperseded,
    CallDeclined,
    CallIssued,
    CallPaid,
    CallReleased,
    BreachMonitored,
    CallApproved,
    CollateralLockedUp,
    ProtectionRecommended,
    SnapshotObserved,
    ValueVerified,
    ChargesSet,
    ChargesChanged,
    DayReviewed,
    ChargeRecommended,
    ParametersRecommended,
    OverrideReviewed,
    OverrideApproved,
    OverrideRejected,
    RiskCommitteeNotified,
    ThresholdsReviewed,
    SeriesListed,
    PricesRecorded,
    ActionAnnounced,
    ContractsDetermined,
    SeatChanged,
    ConflictDeclared,
    PolicyDecided,
    PanelDecided,
)
EVENTS = {event.kind: event for event in _TYPES}
