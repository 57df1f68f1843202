"""Runs an impact study of a proposal, and builds its report."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from clearledger.commands import subjects as command_groups
from clearledger.commands.context import Progress
from clearledger.commands.replay.declaration import OtherFacts, ReplayJob
from clearledger.commands.scenarios import compare_with_baseline
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rules.proposal import Proposal
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import count, listing
from clearledger.projections.document import Document, Table
from clearledger.projections.moment import Moment
from clearledger.projections.rules import preview
from clearledger.projections.schema import COUNT, MONTH, TEXT, Schema
from clearledger.projections.study import decisions, limits, readings, record, summary
from clearledger.projections.study.anonymity import Pseudonyms
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.outline import METHOD, StudyOutline
from clearledger.projections.study.reconciliation import reconciliation
from clearledger.projections.study.sweep import SWEEP_COLUMNS, Sweep, sweep_row

MOST_MONTHS = 240
LEFT_OUT_COLUMNS = Schema.of(month=MONTH, subject=TEXT, why=TEXT)
FACTS_COLUMNS = Schema.of(file=TEXT, kind=TEXT, what=TEXT, events=COUNT, sha256=TEXT)


@dataclass(frozen=True)
class Study:
    document: Mapping[str, Any]
    """The proposal's TOML, with any limits and sweep."""
    file: str
    first: Month
    last: Month
    with_readings: bool = False
    anonymised: bool = False

    def check(self, moment: Moment) -> tuple[Proposal, list[limits.Limit], Sweep | None]:
        """Refuses whatever is wrong with the request, before any file or observation is read."""
        if not 0 < len(months_from(self.first, self.last)) <= MOST_MONTHS:
            cause = f"A study runs forwards, over at most {MOST_MONTHS} months, and not {self.first} to {self.last}."
            raise Refusal(Code.BAD_VALUE, cause, "Check --from and --to.")
        if not moment.facts.rules.adopted:
            raise Refusal(Code.NO_RULE, "The ledger held no rules at that point.", "Give a later --known-at.")
        proposal = Proposal.parse(self.document, self.file, self.first.first_day)
        bounds = limits.parse_limits(self._table("limits"))
        sweep = Sweep.parse(self._table("sweep"))
        proposal.versions(moment.facts.rules)
        return proposal, bounds, sweep

    def run(
        self, moment: Moment, about: Mapping[str, Any], progress: Progress, other: OtherFacts | None = None
    ) -> Document:
        proposal, bounds, sweep = self.check(moment)
        rulebook = moment.facts.rules
        job = ReplayJob(moment, months_from(self.first, self.last), progress)
        swept = sweep.proposals(proposal, self.first.first_day) if sweep else {}
        proposals = [proposal, *swept.values()]
        comparison, *others = compare_with_baseline(job, [each.versions(rulebook) for each in proposals], other)

        tables = {"changes": preview.proposed_changes(proposal, rulebook)}
        if other:
            tables["facts"] = Table(
                FACTS_COLUMNS, other.files, "The files laid over the proposed side.", ("file", "what")
            )
        tables |= summary.summary_tables(comparison)
        if sweep:
            rows = [sweep_row(value, each, sweep.calls) for value, each in zip(swept, others, strict=True)]
            caption = f"The proposal at each value of {sweep.parameter}, with its {sweep.calls or 'margin'} calls."
            tables["sweep"] = Table(SWEEP_COLUMNS, rows, caption)
        if bounds:
            tables["limits"] = Table(limits.COLUMNS, [limits.limit_row(bound, comparison) for bound in bounds])
        if self.with_readings:
            tried = list(readings.alternatives(rulebook, job.months))
            tables["readings"] = readings.readings_table(
                tried, compare_with_baseline(job, [each.rules for each in tried])
            )
        tables |= comparison.tables()
        tables["record"] = record.record_table(comparison)
        tables["left_out"] = _left_out_table(comparison)

        held = all(row["held"] for row in tables["limits"].rows) if bounds else None
        where = {"name": proposal.name, "from": str(self.first), "to": str(self.last), **about, "limits_held": held}
        if self.anonymised:
            tables, where = _anonymised(tables, where, [moment, *([other.moment] if other else [])])
        cautions = [*_left_out_notes(tables), *_proposal_notes(tables, proposal, comparison)]
        cautions += dict.fromkeys(note for each in proposals for note in each.notes(rulebook))
        reconciled = list(reconciliation(comparison))
        outline = StudyOutline(tables, job.months, where, sweep.parameter if sweep else None, cautions, reconciled)
        return _document(outline, held)

    def _table(self, name: str) -> Mapping[str, Any]:
        table = self.document.get(name, {})
        if not isinstance(table, dict):
            raise Refusal(Code.BAD_RULEBOOK, f"{self.file}: {name} is not a table.", f"Write it as [{name}].")
        return table


