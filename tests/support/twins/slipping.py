"""The twin that slips: it takes the same steps, some of them wrongly, and repairs them later in any order."""

from dataclasses import replace

from clearledger import Refusal
from twins.figures import MINIMUM_CALL, breaches, called, decided, differences, outstanding
from twins.history import OPENED
from twins.officer import PAUSE, WHY, Officer
from twins.slips import SLIPS

# Steps that a history has few of, and that are therefore more likely to slip.
SELDOM = ("accounts", "month", "sufficiency", "hold", "merger", "transfer", "entry", "exclusion", "liquidity")
REMEMBERED = ("fund", "sizes", "contributions", "deposits", "charges", "breaches", "calls", "requirements", "due")
# A slip can stop the routine: a day's data or a hold is gone, or a member seems to have left.
STOPPED_BY_A_SLIP = ("missing-days", "unknown-member", "unknown-account", "out-of-order", "bad-file")


class Slipping(Officer):
    def __init__(self, location, clock, history, chance):
        super().__init__(location, clock, OPENED)
        self.history = history
        self.chance = chance
        self.slips = []
        """Those not yet put right."""
        self.due = []
        self.made = []
        self.answers = []
        self.has_holds = any(step.topic == "hold" for step in history.steps)
        self.stress_dates = {step.time.date() for step in history.steps if step.topic == "test"}

    def live(self):
        for step in self.history.steps:
            self.wait_until(step.time)
            if step.command == PAUSE:
                self._pause(step)
            elif step.topic == "close resize" and self._has_other_calls(step):
                # A 90% test keeps the calls of its first run, and money that a slip moved did move.
                # So the twins rightly part for good, unless the slip is found before the test.
                self._repair(self.slips)
            elif step.topic == "month" and any(slip.is_found_by_month_end for slip in self.slips):
                self._repair([slip for slip in self.slips if slip.is_found_by_month_end])
            try:
                self._take_or_slip(step)
            except Refusal as refusal:
                if not self.slips or refusal.code not in STOPPED_BY_A_SLIP:
                    raise
                self.diary.append(f"Stopped: {refusal}")
                self._repair(self.slips)
                self.take(step)

    def as_booked(self, row):
        """While an account is booked to the wrong member, so are its measures."""
        for slip in self.slips:
            if slip.books_x1_to and row.get("account") == "X1" and "member" in row:
                return row | {"member": slip.books_x1_to}
        return row

    def _take_or_slip(self, step):
        is_last = step is self.history.steps[-1]
        step = replace(step, rows=[self.as_booked(row) for row in step.rows])
        likelihood = 0.35 if step.topic in SELDOM else 0.13
        if is_last or step.topic not in SLIPS or self.chance.random() > likelihood:
            self.take(step)
            return
        kind = self.chance.choice(SLIPS[step.topic])
        self.diary.append(f"Slip: {kind.__name__} at {step.topic}")
        slip = kind(self, step, self.chance)
        if slip:
            self.slips.append(slip)
            self.made.append(kind.__name__)

    def _has_other_calls(self, step):
        return called(self) != called(self.history.twin, known_at=self.history.position_before[step], as_of=self.now)

    def _pause(self, step):
        finds_all = step is self.history.steps[-1] or self.chance.random() < 0.1
        found = [slip for slip in self.slips if finds_all or slip.is_found_today or self.chance.random() < 0.06]
        if found or finds_all:
            self._remember()
            self._repair(found)
            if not self.slips:
                self._compare_with_twin(step)

    def _repair(self, slips):
        for slip in self.chance.sample(slips, len(slips)):
            self._mend(slip)
        due = self.rows("due")
        if not any("It cannot be made again" in task["what"] for task in due) and self._redecide():
            due = self.rows("due")
        self.due = self.follow_due(due)

    def _mend(self, slip):
        if slip not in self.slips:
            return
        self.slips.remove(slip)
        try:
            slip.mend()
        except Refusal as refusal:
            if not self.slips or refusal.code != "missing-days":
                raise
            for other in list(self.slips):
                self._mend(other)
            slip.mend()

    def _redecide(self):
        foretold = decided(self, restated=True) | breaches(self, restated=True)
        recorded = self.do("redecide", reason=WHY).positions
        found = differences(foretold, decided(self) | breaches(self))
        assert not found, f"`--restated` foretold other figures: {found}"
        if recorded:
            assert not self.do("redecide", reason=WHY).positions, "A second `redecide` recorded something"
        return recorded

    def _compare_with_twin(self, step):
        twin = self.history.twin
        twin.wait_until(self.now)
        then = {"known_at": self.history.position_before[step]}
        found = differences(decided(self) | breaches(self), decided(twin, **then) | breaches(twin, **then))
        assert not found, f"The twins' decisions differ: {found}"
        for party, (own, twins) in differences(called(self), called(twin, as_of=self.now, **then)).items():
            # A call on an account is not topped up by less than the minimum.
            is_account = party in self.history.owners
            assert is_account, f"The calls on {party} differ: {own} and {twins}"
            assert 0 < (twins or 0) - (own or 0) < MINIMUM_CALL, f"The calls on {party} differ: {own} and {twins}"
        found = differences(outstanding(self.due), outstanding(twin.rows("due", as_of=self.now, **then)))
        assert not found, f"Other work is due: {found}"

    def _remember(self):
        for view in self.chance.sample(REMEMBERED, 3):
            question = {"as_of": self.now, "known_at": self.position}
            self.answers.append((view, question, self.rows(view)))
