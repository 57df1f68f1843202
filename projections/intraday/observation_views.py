"""Snapshot values, raw and verified, and the warnings among them."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal

from clearledger.domain.events import Event
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed, review_stream
from clearledger.domain.intraday.monitoring import LEVELS
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.members.events import Account
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import ABSENT, Flags, Integers, integers
from clearledger.domain.values.numbers import unscaled
from clearledger.domain.values.time_text import parse_instant
from clearledger.domain.values.times import Month, clock_text, day_of, end_of
from clearledger.domain.working import Step, step
from clearledger.projections.intraday.methods import REVIEW_METHODS
from clearledger.projections.intraday.review import Review
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.intraday.snapshots import snapshots_on
from clearledger.projections.moment import Moment
from clearledger.projections.schema import FLAG, MONEY, TEXT, TIME, Schema
from clearledger.projections.view import OWN_ROWS, Filters, Row, View, nothing_to_explain


def dollars_or_none(cents: int) -> Decimal | None:
    if cents == ABSENT:
        return None
    return unscaled(cents, 2)


def accounts_wanted(accounts: list[Account], filters: Filters) -> list[Account]:
    if "member" in filters:
        accounts = [each for each in accounts if each.member == filters["member"]]
    if "account" in filters:
        accounts = [each for each in accounts if each.account == filters["account"]]
    return sorted(accounts, key=lambda each: each.account)


def value_row(snapshot: Snapshot, account: Account) -> Row:
    override = snapshot.override(account.number)
    return {
        **vars(account),
        "time": snapshot.time,
        "raw": dollars_or_none(snapshot.raw[account.number]),
        "verified": dollars_or_none(snapshot.increases[account.number]),
        "ground": override.event.ground if override else None,
        "verified_by": override.envelope.actor if override else None,
        "reason": override.envelope.reason if override else None,
    }


def _review_method(moment: Moment) -> type[Review]:
    """A day that has been reviewed shows the noon values that its last review chose."""
    reviewed = moment.log.latest(DayReviewed, stream=review_stream(moment.day))
    if not reviewed:
        return REVIEW_METHODS.current
    return REVIEW_METHODS.of(reviewed.event, moment.restated)


class _Day:
    """The as-of day's snapshots, and their review if any thresholds are in force."""

    def __init__(self, moment: Moment) -> None:
        self._moment = moment
        schedule = Schedule.in_force(moment.facts, moment.as_of, moment.restated)
        self._review = None
        if schedule:
            self._review = _review_method(moment)(moment.facts, moment.day, schedule, moment.as_of)
            self.snapshots = self._review.snapshots
        else:
            self.snapshots = snapshots_on(moment.facts, moment.day, until=moment.as_of)

    def levels(self, snapshot: Snapshot) -> Integers:
        if self._review:
            return self._review.levels(snapshot)
        return np.zeros_like(snapshot.raw)

    def figures(self, snapshot: Snapshot) -> Integers:
        """By account number, everything in a snapshot's rows that a snapshot can change."""
        figures: list[Integers | Flags] = [snapshot.raw, snapshot.increases]
        if self._review:
            figures.append(self._review.schedule.at(snapshot.time).thresholds.threshold)
            figures.append(self._review.levels(snapshot))
            figures.append(self._review.noon.get(snapshot.time, np.zeros_like(snapshot.raw)))
        return np.array(figures)

    def rows(self, filters: Filters, wanted_in: Callable[[Snapshot], Flags]) -> Iterator[Row]:
        review = self._review
        accounts = accounts_wanted(list(self._moment.facts.accounts.on(self._moment.day).by_id.values()), filters)
        numbers = integers([account.number for account in accounts])
        for snapshot in self.snapshots:
            places = np.flatnonzero(wanted_in(snapshot)[numbers]).tolist()
            if not places:
                continue
            levels = self.levels(snapshot)
            thresholds = review.schedule.at(snapshot.time).thresholds.threshold if review else levels
            for place in places:
                row = value_row(snapshot, accounts[place])
                number = accounts[place].number
                if review and review.monitored[number]:
                    row["threshold"] = dollars_or_none(thresholds[number])
                    row["noon"] = review.is_noon(snapshot.time, number) or None
                row["level"] = LEVELS[levels[number]]
                yield row


def _observations(moment: Moment, filters: Filters) -> Iterator[Row]:
    return _Day(moment).rows(filters, lambda snapshot: snapshot.raw != ABSENT)


def _warnings(moment: Moment, filters: Filters) -> Iterator[Row]:
    day = _Day(moment)
    return day.rows(filters, lambda snapshot: day.levels(snapshot) > 0)


