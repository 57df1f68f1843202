"""Rule 1003 in formulas: from each day's measures to the last cent of each contribution."""

import io
from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from itertools import product
from typing import Any

from clearledger.adapters.audit.formulas.grid import MONEY, PLAIN, SHARE, Formula, Grid, Parameters, add_notes, workbook
from clearledger.adapters.audit.formulas.translation import Translator
from clearledger.domain.fund.allocation_events import Period
from clearledger.domain.fund.contributions import Contributions
from clearledger.domain.fund.hold import HeldShares
from clearledger.domain.fund.measures import DAILY_COLUMNS
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.shares import Measured, Shares
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.money import Money
from clearledger.projections.fund.allocation import Allocator

MOST_INPUT_ROWS = 200_000
_COLUMNS = {
    "member": PLAIN,
    "share": SHARE,
    "exact cents": "#,##0.0000",
    "whole cents": "#,##0",
    "remainder": "0.0000",
    "rank": PLAIN,
    "allocated": MONEY,
    "withdrawals and mergers": MONEY,
    "Rule 1004 adjustment": MONEY,
    "contribution": MONEY,
    "of record": MONEY,
    "difference": MONEY,
}
# By member and then by day: each account with its cells in hundredths.
_Rows = dict[str, dict[date, list[tuple[str, dict[str, int]]]]]


def contributions_workbook(allocator: Allocator, period: Period, title: str) -> tuple[bytes, list[str]]:
    result, shares = allocator.at(period.since)
    data = io.BytesIO()
    notes: list[str] = []
    with workbook(data) as book:
        sheet = Grid(book, "contributions", _COLUMNS)
        parameters = Parameters(book)
        parameters.add("fund", result.fund.amount.dollars)
        if isinstance(shares, HeldShares):
            share_of = _add_held_shares(book, shares)
        else:
            rows, notes = _input_rows(allocator, shares)
            share_of = {}
            if shares.by_member:
                share_of = _add_measured_shares(book, shares, rows, parameters)
        _add_contributions(book, sheet, result, period, share_of, parameters)
        add_notes(book, [title, *notes])
    return data.getvalue(), notes


def _add_contributions(
    book: Any, sheet: Grid, result: Contributions, period: Period, shares: dict[str, str], parameters: Parameters
) -> None:
    parameter = parameters.add
    fund = parameter("fund", result.fund.amount.dollars)
    fixed = parameter("fixed amount", result.rule.fixed_amount.dollars)
    last = len(shares) + 1
    outside = "0"
    if result.settings:
        outside = f"SUM({sheet.cells('allocated', last + 1, last + len(result.settings))})"
    to_share = parameter("amount to share", Formula(f"MAX(0,{fund}-{outside}-{fixed}*{len(shares)})"))
    whole = sheet.cells("whole cents", 2, last)
    remainders = sheet.cells("remainder", 2, last)
    if shares:
        spare = parameter("cents left over", Formula(f"ROUND(({to_share}+{fixed}*{len(shares)})*100,0)-SUM({whole})"))
    scale = None
    if shares and result.rule.minimum == "floor":
        scale = parameter(
            "scale above the floor", _add_scales(book, sheet.cells("share", 2, last), shares, to_share, fixed)
        )
    survivors = sorted(result.moves.keys() - result.allocated.keys())
    for member in (*sorted(shares), *sorted(result.settings), *survivors):
        here = sheet.here
        formulas: list[Formula | None] = [None] * 5
        allocated: object = result.allocated.get(member, Money.ZERO).dollars
        moved = result.moved(member)
        if member in result.merged:
            moved -= result.of(member)
        if member in shares:
            # Largest remainder first, and ties by member id, which is the order of the rows.
            earlier = sheet.cells("remainder", 2, sheet.row + 1)
            exact = f"MAX({fixed},{scale}*{here('share')})" if scale else f"({fixed}+{to_share}*{here('share')})"
            steps = (
                shares[member],
                f"{exact}*100",
                f"INT({here('exact cents')})",
                f"{here('exact cents')}-{here('whole cents')}",
                f"SUMPRODUCT(--({remainders}>{here('remainder')}))+SUMPRODUCT(--({earlier}={here('remainder')}))",
            )
            formulas = list(map(Formula, steps))
            allocated = Formula(f"({here('whole cents')}+({here('rank')}<={spare}))/100")
        sheet.add(
            member,
            *formulas,
            allocated,
            moved.dollars,
            result.adjustment(member).dollars,
            Formula(f"{here('allocated')}+{here('withdrawals and mergers')}+{here('Rule 1004 adjustment')}"),
            period.contributions.get(member, Money.ZERO).dollars,
            Formula(f"ROUND({here('contribution')}-{here('of record')},2)"),
        )