def _document(outline: StudyOutline, held: bool | None) -> Document:
    sections = outline.sections()
    tables = dict(outline.tables)
    if "readings" in tables and not tables["changes"].rows and "facts" not in tables:
        # The two sides are the same, so a screen shows only the readings.
        tables = {
            name: replace(each, detail=name not in ("readings", "sweep", "limits")) for name, each in tables.items()
        }
    return Document(
        f"Impact study: {outline.about['name']}",
        outline.about,
        tables,
        (METHOD, *outline.cautions, *outline.reconciliation),
        held is not False,
        tuple(chart for section in sections for chart in section.charts),
        outline.finding,
        sections,
    )


def _anonymised(
    tables: Mapping[str, Table], about: Mapping[str, Any], moments: Sequence[Moment]
) -> tuple[dict[str, Table], dict[str, Any]]:
    # The id of the command that opened the ledger is random, and no study shows it.
    secret = moments[0].log.entry(1).envelope.command_id
    pseudonyms = Pseudonyms([each.facts for each in moments], tables["members"].rows, secret)
    texts = {name: pseudonyms.in_text(about[name]) for name in ("name", "proposal", "proposal_text") if about[name]}
    return pseudonyms.in_tables(tables), {**about, **texts, "anonymised": True}


def study_columns() -> dict[str, Schema]:
    """The columns of every table that a study can have."""
    columns = {
        "changes": preview.COLUMNS,
        "facts": FACTS_COLUMNS,
        "summary": summary.SUMMARY_COLUMNS,
        "account_types": summary.ACCOUNT_TYPE_COLUMNS,
        "most_affected": summary.MEMBER_COLUMNS,
        "members": summary.MEMBER_COLUMNS,
        "sweep": SWEEP_COLUMNS,
        "limits": limits.COLUMNS,
        "readings": readings.COLUMNS,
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


def _left_out_table(comparison: Comparison) -> Table:
    baseline, proposed = comparison.left_out
    left_out = {key: f"Under the proposal: {why}" for key, why in proposed.items()} | baseline
    in_order = sorted(left_out, key=lambda key: (key[1], key[0]))
    rows = [{"month": str(month), "subject": name, "why": left_out[name, month]} for name, month in in_order]
    return Table(LEFT_OUT_COLUMNS, rows, "What could not be worked out.", detail=True)


def _left_out_notes(tables: Mapping[str, Table]) -> Iterator[str]:
    left_out = tables["left_out"].rows
    for subject in sorted({row["subject"] for row in left_out}):
        own = [row for row in left_out if row["subject"] == subject]
        # The table has the days that are missing, which would be too many here.
        why = re.sub(r": \d{4}-.*", ".", own[0]["why"])
        yield f"Left out: {subject} for {listing((row['month'] for row in own), most=4)}. {why}"
    undecided = sorted({row["month"] for row in tables["record"].rows if row["of_record"] is None})
    if undecided:
        yield f"The baseline works out figures that nobody decided, in {listing(undecided, most=4)}."
    rows = [row for row in tables["record"].rows if row["of_record"] is not None]
    if rows:
        when = listing(sorted({row["month"] for row in rows}), most=4)
        yield (
            f"The baseline differs from the record in {count(len(rows), 'figure')}, in {when}: a fact has been "
            "corrected since, or a step was never taken. The table `record` lists them."
        )


def _proposal_notes(tables: Mapping[str, Table], proposal: Proposal, comparison: Comparison) -> Iterator[str]:
    if not tables["changes"].rows and not {"sweep", "facts", "readings"} & tables.keys():
        yield "The proposal changes no rule."
    elif all(each.effective > comparison.months[-1].last_day for each in proposal.amendments) and proposal.amendments:
        yield "The proposal takes effect only after these months."
    for row in tables["facts"].rows if "facts" in tables else ():
        if not row["events"]:
            yield f"The ledger already holds every row of {row['file']}, so that file changes nothing."
    for each in proposal.amendments:
        if each.effective.day > 1 and each.section in ("sizing", "allocation", IntradayRule.section):
            yield (
                f"A month's figures are set under the rules of its 1st day, so those of {Month.of(each.effective)} "
                f"do not feel the change to [{each.section}] on {each.effective}."
            )
    changed = [row["key"] for row in tables["changes"].rows]
    for effects in comparison.subjects:
        yield from effects.notes(changed)
