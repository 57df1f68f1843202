"""What can be asked of a ledger. Each field's docstring is its option's help."""

from typing import Annotated

from pydantic import Field

from clearledger.commands import fields
from clearledger.domain.rules.rulebook import SECTIONS
from clearledger.domain.values.model import Model


class Opening(Model):
    backfill_from: fields.Date | None = None
    """Load history from this day: commands may then carry --at."""
    rulebook: fields.Path | None = None
    """Your own rulebook, in place of the shipped one."""


class Times(Model):
    as_of: fields.TimeOrDayEnd | None = None
    """The business time asked about. A date means its end. By default, the known time."""
    known_at: fields.TimeOrPosition | None = None
    """How much the ledger had been told: a time, a date or a log position. By default, now."""


class ViewQuestion(Times):
    restated: bool = False
    """What the same rules give on the facts as now known, in place of the decisions of record."""


class Key(Model):
    key: fields.Text | None = None
    """Which row."""


class TokenRequest(Model):
    user: fields.Id
    """Whose it is."""
    days: Annotated[int, Field(ge=1, le=366), fields.INTEGER] | None = None
    """How long it lasts. By default 30 days, and at most 366."""


class ViewFilters(Model):
    member: fields.Id | None = None
    """Only this member."""
    account: fields.Id | None = None
    """Only this account."""
    group: fields.Id | None = None
    """Only this group."""
    symbol: fields.Symbol | None = None
    """Only this option symbol, root or ticker, old or new."""
    action: fields.Id | None = None
    """Only this corporate action."""
    prices: fields.Prices | None = None
    """For exercise: the price of each security or index, such as XYZ=31.50,NEW=12."""
    section: Annotated[str, *fields.one_of(list(SECTIONS))] | None = None
    """For rules: only this one."""
    date: fields.Date | None = None
    """For breaches: only this day."""
    status: fields.Id | None = None
    """Only this status."""
    month: fields.Month | None = None
    """For peaks and verifications: the month observed."""
    limit: fields.Count | None = None
    """For peaks: how many. By default, 25."""
    from_month: fields.Month | None = None
    """The first month of a period. For movement, the earlier month, which is by default the one before."""
    to_month: fields.Month | None = None
    """The last month of a period. By default, the one in force."""
    control: fields.Id | None = None
    """For controls and exceptions: only this control."""
    quarter: fields.Quarter | None = None
    """For disclosure and resources: the quarter, such as 2026Q1. By default, the last that has ended."""


class ControlsQuestion(Times):
    from_month: fields.Month | None = None
    """The first month. By default, the ledger's first."""
    to_month: fields.Month | None = None
    """The last month. By default, the present one."""
    control: fields.Id | None = None
    """Only this control."""


class SampleQuestion(ViewQuestion):
    size: Annotated[int, Field(ge=1, le=10_000), fields.INTEGER]
    """How many rows to draw, at most 10,000."""
    seed: fields.Text
    """Any number or words, chosen by whoever is to rely on the sample."""
    by: fields.Id | None = None
    """Draw in proportion to this column, such as amount. By default, each row is as likely as any other."""


class TimelineQuestion(Model):
    from_month: fields.Month | None = None
    """Only values that applied from this month on."""
    to_month: fields.Month | None = None
    """Only values that applied up to this month."""
    known_at: fields.TimeOrPosition | None = None
    """Only what was known by this time or position. By default, now."""


class SqlQuestion(ViewQuestion):
    sql: Annotated[str, Field(strict=True, max_length=100_000), fields.Placeholder("SQL")]
    """One SELECT statement, in DuckDB's dialect."""


class DisclosureQuestion(Model):
    quarter: fields.Quarter
    """The quarter, such as 2026Q1."""
    name: fields.FileName
    """The clearing house's short name, which starts each file's name."""
    known_at: fields.TimeOrPosition | None = None
    """Use the facts known by this time or position. By default, now."""


class StatementQuestion(Model):
    member: fields.Id
    """The member."""
    month: fields.Month
    """The month."""
    known_at: fields.TimeOrPosition | None = None
    """Use the figures known by this time or position. By default, now."""


class DiffQuestion(ViewQuestion):
    from_as_of: fields.TimeOrDayEnd | None = None
    """The first point's business time. By default, the second's."""
    from_known_at: fields.TimeOrPosition | None = None
    """How much was known at the first point. By default, as much as at the second."""


class EventQuestion(Model):
    member: fields.Id | None = None
    """Only this member's figures, each one listed."""
    account: fields.Id | None = None
    """Only this account's figures, each one listed."""
    full: bool = False
    """Compare whole views, and list every change. On a large ledger this can take minutes."""


class ReportQuestion(ViewQuestion):
    views: fields.Ids | None = None
    """Only these views, with commas between."""


class EvidenceQuestion(Times):
    checkpoint: fields.Path | None = None
    """Prove against this checkpoint, signed with the same key, in place of a new one."""
    member: fields.Ids | None = None
    """For charges: show the working of these members' accounts."""
    account: fields.Ids | None = None
    """For charges: show the working of these accounts."""


class ReplayQuestion(Model):
    from_month: fields.Month
    """The first month."""
    to_month: fields.Month
    """The last month."""
    known_at: fields.TimeOrPosition | None = None
    """Use the facts known by this time or position. By default, now."""
    sweep: fields.Text | None = None
    """Try a parameter at each value, such as intraday.deviations=1,2,3 or intraday.deviations=1..4/0.5."""
    limits: fields.Limits | None = None
    """Fail unless these hold, such as member_rise=10%,calls_rise=50."""
    with_files: fields.Paths = ()
    """Lay this file's facts over the proposed side, in place of any that it contradicts. It can be repeated."""
    mapping: fields.Path | None = None
    """A TOML file of options for reading those files."""
    readings: bool = False
    """Try each other reading of the rules, and rank them by the dollars that turn on them."""
    anonymise: bool = False
    """Replace the names and ids of members, accounts and groups, for publication."""


class HistoryQuestion(Times):
    member: fields.Id | None = None
    """Only events about this member."""
    account: fields.Id | None = None
    """Only events about this account."""
    symbol: fields.Symbol | None = None
    """Only events about this ticker or root."""
    kind: fields.Id | None = None
    """Only this kind, such as fund.sized, or family, such as fund."""
    actor: fields.Id | None = None
    """Only what this person did."""
    text: fields.Text | None = None
    """Only events with all of these words in their actor, kind, description or reason."""
    decisions: bool = False
    """Only decisions and findings, and not the facts that they rest on."""
    backdated: bool = False
    """Only what took effect earlier than the trading day before it became known."""
    backfilled: bool = False
    """Only what was loaded as history, with `at`."""
    since: fields.TimeOrDayStart | None = None
    """Only what became known from this time on."""
    after: Annotated[int, Field(ge=0, lt=2**62), fields.Placeholder("POSITION")] | None = None
    """Only what follows this position."""
    before: fields.Count | None = None
    """Only what precedes this position."""
    limit: fields.Count | None = None
    """At most the first so many."""
    last: fields.Count | None = None
    """At most the last so many."""


class FollowQuestion(Model):
    after: Annotated[int, Field(ge=0, lt=2**62), fields.Placeholder("POSITION", is_integer=True)] = 0
    """The position of the last event that you have. By default, start at the first."""
    kind: fields.Id | None = None
    """Only this kind, such as fund.sized, or family, such as fund."""
    bulk: bool = False
    """Give the values of each bulk event too, such as a snapshot's."""