def _add_scales(book: Any, all_shares: str, shares: dict[str, str], to_share: str, fixed: str) -> Formula:
    """Writes the scale that would hold if each member were the smallest above the floor. The least is the true one."""
    sheet = Grid(book, "floor", {"member": PLAIN, "share": SHARE, "scale": MONEY})
    for member in sorted(shares):
        share = sheet.here("share")
        above = f"({all_shares}>={share})"
        scale = f"({to_share}+{fixed}*SUMPRODUCT(--{above}))/SUMPRODUCT({above}*{all_shares})"
        sheet.add(member, Formula(shares[member]), Formula(f'IF({share}>0,{scale},"")'))
    return Formula(f"MIN({sheet.since('scale', 2)})")


def _add_held_shares(book: Any, shares: HeldShares) -> dict[str, str]:
    """Writes the sheet of shares held over from an earlier month, and returns each member's share formula."""
    heading = f"share in {shares.last.event.month}"
    sheet = Grid(book, "held", {"member": PLAIN, heading: SHARE})
    everyone = sheet.cells(heading, 2, len(shares.by_member) + 1)
    formulas = {}
    for member in shares.by_member:
        row = sheet.add(member, shares.before.get(member, 0))
        formulas[member] = f"{sheet.cells(heading, row)}/SUM({everyone})"
    return formulas


def _supplied_measures(shares: Shares) -> dict[str, Measured]:
    """Those that are weighted, and those that a weighted formula names."""
    supplied: dict[str, Measured] = {}
    for name, measured in shares.measures.items():
        supplied |= measured.sources if measured.formula else {name: measured}
    return supplied


def _input_rows(allocator: Allocator, shares: Shares) -> tuple[_Rows, list[str]]:
    days = {day: allocator.read_measures(allocator.measured, day) for day in shares.lookback.days}
    rows: _Rows = {member: {day: [] for day in days} for member in shares.by_member}
    from_totals = f"There are more than {MOST_INPUT_ROWS:,} daily rows, so the workbook starts from members' totals."
    supplied = _supplied_measures(shares)
    has_merger = any(totals.merged_into(member) for totals in shares.days.values() for member in rows)
    is_too_long = sum(len(each.rows) for each in days.values()) > MOST_INPUT_ROWS
    if has_merger or (is_too_long and shares.rule.shortfall == "by-account"):
        for member, day in product(rows, days):
            measures: dict[str, Any] = {name: each.daily[day].get(member, 0) for name, each in supplied.items()}
            rows[member][day].append(("all", measures))
        if has_merger:
            return rows, ["Members have merged, so the workbook starts from each survivor's daily measures."]
        return rows, [from_totals]
    if is_too_long:
        for member, day in product(rows, days):
            cells = {name: own[member] for name, own in shares.days[day].hundredths.items() if member in own}
            rows[member][day].append(("all", cells))
        return rows, [from_totals]
    for day, held in days.items():
        columns = {name: cells.tolist() for name, cells in held.cells.items()}
        for (member, account), at in sorted(held.rows.items()):
            if member in rows:
                cells = {name: column[at] for name, column in columns.items() if column[at] != ABSENT}
                rows[member][day].append((account, cells))
    return rows, []


