"""Runs an impact study of a proposal, and builds its report."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from clearledger.commands import subjects as command_groups
from clearledger.commands.context import Progress
from clearledger.commands.replay.declaration import ReplayJob
from clearledger.commands.scenarios import compare_with_baseline
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rules.proposal import Proposal
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import count, listing
from clearledger.projections.document import Document, Table
from clearledger.projections.moment import Moment
from clearledger.projections.rules import preview
from clearledger.projections.schema import MONTH, TEXT, Schema
from clearledger.projections.study import decisions, limits, record, summary
from clearledger.projections.study.charts import study_charts
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.effects import LeftOut
from clearledger.projections.study.sweep import SWEEP_COLUMNS, Sweep, sweep_row

MOST_MONTHS = 240
LEFT_OUT_COLUMNS = Schema.of(month=MONTH, subject=TEXT, why=TEXT)
METHOD = (
    "Both sides are worked out afresh on the facts known at this position. Verification, overrides, holds, given "
    "amounts, and decisions to call or not all stand. A breach that nobody decided counts as a potential call. "
    "Members are not assumed to trade or deposit otherwise."
)


@dataclass(frozen=True)
class Study:
    document: Mapping[str, Any]
    """The proposal's TOML, with any limits and sweep."""
    file: str
    first: Month
    last: Month

    def run(self, moment: Moment, about: Mapping[str, object], progress: Progress) -> Document:
        months = months_from(self.first, self.last)
        if not 0 < len(months) <= MOST_MONTHS:
            cause = f"A study runs forwards, over at most {MOST_MONTHS} months, and not {self.first} to {self.last}."
            raise Refusal(Code.BAD_VALUE, cause, "Check --from and --to.")
        rulebook = moment.facts.rules
        if not rulebook.adopted:
            raise Refusal(Code.NO_RULE, "The ledger held no rules at that point.", "Give a later --known-at.")
        proposal = Proposal.parse(self.document, self.file, self.first.first_day)
        bounds = limits.parse_limits(self._table("limits"))
        sweep = Sweep.parse(self._table("sweep"))
        swept = sweep.proposals(proposal, self.first.first_day) if sweep else {}
        versions = [each.versions(rulebook) for each in (proposal, *swept.values())]
        comparison, *others = compare_with_baseline(ReplayJob(moment, months, progress), versions)

        tables = {"changes": preview.proposed_changes(proposal, rulebook), **summary.summary_tables(comparison)}
        if sweep:
            rows = [sweep_row(value, other, sweep.calls) for value, other in zip(swept, others, strict=True)]
            tables["sweep"] = Table(
                SWEEP_COLUMNS,
                rows,
                f"The proposal at each value of {sweep.parameter}, with its {sweep.calls or 'margin'} calls.",
            )
        if bounds:
            tables["limits"] = Table(limits.COLUMNS, [limits.limit_row(bound, comparison) for bound in bounds])
        left_out = _left_out(comparison)
        tables |= comparison.tables()
        tables["record"] = record.record_table(comparison)
        tables["left_out"] = _left_out_table(left_out)
        held = None
        if bounds:
            held = all(row["held"] for row in tables["limits"].rows)
        where = {"name": proposal.name, "from": str(self.first), "to": str(self.last), **about, "limits_held": held}
        notes = tuple(_notes(tables, left_out, proposal, comparison))
        swept_parameter = sweep.parameter if sweep else ""
        charts = tuple(study_charts(comparison, tables, swept_parameter))
        return Document(f"Impact study: {proposal.name}", where, tables, notes, held is not False, charts)

    def _table(self, name: str) -> Mapping[str, Any]:
        table = self.document.get(name, {})
        if not isinstance(table, dict):
            raise Refusal(Code.BAD_RULEBOOK, f"{self.file}: {name} is not a table.", f"Write it as [{name}].")
        return table


def study_columns() -> dict[str, Schema]:
    """The columns of every table that a study can have."""
    columns = {
        "changes": preview.COLUMNS,
        "summary": summary.SUMMARY_COLUMNS,
        "account_types": summary.ACCOUNT_TYPE_COLUMNS,
        "most_affected": summary.MEMBER_COLUMNS,
        "members": summary.MEMBER_COLUMNS,
        "sweep": SWEEP_COLUMNS,
        "limits": limits.COLUMNS,
        "decisions": decisions.COLUMNS,
        "record": record.COLUMNS,
        "left_out": LEFT_OUT_COLUMNS,
    }
    for name in command_groups.NAMES:
        replay = command_groups.group_named(name).replay
        if replay:
            columns.update(replay.tables)
    return columns


def months_from(first: Month, last: Month) -> list[Month]:
    length = (last.year - first.year) * 12 + last.number - first.number + 1
    return [first + step for step in range(length)]


def _left_out(comparison: Comparison) -> LeftOut:
    baseline, proposed = comparison.left_out
    return {key: f"Under the proposal: {why}" for key, why in proposed.items()} | baseline


def _left_out_table(left_out: LeftOut) -> Table:
    in_order = sorted(left_out, key=lambda key: (key[1], key[0]))
    rows = [{"month": str(month), "subject": name, "why": left_out[name, month]} for name, month in in_order]
    return Table(LEFT_OUT_COLUMNS, rows, "What could not be worked out.", detail=True)


def _notes(
    tables: Mapping[str, Table], left_out: Mapping[tuple[str, Month], str], proposal: Proposal, comparison: Comparison
) -> Iterator[str]:
    yield METHOD
    for subject in dict.fromkeys(subject for subject, _ in sorted(left_out)):
        months = [month for name, month in sorted(left_out) if name == subject]
        # The table has the days that are missing, which would be too many here.
        why = re.sub(r": \d{4}-.*", ".", left_out[subject, months[0]])
        yield f"Left out: {subject} for {listing(months, most=4)}. {why}"
    undecided = sorted({row["month"] for row in tables["record"].rows if row["of_record"] is None})
    if undecided:
        yield f"The baseline works out figures that nobody decided, in {listing(undecided, most=4)}."
    rows = [row for row in tables["record"].rows if row["of_record"] is not None]
    if rows:
        months = sorted({row["month"] for row in rows})
        figures = count(len(rows), "figure")
        when = listing(months, most=4)
        yield f"The baseline differs from the record in {figures}, in {when}. See the table `record`."
    if not tables["changes"].rows and "sweep" not in tables:
        yield "The proposal changes no rule."
    elif all(each.effective > comparison.months[-1].last_day for each in proposal.amendments) and proposal.amendments:
        yield "The proposal takes effect only after these months."
    for each in proposal.amendments:
        if each.effective.day > 1 and each.section in ("sizing", "allocation", IntradayRule.section):
            yield (
                f"A month's figures are set under the rules of its 1st day, so those of {Month.of(each.effective)} "
                f"do not feel the change to [{each.section}] on {each.effective}."
            )
    changed = [row["key"] for row in tables["changes"].rows]
    for effects in comparison.subjects:
        yield from effects.notes(changed)
