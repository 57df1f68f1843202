"""The tables that a filing reports: totals and averages, who bears them, and the calls."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.times import Month
from clearledger.projections.document import Table
from clearledger.projections.schema import FLAG, MONEY, NUMBER, PERCENT, TEXT, Schema
from clearledger.projections.study.aggregates import (
    average,
    in_percent,
    largest_jump,
    made,
    mean,
    percent_covered,
    summed,
    total,
)
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.effects import PAIR, pair
from clearledger.projections.view import Row

MOST_AFFECTED = 10
SUMMARY_COLUMNS = Schema.of(
    measure=TEXT, what=TEXT, baseline=NUMBER, proposed=NUMBER, change=NUMBER, percent=PERCENT, unit=TEXT
)
ACCOUNT_TYPE_COLUMNS = Schema.of(accounts=TEXT, **PAIR, percent=PERCENT)
MEMBER_COLUMNS = Schema.of(
    member=TEXT,
    execution_only=FLAG,
    **PAIR,
    percent=PERCENT,
    contribution_change=MONEY,
    charge_change=MONEY,
    percent_of_margin=PERCENT,
    share_of_change=PERCENT,
)


def _money(old: Money, new: Money) -> Row:
    return pair(old, new) | {"percent": in_percent((new - old).cents, old.cents)}


def _dollars(old: Money, new: Money) -> Row:
    return _money(old, new) | {"unit": "dollars"}


def _number(old: Decimal | None, new: Decimal | None, *, unit: str = "percent") -> Row:
    change = None if old is None or new is None else shown(Fraction(new) - Fraction(old), 2)
    return {"baseline": old, "proposed": new, "change": change, "percent": None, "unit": unit}


def _measures(comparison: Comparison, margin: Money) -> Iterator[tuple[str, str, Row]]:
    fund = comparison.amounts("fund")
    if fund:
        yield "fund_average", "Fund size as set each month, average", _dollars(*average(fund))
        closing = comparison.at_close.amounts("fund")
        if closing != fund:
            yield (
                "fund_closing_average",
                "Fund size at month end, with increases under Rule 1001(c), average",
                _dollars(*average(closing)),
            )
    contributions = comparison.amounts("contributions")
    if contributions:
        yield "contributions_total", "Contributions, sum over the months", _dollars(*total(contributions))
        yield "contributions_average", "Contributions, monthly average", _dollars(*average(contributions))
        closing = comparison.at_close.amounts("contributions")
        if closing != contributions:
            yield "contributions_closing_average", "Contributions at month end, average", _dollars(*average(closing))
        jumps = (largest_jump(contributions, side) for side in (0, 1))
        yield "contributions_jump", "Largest monthly move in a member's contribution", _dollars(*jumps)
    charges = comparison.amounts("charges")
    if charges:
        yield "charges_total", "Intraday Risk Charges, sum over the months", _dollars(*total(charges))
        yield "charges_average", "Intraday Risk Charges, monthly average", _dollars(*average(charges))
        if margin:
            shares = (in_percent(each.cents, margin.cents) for each in average(charges))
            yield "charges_of_margin", "Charges as a percentage of daily margin", _number(*shares)
        jumps = (largest_jump(charges, side) for side in (0, 1))
        yield "charges_jump", "Largest monthly move in a member's charges", _dollars(*jumps)
        covered = (percent_covered(comparison, side) for side in (0, 1))
        yield "coverage", "Percentage of days on which the charge covered the peak", _number(*covered)
    old_add_ons, new_add_ons = average(comparison.amounts("add-ons"))
    if old_add_ons != new_add_ons:
        yield "add_ons_average", "Extended-hours add-ons, monthly average", _dollars(old_add_ons, new_add_ons)
    kinds = sorted({key[0] for side in comparison.calls for key in side})
    groups: list[tuple[str | None, str, str]] = [(None, "calls", "Margin calls")]
    if len(kinds) > 1:
        for each in kinds:
            groups.append((each, f"{each.replace('-', '_')}_calls", f"  {each.capitalize()} calls"))
    for kind, name, title in groups:
        old, new = (made(side, kind) for side in comparison.calls)
        counts = _number(shown(len(old)), shown(len(new)), unit="calls") | {
            "percent": in_percent(len(new) - len(old), len(old))
        }
        yield name, f"{title}, number", counts
        yield f"{name}_mean", f"{title}, mean size", _dollars(mean(old), mean(new))


def _by_type(comparison: Comparison) -> Iterator[Row]:
    by_type = comparison.amounts("charges by type")
    if not by_type:
        return
    for name in ("market-maker", "firm", "customer"):
        yield {"accounts": name, **_money(*average(by_type, name))}
    yield {"accounts": "all", **_money(*average(by_type))}
    apart = {
        month: {m: own for m, own in members.items() if m in _execution_only(comparison, month)}
        for month, members in comparison.amounts("charges").items()
    }
    yield {"accounts": "of which execution-only members'", **_money(*average(apart))}


def _execution_only(comparison: Comparison, month: Month) -> set[str]:
    facts = comparison.facts
    return set(facts.elections.on("execution-only", facts.trading.first_of(month)))


def _members(comparison: Comparison, margins: dict[str, Money]) -> list[Row]:
    subjects = comparison.amounts("contributions"), comparison.amounts("charges")
    names = sorted({name for amounts in subjects for month in amounts.values() for name in month})
    parts = {name: [average(amounts, name) for amounts in subjects] for name in names}
    changes = {name: Fraction((summed(own)[1] - summed(own)[0]).cents) for name, own in parts.items()}
    moved = sum(map(abs, changes.values()))
    apart = _execution_only(comparison, comparison.months[-1])
    return [
        {
            "member": name,
            "execution_only": name in apart or None,
            **_money(*summed(parts[name])),
            "contribution_change": pair(*parts[name][0])["change"] if subjects[0] else None,
            "charge_change": pair(*parts[name][1])["change"] if subjects[1] else None,
            "percent_of_margin": in_percent(changes[name], margins.get(name, Money.ZERO).cents),
            "share_of_change": in_percent(abs(changes[name]), moved),
        }
        for name in sorted(names, key=lambda each: -abs(changes[each]))
    ]


def summary_tables(comparison: Comparison) -> dict[str, Table]:
    margins = comparison.margins()
    figures = ("baseline", "proposed", "change", "percent")
    rows = [
        {"measure": name, "what": what, **row}
        for name, what, row in _measures(comparison, Money.total(margins.values()))
    ]
    members = _members(comparison, margins)
    most = [row for row in members[:MOST_AFFECTED] if row["change"]]
    if most:
        share = in_percent(
            sum(abs(Fraction(r["change"])) for r in most), sum(abs(Fraction(r["change"])) for r in members)
        )
        what = f"Percentage of all change that falls on the {len(most)} most affected"
        rows.append({"measure": "most_affected_share", "what": what, **_number(None, share)})
    return {
        "summary": Table(SUMMARY_COLUMNS, rows, "", ("what", *figures)),
        "account_types": Table(
            ACCOUNT_TYPE_COLUMNS, list(_by_type(comparison)), "Intraday Risk Charges, monthly average."
        ),
        "most_affected": Table(
            MEMBER_COLUMNS,
            most,
            "Contribution plus charges, monthly average. The share is of all rises and falls together.",
            ("member", "execution_only", *figures, "share_of_change"),
        ),
        "members": Table(MEMBER_COLUMNS, members, "The same for every member.", detail=True),
    }