def _add_measured_shares(book: Any, shares: Shares, rows: _Rows, parameters: Parameters) -> dict[str, str]:
    """Writes the sheets of inputs, days and shares, and returns the cell that holds each member's share."""
    rule = shares.rule
    parameter = parameters.add
    translator = Translator(book, parameters)
    measures = list(shares.measures)
    supplied = list(_supplied_measures(shares))
    weights = {measure: parameter(f"weight of {measure}", rule.weights[measure]) for measure in measures}
    divisors = {
        "stock_loan": parameter("stock loan divisor", rule.stock_loan_divisor),
        "otc": parameter("units in a listed contract", rule.listed_contract_units),
    }
    # A measure that a formula defines may have any name, such as `share`.
    headings = {name: name if name in supplied else f"measure {name}" for name in measures}
    totals = Grid(book, "shares", {"member": PLAIN, **dict.fromkeys(headings.values(), MONEY), "share": SHARE})
    days = Grid(book, "days", {"member": PLAIN, "date": PLAIN, **dict.fromkeys(supplied, MONEY)})
    inputs = Grid(
        book, "inputs", {"member": PLAIN, "date": PLAIN, "account": PLAIN, **dict.fromkeys(DAILY_COLUMNS, MONEY)}
    )
    everyone = {}
    for measure in measures:
        column = totals.cells(headings[measure], 2, len(rows) + 1)
        everyone[measure] = parameter(f"total {measure}", Formula(f"SUM({column})"))
    # The weight of a measure that totals zero is spread over the others, or else over the members.
    usable = "1"
    if_zero = {measure: f"{weights[measure]}/{len(rows)}" for measure in measures}
    if rule.zero_measure == "spread":
        usable = parameter("weight in use", Formula("+".join(f"{weights[m]}*({everyone[m]}<>0)" for m in measures)))
        if_zero = dict.fromkeys(measures, "0")
    found = {}
    for member, own in rows.items():
        first_day = days.row + 1
        for day, accounts in own.items():
            first = inputs.row + 1
            for account, cells in accounts or [("no row", {})]:
                amounts = {name: Fraction(hundredths, 100) for name, hundredths in cells.items()}
                inputs.add(member, day, account, *map(amounts.get, DAILY_COLUMNS))
            ranges = {name: inputs.cells(name, first, inputs.row) for name in DAILY_COLUMNS}
            days.add(member, day, *_day_formulas(supplied, ranges, divisors, rule))
        parts = [
            f"IF({everyone[m]}=0,{if_zero[m]},{weights[m]}*{totals.here(headings[m])}/{everyone[m]})" for m in measures
        ]
        lists = {name: days.since(name, first_day) for name in supplied}
        sums = [
            Formula(translator.live(each.formula, lists, member) if each.formula else f"SUM({lists[name]})")
            for name, each in shares.measures.items()
        ]
        share = Formula(f"({'+'.join(parts)})/{usable}")
        row = totals.add(member, *sums, share)
        found[member] = totals.cells("share", row)
    return found


def _day_formulas(
    measures: list[Any], cells: dict[str, str], divisors: dict[str, str], rule: AllocationRule
) -> Iterator[Formula]:
    for measure in measures:
        if measure == "shortfall":
            given = cells["shortfall"]
            loss = cells["stress_loss"]
            margin = cells["margin"]
            derived = f"MAX(0,SUM({loss})-SUM({margin}))"
            if rule.shortfall == "by-account":
                derived = f"SUMPRODUCT(({loss}>{margin})*({loss}-{margin}))"
            yield Formula(f"IF(COUNT({given})>0,SUM({given}),IF(COUNT({loss})>0,{derived},0))")
        else:
            terms = [f"SUM({cells[measure]})"]
            for source, divisor in divisors.items():
                name = f"{source}_{measure}"
                if name in cells:
                    terms.append(f"SUM({cells[name]})/{divisor}")
            yield Formula("+".join(terms))
