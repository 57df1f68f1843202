"""Each account's risk increase at a time, and its peak in a window."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Self

from clearledger.domain.events import MANY_ACCOUNTS, Entry, Event, Packed
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.rule import Window
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import ABSENT, Integers
from clearledger.domain.values.model import Instant
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import CENTRAL, clock_text, day_of
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step


def snapshots_stream(day: date) -> str:
    return f"snapshots/{day}"


class SnapshotObserved(Event):
    """Columns `number`, and in cents `risk_increase` and any `baseline`. A later event adds accounts, or corrects."""

    kind = "snapshot.observed"
    time: Instant
    columns: Packed

    @property
    def stream(self) -> str:
        return snapshots_stream(day_of(self.time))

    def takes_effect(self) -> datetime:
        return self.time

    def subjects(self) -> list[str]:
        return [MANY_ACCOUNTS]

    def covers(self, account: str, number: int) -> bool:
        return number in self.columns.recurring("number")

    def rows(self) -> list[Hashable]:
        values = zip(
            self.columns.integers("number").tolist(), self.columns.integers("risk_increase").tolist(), strict=True
        )
        return [(self.time, number, increase) for number, increase in values]

    def without_rows(self, indexes: Collection[int]) -> Self | None:
        columns = self.columns.without(indexes)
        return self.model_copy(update={"columns": columns}) if columns else None

    def describe(self) -> str:
        return f"Risk increases of {count(len(self.columns), 'account')} at {clock_text(self.time)}"


@dataclass
class Snapshot:
    """Every account's risk increase at one time. Arrays hold cents by account number, or ABSENT for no value."""

    time: datetime
    raw: Integers
    increases: Integers
    """The values after FRM's exclusions and corrections."""
    entries: list[Entry[SnapshotObserved]] = field(default_factory=list)
    verifications: dict[int, list[Entry[ValueVerified]]] = field(default_factory=dict)

    def within(self, window: Window) -> bool:
        opens, closes = window
        return opens <= self.time.astimezone(CENTRAL).time() <= closes

    @property
    def last_position(self) -> int:
        positions = [of_account[-1].position for of_account in self.verifications.values()]
        positions.append(self.entries[-1].position)
        return max(positions)

    def positions(self, number: int) -> list[int]:
        return [entry.position for entry in self.entries if entry.event.covers("", number)]

    def override(self, number: int) -> Entry[ValueVerified] | None:
        """The exclusion or correction in force on the account's value, if there is one."""
        verifications = self.verifications.get(number)
        if not verifications:
            return None
        latest = verifications[-1]
        if latest.event.ground and not self._has_lapsed(latest.event):
            return latest
        return None

    def _has_lapsed(self, verification: ValueVerified) -> bool:
        return bool(verification.raw.cents != self.raw[verification.number])

    def verification_steps(self, number: int) -> list[Step]:
        steps = []
        for entry in self.verifications.get(number, []):
            label = (
                f"{self.time.astimezone(CENTRAL):%H:%M}: {entry.event.raw} {entry.event.action} "
                f"by {entry.envelope.actor}: {entry.envelope.reason}"
            )
            if self._has_lapsed(entry.event):
                label += ". This lapsed when the raw value changed"
            steps.append(step(label, positions=[entry.position]))
        return steps

    def baselines(self) -> Integers:
        baselines = np.full(len(self.raw), ABSENT)
        for entry in self.entries:
            columns = entry.event.columns
            numbers = columns.recurring("number")
            baselines[numbers] = columns.integers("baseline") if "baseline" in columns else ABSENT
        return baselines

    def working(self, number: int) -> Step:
        label = f"Verified increase at {clock_text(self.time)}"
        cents = int(self.increases[number])
        value = "excluded" if cents == ABSENT else Money(cents)
        source = None
        baseline_cents = int(self.baselines()[number])
        if baseline_cents != ABSENT:
            baseline = Money(baseline_cents)
            forecast = baseline + Money(int(self.raw[number]))
            source = step(f"Forecast of {forecast} less a baseline of {baseline}")
        return step(label, value, source, *self.verification_steps(number), positions=self.positions(number))


def fold_snapshots(
    observed: Iterable[Entry[SnapshotObserved]], verified: Iterable[Entry[ValueVerified]], accounts: int
) -> list[Snapshot]:
    snapshots: dict[datetime, Snapshot] = {}
    for entry in observed:
        time = entry.event.time
        columns = entry.event.columns
        if time not in snapshots:
            # The raw and the verified values share one array until a value is verified.
            raw = np.full(accounts, ABSENT)
            snapshots[time] = Snapshot(time, raw, raw)
        snapshots[time].raw[columns.recurring("number")] = columns.integers("risk_increase")
        snapshots[time].entries.append(entry)
    # A verification lapses with a snapshot that is retracted.
    for verification in (each for each in verified if each.event.time in snapshots):
        _apply_verification(snapshots[verification.event.time], verification)
    return [snapshots[time] for time in sorted(snapshots)]


def _apply_verification(snapshot: Snapshot, verification: Entry[ValueVerified]) -> None:
    number = verification.event.number
    value = verification.event.value
    if not snapshot.verifications:
        snapshot.increases = snapshot.raw.copy()
    snapshot.verifications.setdefault(number, []).append(verification)
    if not snapshot.override(number):
        snapshot.increases[number] = snapshot.raw[number]
    elif value is None:
        snapshot.increases[number] = ABSENT
    else:
        snapshot.increases[number] = value.cents


def daily_peaks(day: Sequence[Snapshot], window: Window) -> Integers:
    """Each account's largest increase in the window, at least zero."""
    peaks = np.zeros_like(day[0].increases)
    for snapshot in day:
        if snapshot.within(window):
            np.maximum(peaks, snapshot.increases, out=peaks)
    return peaks


def observed_peaks(day: Sequence[Snapshot], window: Window) -> Integers | None:
    """The day's peaks, or None if no account has a snapshot in the window. An excluded value is still a snapshot."""
    for snapshot in day:
        if snapshot.within(window) and (snapshot.raw != ABSENT).any():
            return daily_peaks(day, window)
    return None