def _observations_moved(_: Event, before: Moment, after: Moment, filters: Filters) -> list[Iterator[Row]]:
    old, new = _Day(before), _Day(after)
    earlier = {snapshot.time: snapshot for snapshot in old.snapshots}
    unmoved: dict[datetime, Flags] = {}
    for snapshot in new.snapshots:
        if snapshot.time in earlier:
            ours, theirs = old.figures(earlier[snapshot.time]), new.figures(snapshot)
            if ours.shape == theirs.shape:
                unmoved[snapshot.time] = np.all(ours == theirs, axis=0)

    def is_moved(snapshot: Snapshot) -> Flags:
        flags: Flags = (snapshot.raw != ABSENT) & ~unmoved.get(snapshot.time, np.False_)
        return flags

    return [old.rows(filters, is_moved), new.rows(filters, is_moved)]


def _verifications_moved(event: Event, before: Moment, after: Moment, filters: Filters) -> list[Iterable[Row]]:
    if not isinstance(event, ValueVerified):
        return [[], []]
    return [_verified_on(moment, day_of(event.time), moment.as_of, filters) for moment in (before, after)]


def _verifications(moment: Moment, filters: Filters) -> Iterator[Row]:
    since = None
    until = moment.as_of
    if "month" in filters:
        month = Month.parse(filters["month"])
        since = month.start
        until = min(until, end_of(month.last_day))
    entries = moment.log.select(ValueVerified, since=since, until=until)
    for day in sorted({day_of(entry.event.time) for entry in entries}):
        yield from _verified_on(moment, day, until, filters)


def _verified_on(moment: Moment, day: date, until: datetime, filters: Filters) -> Iterator[Row]:
    for snapshot in snapshots_on(moment.facts, day, until=until):
        verified = map(snapshot.override, snapshot.verifications)
        overridden = [moment.facts.accounts.on(day).by_id[entry.event.account] for entry in verified if entry]
        yield from (value_row(snapshot, account) for account in accounts_wanted(overridden, filters))


def explain_value(moment: Moment, key: str) -> Step:
    name, _, when = key.rpartition("@")
    try:
        time = parse_instant(when)
    except ValueError as error:
        raise Refusal(Code.BAD_VALUE, f"{error}.", f"Name {VALUE_KEY}.") from None
    facts = moment.facts
    account = moment.facts.accounts.require(name)
    snapshots = snapshots_on(facts, day_of(time), until=moment.as_of)
    snapshot = next((each for each in snapshots if each.time == time and each.raw[account.number] != ABSENT), None)
    if not snapshot:
        raise nothing_to_explain(moment, "observations", key)
    steps = [step("Raw value", dollars_or_none(snapshot.raw[account.number])), snapshot.working(account.number)]
    schedule = Schedule.in_force(facts, time, moment.restated)
    if schedule:
        effective = schedule.at(time)
        limits = effective.thresholds
        for label, levels in (
            ("Warning at one deviation", limits.one_deviation),
            ("Warning at two deviations", limits.two_deviations),
            ("Threshold", limits.threshold),
        ):
            amount = dollars_or_none(levels[account.number])
            steps.append(step(label, amount, clause="601(i)", positions=[effective.decision.position]))
    others = [each.working(account.number) for each in snapshots if each.raw[account.number] != ABSENT]
    day = step("The day's values, from which its peak and next highest come", None, *others)
    return step(f"{name} at {clock_text(time)}", dollars_or_none(snapshot.increases[account.number]), *steps, day)


VALUE_KEY = "an account and a time, such as M05-F@2026-02-05T12:10"
_VALUE = {"time": TIME, "account": TEXT, "member": TEXT, "raw": MONEY, "verified": MONEY}

OBSERVATIONS = View(
    "observations",
    "The as-of day's snapshot values, raw and verified side by side, and the level that each passes.",
    Schema.of(**_VALUE, ground=TEXT, threshold=MONEY, level=TEXT, noon=FLAG),
    _observations,
    filters=("member", "account"),
    identity=("account", "time"),
    about=(("member", "member"), ("account", "account")),
    explain=explain_value,
    key=VALUE_KEY,
    key_columns=("account", "time"),
    in_report=False,
    is_of_one_day=True,
    restates=(ChargesSet, ChargesChanged),
    rows_moved=_observations_moved,
    access=OWN_ROWS,
)
MONITORING = View(
    "monitoring",
    "The as-of day's values that pass one deviation, two, or the threshold.",
    Schema.of(**_VALUE, threshold=MONEY, level=TEXT, noon=FLAG),
    _warnings,
    filters=("member", "account"),
    brief=("time", "account", "member", "verified", "threshold", "level", "noon"),
    identity=("account", "time"),
    about=(("member", "member"), ("account", "account")),
    explain=explain_value,
    key=VALUE_KEY,
    key_columns=("account", "time"),
    access=OWN_ROWS,
)
VERIFICATIONS = View(
    "verifications",
    "Snapshot values that FRM has excluded or corrected, with their grounds.",
    Schema.of(**_VALUE, ground=TEXT, verified_by=TEXT, reason=TEXT),
    _verifications,
    filters=("member", "account", "month"),
    restates=(),
    rows_moved=_verifications_moved,
    identity=("account", "time"),
    about=(("member", "member"), ("account", "account")),
    explain=explain_value,
    key=VALUE_KEY,
    key_columns=("account", "time"),
    access=OWN_ROWS,
)
