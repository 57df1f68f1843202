"""An impact study: a proposal's file in, a document out."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from clearledger.commands.context import Progress
from clearledger.commands.replay import contracts, limits, record
from clearledger.commands.replay.charts import study_charts
from clearledger.commands.replay.comparison import Comparison
from clearledger.commands.replay.sides import Scenario, months_from, run_sides
from clearledger.commands.replay.summary import summary_tables
from clearledger.commands.replay.sweep import Sweep, sweep_row
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rules.proposal import Proposal
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import count, listing
from clearledger.projections.document import Document, Table
from clearledger.projections.moment import Moment
from clearledger.projections.rules.preview import proposed_changes

MOST_MONTHS = 240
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
        versions = [[], *(each.versions(rulebook) for each in (proposal, *swept.values()))]
        baseline, proposed, *others = run_sides(moment, versions, months, progress)
        comparison = Comparison(moment.facts, baseline, proposed)

        tables = {"changes": proposed_changes(proposal, rulebook), **summary_tables(comparison)}
        if sweep:
            rows = [
                sweep_row(v, Comparison(moment.facts, baseline, side), sweep.calls)
                for v, side in zip(swept, others, strict=True)
            ]
            tables["sweep"] = Table(
                tuple(rows[0]),
                rows,
                f"The proposal at each value of {sweep.parameter}, with its {sweep.calls or 'margin'} calls.",
            )
        if bounds:
            tables["limits"] = Table(limits.COLUMNS, [limits.limit_row(bound, comparison) for bound in bounds])
        series, left_out = contracts.contract_rows(moment.facts, baseline, proposed)
        left_out |= _left_out(baseline, proposed)
        tables |= comparison.tables() | {
            "contracts": Table(contracts.COLUMNS, series, "Series whose terms differ at the end.", detail=not series),
            "record": Table(
                record.COLUMNS,
                list(record.record_rows(moment.facts, baseline)),
                "Where the baseline is not the record: a fact was corrected since, or a step was never taken.",
                detail=True,
            ),
            "left_out": Table(
                ("month", "subject", "why"),
                [
                    {"month": str(m), "subject": s, "why": left_out[s, m]}
                    for s, m in sorted(left_out, key=lambda k: k[::-1])
                ],
                "What could not be worked out.",
                detail=True,
            ),
        }
        held = all(row["held"] for row in tables["limits"].rows) if bounds else None
        where = {"name": proposal.name, "from": str(self.first), "to": str(self.last), **about, "limits_held": held}
        notes = tuple(_notes(tables, left_out, proposal, proposed))
        charts = tuple(study_charts(comparison, tables, sweep.parameter if sweep else ""))
        return Document(f"Impact study: {proposal.name}", where, tables, notes, held is not False, charts)

    def _table(self, name: str) -> Mapping[str, Any]:
        if not isinstance(table := self.document.get(name, {}), dict):
            raise Refusal(Code.BAD_RULEBOOK, f"{self.file}: {name} is not a table.", f"Write it as [{name}].")
        return table


def _left_out(baseline: Scenario, proposed: Scenario) -> dict[tuple[str, Month], str]:
    only_proposed = {key: f"Under the proposal: {why}" for key, why in proposed.left_out.items()}
    return only_proposed | baseline.left_out


def _notes(
    tables: Mapping[str, Table], left_out: Mapping[tuple[str, Month], str], proposal: Proposal, side: Scenario
) -> Iterator[str]:
    yield METHOD
    for subject in dict.fromkeys(subject for subject, _ in sorted(left_out)):
        months = [month for name, month in sorted(left_out) if name == subject]
        # The table has the days that are missing, which would be too many here.
        why = re.sub(r": \d{4}-.*", ".", left_out[subject, months[0]])
        yield f"Left out: {subject} for {listing(months, most=4)}. {why}"
    if undecided := sorted({row["month"] for row in tables["record"].rows if row["of_record"] is None}):
        yield f"The baseline works out figures that nobody decided, in {listing(undecided, most=4)}."
    if rows := [row for row in tables["record"].rows if row["of_record"] is not None]:
        months = sorted({row["month"] for row in rows})
        figures, when = count(len(rows), "figure"), listing(months, most=4)
        yield f"The baseline differs from the record in {figures}, in {when}. See the table `record`."
    if not tables["changes"].rows and "sweep" not in tables:
        yield "The proposal changes no rule."
    elif all(each.effective > side.months[-1].last_day for each in proposal.amendments) and proposal.amendments:
        yield "The proposal takes effect only after these months."
    for each in proposal.amendments:
        if each.effective.day > 1 and each.section in ("sizing", "allocation", IntradayRule.section):
            yield (
                f"A month's figures are set under the rules of its 1st day, so those of {Month.of(each.effective)} "
                f"do not feel the change to [{each.section}] on {each.effective}."
            )
    idle = [month for month, charged in side.intraday.charges.items() if not charged]
    intraday = [row["key"] for row in tables["changes"].rows if row["key"].startswith(IntradayRule.section)]
    if idle and intraday and "intraday.in_force" not in intraday:
        yield f"There was no Intraday Risk Charge in {listing(idle, most=4)}. To study one, propose in_force = true."
