"""A study's tables as a reader meets them: with titles, and with each column's name and unit in plain words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from clearledger.domain.rules.in_words import parameter_name, value_in_words
from clearledger.projections.document import Exhibit, Table
from clearledger.projections.schema import COUNT, TEXT, Schema
from clearledger.projections.view import Row

_PAIR = {"baseline": "Baseline ($)", "proposed": "Proposed ($)", "change": "Change ($)"}
_CLOSING = {"baseline_closing": "Baseline at month end ($)", "proposed_closing": "Proposed at month end ($)"}
_MEMBER = {"member": "Member", **_PAIR, "percent": "Change (%)", "share_of_change": "Share of all change (%)"}
# By table: its title, what it holds, and the columns to show.
_EXHIBITS: dict[str, tuple[str, str, dict[str, str]]] = {
    "summary": (
        "Summary",
        "",
        {
            "what": "Measure",
            "unit": "Unit",
            "baseline": "Baseline",
            "proposed": "Proposed",
            "change": "Change",
            "percent": "Change (%)",
        },
    ),
    "most_affected": (
        "Most affected members",
        "Contribution plus charges, in an average month. The share is of all rises and falls together.",
        _MEMBER,
    ),
    "account_types": (
        "Charges by type of account",
        "Intraday Risk Charges, in an average month.",
        {"accounts": "Accounts", **_PAIR, "percent": "Change (%)"},
    ),
    "sweep": (
        "Sweep",
        "The proposal at each value. The fund and the charges are monthly averages.",
        {
            "value": "Value",
            "fund": "Fund ($)",
            "charges": "Charges ($)",
            "calls": "Number of calls",
            "mean_call": "Mean call ($)",
            "percent_covered": "Coverage (%)",
            "charge_jump": "Largest monthly move in a member's charges ($)",
            "contribution_jump": "Largest monthly move in a contribution ($)",
            "left_out": "Left out",
        },
    ),
    "limits": (
        "Limits",
        "",
        {"limit": "Limit", "allowed": "Allowed", "found": "Found", "where": "Where", "held": "Holds"},
    ),
    "members": (
        "All members",
        "Contribution plus charges, in an average month.",
        {
            **_MEMBER,
            "contribution_change": "Change in contribution ($)",
            "charge_change": "Change in charges ($)",
            "percent_of_margin": "Change as a share of margin (%)",
            "execution_only": "Execution-only",
        },
    ),
    "fund": (
        "Fund by month",
        "The size at month end counts increases under Rule 1001(c), and not temporary ones.",
        {
            "month": "Month",
            **_PAIR,
            "baseline_bound_by": "Baseline set by",
            "proposed_bound_by": "Proposed set by",
            **_CLOSING,
        },
    ),
    "contributions": (
        "Contributions by month",
        "As each month opened, and as it ended.",
        {"month": "Month", "member": "Member", **_PAIR, **_CLOSING},
    ),
    "charges": (
        "Charges by account",
        "As each month opened, and as it ended.",
        {
            "month": "Month",
            "account": "Account",
            "member": "Member",
            "type": "Type",
            **_PAIR,
            "baseline_threshold": "Baseline threshold ($)",
            "proposed_threshold": "Proposed threshold ($)",
            **_CLOSING,
        },
    ),
    "calls": (
        "Margin calls",
        "A potential call is a breach that nobody decided. A declined one is not counted as a call.",
        {
            "time": "Time (Central)",
            "kind": "Kind",
            "account": "Account",
            "group": "Group",
            **_PAIR,
            "baseline_status": "Baseline status",
            "proposed_status": "Proposed status",
        },
    ),
    "contracts": (
        "Contract terms",
        "The series whose terms differ at the end of the period.",
        {"listed_as": "Listed as", "listed": "Listed on", "baseline": "Baseline terms", "proposed": "Proposed terms"},
    ),
    "decisions": (
        "Other decisions",
        "",
        {
            "month": "Month",
            "kind": "Decision",
            "of": "Of",
            "figure": "Figure",
            "baseline": "Baseline",
            "proposed": "Proposed",
            "change": "Change",
        },
    ),
    "record": (
        "Baseline and record",
        "Where the baseline is not what was decided: a fact was corrected since, or a step was never taken.",
        {
            "month": "Month",
            "figure": "Figure",
            "of": "Of",
            "of_record": "Decided ($)",
            "baseline": "Baseline ($)",
            "difference": "Difference ($)",
        },
    ),
    "left_out": ("Left out", "", {"month": "Month", "subject": "What", "why": "Why"}),
    "facts": ("Other facts", "", {"file": "File", "what": "What it holds", "sha256": "SHA-256"}),
}


def exhibit(name: str, tables: Mapping[str, Table], rows: Sequence[Row] | None = None, on_page: bool = True) -> Exhibit:
    title, caption, headings = _EXHIBITS[name]
    table = tables[name]
    columns = Schema.of(**{column: table.types[column] for column in headings})
    shown = Table(columns, table.rows if rows is None else rows, caption, headings=headings)
    return Exhibit(title, _without_repeated_closing(shown), on_page)


def _without_repeated_closing(table: Table) -> Table:
    """The columns for the month's end are left out if they only repeat those for its start."""
    if "baseline_closing" not in table.columns:
        return table
    if any(row[f"{side}_closing"] != row[side] for row in table.rows for side in ("baseline", "proposed")):
        return table
    columns = Schema.of(**{name: each for name, each in table.types.items() if name not in _CLOSING})
    return replace(table, columns=columns, caption="Each month ended as it opened.")


def readings_exhibit(table: Table) -> Exhibit:
    rows = [
        row | {"rank": rank, "reading": parameter_name(row["key"]), "ours": value_in_words(row["key"], row["baseline"])}
        for rank, row in enumerate(table.rows, 1)
    ]
    headings = {
        "rank": "Rank",
        "reading": "Reading",
        "ours": "In force",
        "meaning": "The other reading",
        "dollars": "Dollars that turn on it ($)",
        "fund_change": "Change in the average fund ($)",
        "left_out": "Months left out",
    }
    types = {"rank": COUNT, "reading": TEXT, "ours": TEXT, **table.types}
    return Exhibit(
        "Readings", Table(Schema.of(**{name: types[name] for name in headings}), rows, table.caption, headings=headings)
    )
