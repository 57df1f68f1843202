"""Rule 601(i) in formulas: from each snapshot value to the charge and the threshold."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from clearledger.adapters.audit.formulas.grid import MONEY, PLAIN, Cells, Formula, Grid, Parameters, add_notes, workbook
from clearledger.adapters.audit.formulas.translation import Place, Translator
from clearledger.domain.intraday.charge import Charges
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot, SnapshotObserved
from clearledger.domain.members.events import Account
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.times import CENTRAL, end_of, start_of
from clearledger.domain.values.wording import count, listing
from clearledger.projections.intraday.charges import Charger, lookback_for
from clearledger.projections.intraday.snapshots import snapshots_on
from clearledger.projections.log import Search

MOST_VALUES = 50_000
WINDOWS = ("charge", "threshold")
_WINDOW_ENDS = {f"{window} window {end}": PLAIN for window in WINDOWS for end in ("from", "to")}


def accounts_for(
    charger: Charger, decision: ChargesSet, members: Sequence[str], names: Sequence[str]
) -> tuple[list[Account], list[str]]:
    """Chooses the accounts for the workbook: those asked for, or else all.

    If they are too many, it keeps those with the largest charges, and returns a note that says so.
    """
    by_id = charger.accounts.by_id
    charged = [by_id[name] for name, _, _ in sorted(decision.charged(), key=lambda each: -each[1])]
    known = {each.account for each in charged} | {each.member for each in charged}
    unknown = sorted({*members, *names} - known)
    if unknown:
        cause = f"That decision sets no charge for {listing(unknown)}."
        raise Refusal(Code.NOT_FOUND, cause, "See the accounts with `clearledger show charges`.")
    wanted = charged
    if members or names:
        wanted = [each for each in charged if each.member in members or each.account in names]
    lookback = lookback_for(charger.measured, decision.month, charger.rule)
    search = Search(
        [SnapshotObserved.kind], effective_since=start_of(lookback.first), effective_until=end_of(lookback.last)
    )
    snapshot_times = {entry.effective for entry in charger.measured.log.index_entries(search)}
    most = max(1, MOST_VALUES // max(1, len(snapshot_times)))
    chosen = sorted(wanted[:most], key=lambda each: each.account)
    if len(wanted) <= most:
        return chosen, []
    note = (
        f"The working and the workbook cover the {most:,} largest of {count(len(wanted), 'charge')}. "
        "Choose others with --member or --account. `verify` works out all of them."
    )
    return chosen, [note]


def charges_workbook(charger: Charger, decision: ChargesSet, accounts: list[Account], notes: list[str]) -> bytes:
    recorded = {name: amounts for name, *amounts in decision.charged()}
    data = io.BytesIO()
    with workbook(data) as book:
        figures = {f"{window}{suffix}": MONEY for window in WINDOWS for suffix in ("", " of record", " difference")}
        sheet = Grid(book, "charges", {"account": PLAIN, **figures, "deviations": PLAIN, **_WINDOW_ENDS})
        peaks = _PeakSheets(book, charger)
        formulas = _Formulas(book)
        floors = None
        if any(charger.charges_for(account.member).floors for account in accounts):
            floors = Grid(book, "floors", {"account": PLAIN, "under": PLAIN, "charge": MONEY, **_WINDOW_ENDS})
        for account in accounts:
            charges = charger.charges_for(account.member)
            rule = charges.rule
            narrow, wide = peaks.add(account.account, account, charges, sheet)
            charge = formulas.charge(account, charges, narrow)
            if floors and charges.floors:
                charge = f"MAX({charge},MIN({_add_floors(floors, peaks, formulas, account, charges)}))"
            threshold = formulas.threshold(account, charges, wide, sheet)
            cells: list[object] = []
            for window, formula, amount in zip(WINDOWS, (charge, threshold), recorded[account.account], strict=True):
                difference = f"ROUND({sheet.here(window)}-{sheet.here(f'{window} of record')},2)"
                cells += [Formula(formula), amount.dollars, Formula(difference)]
            sheet.add(account.account, *cells, rule.deviations, *_window_ends(rule))
        if decision.per_member:
            notes = [*notes, "Each member has one threshold, which starts from that member's daily peaks."]
        add_notes(book, notes)
    return data.getvalue()


class _Formulas:
    """Gives the formula of a charge or a threshold, on the cells that hold its daily peaks."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._parameters = Parameters(book)
        self._translator = Translator(book, self._parameters)
        self._of_members: dict[str, Cells] = {}

    def charge(self, account: Account, charges: Charges, peaks: Cells) -> str:
        formula = charges.rule.formula_at("charge_formula")
        if not formula:
            return _unless_no_history(peaks, f"AVERAGE({peaks})")
        places = {"peaks": peaks, **self._previous("charge", account, charges.previous.charge, formula.names)}
        return _unless_no_history(peaks, self._translator.live(formula, places, account.account))

    def threshold(self, account: Account, charges: Charges, peaks: Cells, sheet: Grid) -> str:
        """It is for the row that is about to be added to `sheet`."""
        rule = charges.rule
        if charges.by_member:
            peaks = self._members_peaks(account, charges)
        formula = rule.formula_at("threshold_formula")
        if not formula:
            deviation = "STDEV" if rule.standard_deviation == "sample" else "STDEVP"
            spread = f"IF(COUNT({peaks})>1,{deviation}({peaks}),0)"
            return _unless_no_history(peaks, f"AVERAGE({peaks})+{sheet.here('deviations')}*{spread}")
        places = {"peaks": peaks, **self._previous("threshold", account, charges.previous.threshold, formula.names)}
        places["charge"] = sheet.cells("charge", sheet.row + 1)
        if charges.by_member:
            (cents,) = charges.members_charges([account])
            places["charge"] = self._parameters.add(f"charges of {account.member}", Fraction(cents, 100))
        return _unless_no_history(peaks, self._translator.live(formula, places, account.account))

    def _previous(self, figure: str, account: Account, cents: Mapping[int, int], names: list[str]) -> dict[str, Place]:
        if "previous" not in names:
            return {}
        dollars = Fraction(cents.get(account.number, 0), 100)
        return {"previous": self._parameters.add(f"previous {figure} of {account.account}", dollars)}

    @cached_property
    def _members(self) -> Grid:
        return Grid(self._book, "members", {"member": PLAIN, "date": PLAIN, "peak": MONEY})

    def _members_peaks(self, account: Account, charges: Charges) -> Cells:
        if account.member not in self._of_members:
            sheet = self._members
            first = sheet.row + 1
            held = charges.for_threshold
            for index, day in enumerate(charges.lookback.days):
                peak = Fraction(int(held.peaks[index, account.number]), 100)
                sheet.add(account.member, day, peak if held.counted[index, account.number] else None)
            self._of_members[account.member] = sheet.since("peak", first)
        return self._of_members[account.member]


