"""Rule 601(i) in formulas: from each snapshot value to the charge and the threshold."""

import io
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from functools import cache

from clearledger.adapters.audit.formulas.grid import MONEY, PLAIN, Formula, Grid, add_notes, workbook
from clearledger.domain.intraday.events import ChargesSet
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
    facts = charger.measured
    data = io.BytesIO()
    snapshots = cache(lambda day: snapshots_on(facts, day))
    was_open = cache(lambda day: facts.accounts.open_flags(day, facts.members))
    with workbook(data) as book:
        limits = {f"{window} window {end}": PLAIN for window in WINDOWS for end in ("from", "to")}
        figures = {f"{window}{suffix}": MONEY for window in WINDOWS for suffix in ("", " of record", " difference")}
        sheet = Grid(book, "charges", {"account": PLAIN, **figures, "deviations": PLAIN, **limits})
        peaks = Grid(book, "peaks", {"account": PLAIN, "date": PLAIN, **dict.fromkeys(WINDOWS, MONEY)})
        judged = {"raw": MONEY, "verification": PLAIN, "corrected to": MONEY, "verified": MONEY}
        inside = {f"in {window} window": MONEY for window in WINDOWS}
        values = Grid(book, "values", {"account": PLAIN, "date": PLAIN, "time": PLAIN, **judged, **inside})
        for account in accounts:
            charges = charger.charges_for(account.member)
            first = peaks.row + 1
            rule = charges.rule
            bounds = [sheet.cells(name, sheet.row + 1) for name in limits]
            for day in charges.lookback.days:
                if not was_open(day)[account.number]:
                    continue
                day_peaks = _add_day(values, account, day, snapshots(day), bounds)
                if not rule.count_quiet_days:
                    day_peaks = [f'IF({peak}>0,{peak},"")' for peak in day_peaks]
                peaks.add(account.account, day, *map(Formula, day_peaks))
            if peaks.row < first:
                peaks.add(account.account, "no history", None, None)
            narrow, wide = (peaks.cells(window, first, peaks.row) for window in WINDOWS)
            deviation = "STDEV" if rule.standard_deviation == "sample" else "STDEVP"
            spread = f"IF(COUNT({wide})>1,{deviation}({wide}),0)"
            worked = (
                f"IF(COUNT({narrow})>0,ROUND(AVERAGE({narrow}),2),0)",
                f"IF(COUNT({wide})>0,ROUND(AVERAGE({wide})+{sheet.here('deviations')}*{spread},2),0)",
            )
            cells: list[object] = []
            for window, formula, amount in zip(WINDOWS, worked, recorded[account.account], strict=True):
                difference = f"ROUND({sheet.here(window)}-{sheet.here(f'{window} of record')},2)"
                cells += [Formula(formula), amount.dollars, Formula(difference)]
            clocks = (f"{clock:%H:%M:%S}" for clock in (*rule.charge_window, *rule.threshold_window))
            sheet.add(account.account, *cells, rule.deviations, *clocks)
        add_notes(book, notes)
    return data.getvalue()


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
