"""Tries each other reading on a ledger's own history, and ranks them by the dollars that turn on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from clearledger.domain.rule import Rule
from clearledger.domain.rules.proposal import Amendment, Proposal
from clearledger.domain.rules.readings import CHOICES
from clearledger.domain.rules.rulebook import Rulebook
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import listing
from clearledger.projections.document import Table
from clearledger.projections.rules.preview import proposed_changes
from clearledger.projections.schema import MONEY, TEXT, Schema
from clearledger.projections.study.aggregates import average, moved
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.effects import Calls
from clearledger.projections.view import Row

COLUMNS = Schema.of(
    key=TEXT,
    baseline=TEXT,
    alternative=TEXT,
    meaning=TEXT,
    dollars=MONEY,
    contributions=MONEY,
    charges=MONEY,
    calls=MONEY,
    fund_change=MONEY,
    left_out=TEXT,
)
CAPTION = "Each other reading, tried alone. Rises and falls both count, summed over the months."


@dataclass(frozen=True)
class Alternative:
    key: str
    baseline: str
    value: str
    meaning: str
    rules: list[Rule]


def alternatives(rulebook: Rulebook, months: Sequence[Month]) -> Iterator[Alternative]:
    """Each value that differs from the one in force in any of the months."""
    for key, choices in CHOICES.items():
        section, _, name = key.partition(".")
        for value, meaning in choices.items():
            amendment = Amendment(section=section, effective=months[0].first_day, parameters={name: value})
            proposal = Proposal(name=f"Another reading of {key}", amendments=(amendment,))
            rows = proposed_changes(proposal, rulebook).rows
            changes = [row for row in rows if row["key"] == key and row["effective"] <= months[-1].last_day]
            if changes:
                yield Alternative(
                    key, changes[0]["baseline"], changes[0]["proposed"], meaning, proposal.versions(rulebook)
                )


def readings_table(tried: Sequence[Alternative], comparisons: Sequence[Comparison]) -> Table:
    rows = [_row(alternative, comparison) for alternative, comparison in zip(tried, comparisons, strict=True)]
    rows.sort(key=lambda row: (row["dollars"] is None, -(row["dollars"] or 0)))
    return Table(COLUMNS, rows, CAPTION, ("key", "baseline", "alternative", "dollars", "fund_change", "left_out"))


def _row(alternative: Alternative, comparison: Comparison) -> Row:
    """Money that shows in two ways, as the fund does in contributions, counts once."""
    sides = comparison, comparison.at_close
    contributions = max(moved(side.amounts(measure)) for side in sides for measure in ("fund", "contributions"))
    charges = max(moved(side.amounts("charges")) for side in sides)
    calls = max(_calls_moved(*comparison.calls), moved(comparison.amounts("call parts")))
    old_fund, new_fund = average(comparison.at_close.amounts("fund"))
    lost = sorted({month for _, month in comparison.lost})
    row: Row = dict.fromkeys(COLUMNS)
    row |= {"key": alternative.key, "baseline": alternative.baseline, "alternative": alternative.value}
    row |= {"meaning": alternative.meaning, "left_out": listing(lost, most=4) or None}
    if len(lost) == len(comparison.months):
        # It was not tried, which must not read as moving nothing.
        return row
    return row | {
        "dollars": (contributions + charges + calls).dollars,
        "contributions": contributions.dollars,
        "charges": charges.dollars,
        "calls": calls.dollars,
        "fund_change": (new_fund - old_fund).dollars,
    }


def _calls_moved(baseline: Calls, proposed: Calls) -> Money:
    old, new = (
        {key: amount for key, (amount, status) in side.items() if status != "declined"} for side in (baseline, proposed)
    )
    moves = (new.get(key, Money.ZERO) - old.get(key, Money.ZERO) for key in {*old, *new})
    return Money(sum(abs(Fraction(move.cents)) for move in moves))
