"""The monthly decision under Rule 601(i), and the daily review."""

from datetime import date, datetime

from clearledger.domain.events import MANY_ACCOUNTS, Decision, Event, Packed, subject
from clearledger.domain.values.model import Day, Instant
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import CENTRAL, Month, clock_text
from clearledger.domain.values.wording import count


def charges_stream(month: Month) -> str:
    return f"intraday/{month}"


def review_stream(day: date) -> str:
    return f"review/{day}"


class ChargesSet(Decision):
    """A month's charges and thresholds. It is also the FRM Officer's sign-off that the peaks were verified.

    Columns: `account`, `number`, `member`, `days`, `exempt`,
    and in cents `charge`, `threshold`, `one_deviation` and `two_deviations`.
    """

    kind = "intraday.charges-set"
    month: Month
    since: Instant
    measured_at: int
    """The position whose snapshots and verifications give the figures."""
    per_member: bool = False
    """Whether each threshold is its member's, for the sum of that member's increases."""
    columns: Packed

    @property
    def stream(self) -> str:
        return charges_stream(self.month)

    def takes_effect(self) -> datetime:
        return self.since

    def subjects(self) -> list[str]:
        members = set(self.columns.texts("member"))
        return [MANY_ACCOUNTS, *(subject("member", member) for member in members)]

    def covers(self, account: str, number: int) -> bool:
        return account in self.columns.texts("account")

    def same_outcome(self, other: "ChargesSet") -> bool:
        return (self.rule, self.since, self._outcome()) == (other.rule, other.since, other._outcome())

    def _outcome(self) -> list[object]:
        """Every column, but for the count of days of an exempt account, which moves no figure."""
        columns = self.columns
        names = ("number", "exempt", "charge", "threshold", "one_deviation", "two_deviations")
        days = columns.integers("days") * (columns.integers("exempt") == 0)
        figures = [columns.integers(name).tolist() for name in names]
        return [self.per_member, columns.texts("account"), columns.texts("member"), days.tolist(), *figures]

    def last_position_seen(self, fact: type[Event]) -> int:
        return self.measured_at

    def charged(self) -> list[tuple[str, Money, Money]]:
        """Each account that is not exempt, with its charge and threshold."""
        rows = zip(
            self.columns.texts("account"),
            self.columns.integers("charge").tolist(),
            self.columns.integers("threshold").tolist(),
            self.columns.integers("exempt").tolist(),
            strict=True,
        )
        return [(account, Money(charge), Money(threshold)) for account, charge, threshold, exempt in rows if not exempt]

    def describe(self) -> str:
        charges = [charge for _, charge, _ in self.charged()]
        return f"Charges for {self.month} set at {Money.total(charges)} over {count(len(charges), 'account')}"


class ChargesChanged(ChargesSet):
    """The month's figures worked out again, when a change of parameters is approved within it."""

    kind = "intraday.charges-changed"

    def describe(self) -> str:
        return f"{super().describe()}, from {clock_text(self.since)}"


class DayReviewed(Decision):
    kind = "intraday.reviewed"
    date: Day
    through: Instant
    """The time of the last snapshot reviewed."""
    snapshots: int
    warnings: int
    breaches: int
    noon_breaches: int

    @property
    def stream(self) -> str:
        return review_stream(self.date)

    def takes_effect(self) -> datetime:
        return self.through

    def describe(self) -> str:
        last = self.through.astimezone(CENTRAL)
        seen = f"{count(self.snapshots, 'snapshot')} of {self.date} reviewed, through {last:%H:%M}"
        breaches = count(self.breaches, "breach", "breaches")
        return f"{seen}: {count(self.warnings, 'warning')} and {breaches}, {self.noon_breaches} at noon"
