"""Each account's risk increase at a time, and its peak in a window."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np

from clearledger.domain.events import MANY_ACCOUNTS, Entry, Event, Packed
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.rule import Window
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

    def describe(self) -> str:
        return f"Risk increases of {count(len(self.columns), 'account')} at {clock_text(self.time)}"


@dataclass
class Snapshot:
    """Arrays are cents by account number, and ABSENT where there is no value."""

    time: datetime
    raw: Integers
    increases: Integers
    """Verified."""
    entries: list[Entry[SnapshotObserved]] = field(default_factory=list)
    verifications: dict[int, list[Entry[ValueVerified]]] = field(default_factory=dict)

    def within(self, window: Window) -> bool:
        return window[0] <= self.time.astimezone(CENTRAL).time() <= window[1]

    @property
    def last_position(self) -> int:
        return max([self.entries[-1].position, *(own[-1].position for own in self.verifications.values())])

    def positions(self, number: int) -> list[int]:
        return [entry.position for entry in self.entries if entry.event.covers("", number)]

    def override(self, number: int) -> Entry[ValueVerified] | None:
        own = self.verifications.get(number)
        return own[-1] if own and own[-1].event.ground and own[-1].event.raw.cents == self.raw[number] else None

    def verification_steps(self, number: int) -> list[Step]:
        return [
            step(
                f"{self.time.astimezone(CENTRAL):%H:%M}: {entry.event.raw} {entry.event.action} "
                f"by {entry.envelope.actor}: {entry.envelope.reason}"
                + ("" if entry.event.raw.cents == self.raw[number] else ". This lapsed when the raw value changed"),
                positions=[entry.position],
            )
            for entry in self.verifications.get(number, [])
        ]

    def baselines(self) -> Integers:
        baselines = np.full(len(self.raw), ABSENT)
        for columns in (entry.event.columns for entry in self.entries):
            baselines[columns.recurring("number")] = columns.integers("baseline") if "baseline" in columns else ABSENT
        return baselines

    def working(self, number: int) -> Step:
        label = f"Verified increase at {clock_text(self.time)}"
        cents = int(self.increases[number])
        value = "excluded" if cents == ABSENT else Money(cents)
        source = None
        if (cents := self.baselines()[number]) != ABSENT:
            baseline = Money(int(cents))
            source = step(f"Forecast of {baseline + Money(int(self.raw[number]))} less a baseline of {baseline}")
        return step(label, value, source, *self.verification_steps(number), positions=self.positions(number))


def fold_snapshots(
    observed: Iterable[Entry[SnapshotObserved]], verified: Iterable[Entry[ValueVerified]], accounts: int
) -> list[Snapshot]:
    snapshots: dict[datetime, Snapshot] = {}
    for entry in observed:
        time, columns = entry.event.time, entry.event.columns
        if time not in snapshots:
            # One array serves as both until a value is overridden.
            raw = np.full(accounts, ABSENT)
            snapshots[time] = Snapshot(time, raw, raw)
        snapshots[time].raw[columns.recurring("number")] = columns.integers("risk_increase")
        snapshots[time].entries.append(entry)
    for verification in verified:
        event, snapshot = verification.event, snapshots[verification.event.time]
        if not snapshot.verifications:
            snapshot.increases = snapshot.raw.copy()
        snapshot.verifications.setdefault(event.number, []).append(verification)
        overriding = ABSENT if event.value is None else event.value.cents
        snapshot.increases[event.number] = overriding if snapshot.override(event.number) else snapshot.raw[event.number]
    return [snapshots[time] for time in sorted(snapshots)]


def daily_peaks(day: Sequence[Snapshot], window: Window) -> Integers:
    """Each account's largest increase in the window, at least zero."""
    peaks = np.zeros_like(day[0].increases)
    for snapshot in day:
        if snapshot.within(window):
            np.maximum(peaks, snapshot.increases, out=peaks)
    return peaks
