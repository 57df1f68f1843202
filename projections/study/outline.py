"""Lays a study out to be filed: the finding first, and the method and the hashes last."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from clearledger.domain.rules.in_words import in_a_sentence, parameter_name, value_in_words
from clearledger.domain.values.prose import day_name, period_name, short_amount, short_percent
from clearledger.domain.values.times import Month, clock_text
from clearledger.domain.values.wording import count, listing
from clearledger.projections.document import Exhibit, Section, Table
from clearledger.projections.study import charts
from clearledger.projections.study.exhibits import exhibit, readings_exhibit
from clearledger.projections.study.finding import finding, what_moved

METHOD = (
    "Both sides are worked out afresh on the facts known at this position. Verification, overrides, holds, given "
    "amounts, and decisions to call or not all stand. A breach that nobody decided counts as a potential call. "
    "Members are not assumed to trade or deposit otherwise."
)
_DETAIL = ("fund", "contributions", "charges", "calls", "contracts", "decisions")


@dataclass
class StudyOutline:
    tables: Mapping[str, Table]
    months: Sequence[Month]
    about: Mapping[str, Any]
    swept: str | None
    cautions: Sequence[str]
    """What was left out, and whatever else a reader must know before relying on the figures."""
    reconciliation: Sequence[str]

    @cached_property
    def moved(self) -> set[str]:
        return what_moved(self.tables)

    @cached_property
    def finding(self) -> tuple[str, ...]:
        return tuple(finding(self.tables, self.months, self.moved, self.swept))

    def sections(self) -> tuple[Section, ...]:
        main = [self._finding(), self._changes(), self._affected(), *self._tests(), self._left_out()]
        return (*filter(None, main), self._detail(), self._method())

    def _finding(self) -> Section:
        rows = [row for row in self.tables["summary"].rows if row["change"]]
        moving = charts.monthly_charts(self.tables, self.months, self.moved)
        shown = {row["measure"].partition("_")[0] for row in rows}
        return Section(
            "Finding",
            (" ".join(self.finding),),
            (exhibit("summary", self.tables, rows),) if rows else (),
            tuple(moving),
            tuple(self.reconciliation) if {"fund", "contributions"} & shown else (),
        )

    def _changes(self) -> Section | None:
        sentences = []
        said = set()
        for row in self.tables["changes"].rows:
            key = row["key"]
            # The names of measures are given by the rows that define them.
            if key == "allocation.measures" and row["proposed"] != "none":
                continue
            if (key, row["baseline"], row["proposed"]) in said:
                continue
            said.add((key, row["baseline"], row["proposed"]))
            new, old = (value_in_words(key, row[side]) for side in ("proposed", "baseline"))
            instead = "" if old == "none" else f", in place of {old}"
            rule = f"Rule {row['clause']}, from" if row["clause"][:1].isdigit() else "From"
            sentences.append(f"{parameter_name(key)}: {new}{instead}. {rule} {day_name(row['effective'])}.")
        if "facts" in self.tables:
            sentences += [
                f"The proposed side takes {row['file']} as true: {row['what']}" for row in self.tables["facts"].rows
            ]
        return Section("What changes", tuple(sentences)) if sentences else None

    def _affected(self) -> Section | None:
        members = self.tables["members"].rows
        most = self.tables["most_affected"].rows
        if not most:
            return None
        higher = sum(row["change"] > 0 for row in members)
        lower = sum(row["change"] < 0 for row in members)
        counts = [(higher, "more"), (lower, "less"), (len(members) - higher - lower, "the same")]
        parts = [f"{number:,} would post {how}" for number, how in counts if number]
        who = f"Of {count(len(members), 'member')}, {listing(parts)}"
        if len(parts) == 1:
            who = f"Every member would post {'more' if higher else 'less'}"
        first = most[0]
        percent = "" if first["percent"] is None else f" ({short_percent(first['percent'])})"
        largest = f"{'a rise' if first['change'] > 0 else 'a fall'} of {short_amount(first['change'])}{percent}"
        text = f"{who}. The largest change is {largest}, for {first['member']}."
        exhibits = [exhibit("most_affected", self.tables)]
        if "charges" in self.moved:
            types = [row for row in self.tables["account_types"].rows if row["baseline"] or row["proposed"]]
            exhibits.append(exhibit("account_types", self.tables, types))
        return Section("Who is affected", (text,), tuple(exhibits), tuple(charts.spread_charts(members)))

    def _tests(self) -> Iterator[Section]:
        tables = self.tables
        if self.swept:
            text = f"The proposal was run again at other values of {in_a_sentence(self.swept)}."
            drawn = tuple(charts.sweep_charts(tables["sweep"].rows, self.swept))
            yield Section("Other values", (text,), (exhibit("sweep", tables),), drawn)
        if "readings" in tables:
            text = "The filings leave gaps, which the ledger fills with readings of its own. These are the others."
            drawn = tuple(charts.readings_charts(tables["readings"].rows))
            yield Section("What turns on our readings", (text,), (readings_exhibit(tables["readings"]),), drawn)
        if "limits" in tables:
            rows = [row | {"limit": row["limit"].replace("_", " ")} for row in tables["limits"].rows]
            yield Section("Limits", (), (exhibit("limits", tables, rows),))

    def _left_out(self) -> Section:
        sentences = [each.replace("`record`", "“Baseline and record”") for each in self.cautions]
        if not self.tables["left_out"].rows:
            sentences.insert(0, f"Nothing was left out of {period_name(self.months)}.")
        return Section("What was left out", tuple(sentences))

    def _detail(self) -> Section:
        """A page shows only the tables in which something moved. The workbook has them all."""
        moved = self.moved | ({"charges"} if "thresholds" in self.moved else set())
        members = self.tables["members"].rows
        is_new = len(members) > len(self.tables["most_affected"].rows) > 0
        exhibits: list[Exhibit] = [exhibit("members", self.tables, on_page=is_new)]
        exhibits += [exhibit(name, self.tables, on_page=name in moved) for name in _DETAIL if name in self.tables]
        exhibits += [exhibit(name, self.tables) for name in ("left_out", "record")]
        return Section("Detail", (), tuple(each for each in exhibits if each.table.rows), is_appendix=True)

    def _method(self) -> Section:
        about = self.about
        known_at = clock_text(about["known_at"])
        when = f"The facts are those known at {known_at} Central, at position {about['position']} of the ledger."
        again = f"Running the study again with --known-at {about['position']} gives the same figures."
        paragraphs = [f"{when} {again}", METHOD]
        if about.get("anonymised"):
            paragraphs.append("Members, accounts and groups are numbered, and their names and ids are left out.")
        if about["proposal"]:
            paragraphs.append(f"The proposal is {about['proposal']}")
        exhibits = (exhibit("facts", self.tables),) if "facts" in self.tables else ()
        return Section("Method", tuple(paragraphs), exhibits, verbatim=about["proposal_text"] or "", is_appendix=True)
