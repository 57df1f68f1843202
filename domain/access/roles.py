"""Who may do what. Each command names the roles that it accepts."""

from enum import StrEnum


class Role(StrEnum):
    ADMINISTRATOR = "administrator"
    AUDITOR = "auditor"
    OPERATIONS = "operations"
    FRM_ANALYST = "frm-analyst"
    FRM_OFFICER = "frm-officer"
    MODEL_RISK = "model-risk"
    CEO_OFFICE = "ceo-office"
    SENIOR_OFFICER = "senior-officer"
    ADJUSTMENTS_OFFICER = "adjustments-officer"
    RISK_COMMITTEE = "risk-committee"
    SECURITIES_COMMITTEE = "securities-committee"
    MEMBER = "member"


STAFF = tuple(role for role in Role if role != Role.MEMBER)


OFFICER = (Role.FRM_OFFICER,)
FRM = (Role.FRM_OFFICER, Role.FRM_ANALYST)
RECORD_KEEPERS = (Role.OPERATIONS, Role.FRM_OFFICER)
ADJUSTERS = (Role.ADJUSTMENTS_OFFICER, Role.FRM_OFFICER)
COMMITTEE_CLERKS = (Role.SECURITIES_COMMITTEE,)