class _PeakSheets:
    """The sheet of daily peaks, and the sheet of the values that they are drawn from."""

    def __init__(self, book: Any, charger: Charger) -> None:
        self._snapshots = cache(lambda day: snapshots_on(charger.measured, day))
        self._counted_on = cache(charger.counted_on)
        self._peaks = Grid(book, "peaks", {"account": PLAIN, "date": PLAIN, **dict.fromkeys(WINDOWS, MONEY)})
        judged = {"raw": MONEY, "verification": PLAIN, "corrected to": MONEY, "verified": MONEY}
        inside = {f"in {window} window": MONEY for window in WINDOWS}
        self._values = Grid(book, "values", {"account": PLAIN, "date": PLAIN, "time": PLAIN, **judged, **inside})

    def add(self, label: str, account: Account, charges: Charges, sheet: Grid) -> list[Cells]:
        """Writes the account's days, and returns the range of its peaks in each window.

        The windows are read from the row that is about to be added to `sheet`.
        """
        peaks = self._peaks
        first = peaks.row + 1
        bounds = [sheet.cells(name, sheet.row + 1) for name in _WINDOW_ENDS]
        for day in charges.lookback.days:
            if not self._counted_on(day)[account.number]:
                continue
            day_peaks = _add_day(self._values, account, day, self._snapshots(day), bounds)
            if not charges.rule.count_quiet_days:
                day_peaks = [f'IF({peak}>0,{peak},"")' for peak in day_peaks]
            peaks.add(label, day, *map(Formula, day_peaks))
        if peaks.row < first:
            peaks.add(label, "no history", None, None)
        return [peaks.since(window, first) for window in WINDOWS]


def _add_floors(floors: Grid, peaks: _PeakSheets, formulas: _Formulas, account: Account, charges: Charges) -> str:
    """Writes the account's charge under each rule that gives it a floor, and returns the range of those charges."""
    first = floors.row + 1
    for name, floor in charges.floors.items():
        narrow, _ = peaks.add(f"{account.account}, under {name}", account, floor, floors)
        floors.add(account.account, name, Formula(formulas.charge(account, floor, narrow)), *_window_ends(floor.rule))
    return floors.cells("charge", first, floors.row)


def _unless_no_history(peaks: Cells, formula: str) -> str:
    return f"IF(COUNT({peaks})>0,ROUND({formula},2),0)"


def _window_ends(rule: IntradayRule) -> list[str]:
    return [f"{clock:%H:%M:%S}" for clock in (*rule.charge_window, *rule.threshold_window)]


def _add_day(values: Grid, account: Account, day: date, snapshots: list[Snapshot], bounds: list[str]) -> list[str]:
    """Writes the day's values, and returns the formula of its peak in each window.

    `bounds` holds the cells with the start and end of the charge window, and then of the threshold window.
    """
    first = values.row + 1
    for snapshot in snapshots:
        if snapshot.raw[account.number] != ABSENT:
            _add_value(values, account, day, snapshot, bounds)
    if values.row < first:
        return ["0" for _ in WINDOWS]
    ranges = [values.cells(f"in {window} window", first, values.row) for window in WINDOWS]
    return [f"MAX(0,{cells})" for cells in ranges]


def _add_value(values: Grid, account: Account, day: date, snapshot: Snapshot, bounds: list[str]) -> None:
    verification = None
    corrected_to = None
    override = snapshot.override(account.number)
    if override and override.event.value is not None:
        verification = "corrected"
        corrected_to = override.event.value.dollars
    elif override:
        verification = "excluded"
    here = values.here
    time = here("time")
    action = here("verification")
    verified = Formula(f'IF({action}="excluded","",IF({action}="corrected",{here("corrected to")},{here("raw")}))')
    in_windows = [
        Formula(f'IF(AND({time}>={start},{time}<={end}),{here("verified")},"")')
        for start, end in (bounds[:2], bounds[2:])
    ]
    clock = f"{snapshot.time.astimezone(CENTRAL):%H:%M:%S}"
    raw = Fraction(int(snapshot.raw[account.number]), 100)
    values.add(account.account, day, clock, raw, verification, corrected_to, verified, *in_windows)
