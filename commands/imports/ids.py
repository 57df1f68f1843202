"""Checking a file's ids before it is loaded: totals, placeholders such as `N/A`, and second spellings of one id."""

import shlex
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clearledger.commands.context import Context
from clearledger.commands.imports.narrowing import Narrowing
from clearledger.commands.sheets.labels import is_placeholder, is_total, may_be_placeholder, may_be_summary, subtotal_of
from clearledger.commands.sheets.layout import Column, IdKind, Layout
from clearledger.commands.sheets.problems import MOST_REPORTED, Problems
from clearledger.commands.sheets.sheet import Sheet
from clearledger.domain.refusal import Code
from clearledger.domain.values.lookalikes import DIFFERENCES, lookalike_pairs
from clearledger.domain.values.wording import listing, quoted


def with_ids_checked(
    context: Context, kind: Layout, sheets: Iterable[Sheet], distinct: Collection[str], retracting: bool
) -> Iterator[Sheet]:
    """Yields the sheets without their totals and placeholders. The whole file is checked before the first.

    A file that is being retracted is not refused for its ids, since that is how a wrong one is taken back.
    """
    narrowing = None
    for sheet in sheets:
        if narrowing is None or not narrowing.suits(sheet):
            check = _IdCheck(context, kind, sheet, distinct)
            narrowing = check.narrowing()
            if not retracting:
                check.refuse_placeholders(narrowing.applied_to(sheet))
                check.refuse_lookalikes(narrowing.applied_to(sheet))
        yield narrowing.applied_to(sheet)


@dataclass
class _IdCheck:
    context: Context
    kind: Layout
    sheet: Sheet
    distinct: Collection[str]

    @cached_property
    def columns(self) -> dict[Column, IdKind]:
        return {each: each.ids for each in self.kind.columns if each.ids and each.name in self.sheet.coded}

    def narrowing(self) -> Narrowing:
        totals = {column.name: self._totals(column) for column in self.columns if self.kind.has_figures}
        blanks = {column.name: self._blanks(column) for column in self.columns if not column.required}
        narrowing = Narrowing(self.sheet, totals, blanks)
        for name, labels in totals.items():
            if labels:
                rows = narrowing.rows_left_out(name)
                noun = "row" if len(rows) == 1 else "rows"
                names = listing(map(quoted, sorted(labels)), most=3)
                self._note(
                    f"passed over as totals: {noun} {listing(rows, most=5)}, where the {name} is {names}. "
                    f"If that is a real {name}, name it in --distinct."
                )
        for name, words in blanks.items():
            for word in sorted(word for word in words if not is_placeholder(word)):
                self._note(f"{quoted(word)} is read as no {name}. If it is a real {name}, name it in --distinct.")
        return narrowing

    def refuse_placeholders(self, sheet: Sheet) -> None:
        fix = "Give each of those rows its id, or remove it. If that really is the id, name it in --distinct."
        problems = Problems(sheet.name, Code.BAD_FILE, fix)
        for column in self.columns:
            words = self._not_vouched_for(column, set(filter(may_be_placeholder, _ids(sheet, column))))
            if words:
                rows = _first_rows(sheet, column.name)
                for word in words:
                    problems.add(rows[word], column.name, f"{quoted(word)} stands for no value, but an id is needed")
        problems.refuse_if_any()

    def refuse_lookalikes(self, sheet: Sheet) -> None:
        problems = Problems(sheet.name, Code.BAD_FILE, "")
        doubted: dict[str, None] = {}
        for column in self.columns:
            for name, row, problem in self._lookalikes(sheet, column):
                if name not in doubted:
                    problems.add(row, column.name, problem)
                doubted[name] = None
        option = shlex.quote(",".join(list(doubted)[:MOST_REPORTED]))
        problems.fix = (
            f"Those ids differ only in {DIFFERENCES}. If they are the same, spell each one way. "
            f"If they really differ, give --distinct {option}"
        )
        problems.refuse_if_any()

    def _lookalikes(self, sheet: Sheet, column: Column) -> Iterator[tuple[str, int, str]]:
        """Yields each new id that looks like another, with its first row and the problem."""
        if not column.creates_ids:
            return
        stand_ins = _stand_ins(sheet, column.name, self.columns[column].otherwise)
        # An id in --distinct is compared with none. Its look-alikes are still compared with one another.
        named = set(self.distinct)
        names = dict.fromkeys(name for name in (*stand_ins, *_ids(sheet, column)) if name not in named)
        known = self._on_record(column, names) - named
        new = [name for name in names if name not in known]
        pairs = list(lookalike_pairs(new, known))
        if not pairs:
            return
        rows = stand_ins | _first_rows(sheet, column.name)
        for name, other in pairs:
            place = "on record" if other in known else f"in row {rows[other]}"
            yield name, rows[name], f"{_spelt(name, other)} looks like {_spelt(other, name)} {place}"

    def _totals(self, column: Column) -> set[str]:
        labels = set()
        for name in _ids(self.sheet, column):
            # Where a file may bring new ids, `Total crash` can be one even beside `crash`.
            part = subtotal_of(name, loosely=not column.creates_ids)
            if is_total(name) or (part and part in self._all_ids):
                labels.add(name)
        totals = self._not_vouched_for(column, labels)
        if column.creates_ids:
            for name in sorted(labels - totals - set(self.distinct)):
                self._note(f"{quoted(name)} looks like a total, but is read as a {column.name}, since it is on record.")
            summaries = set(filter(may_be_summary, _ids(self.sheet, column)))
            for name in sorted(self._not_vouched_for(column, summaries)):
                self._note(f"{quoted(name)} is read as a new {column.name}. If it sums up other rows, leave it out.")
        return totals

    def _blanks(self, column: Column) -> set[str]:
        words = set(filter(may_be_placeholder, _ids(self.sheet, column)))
        # An earlier release may have recorded a group called N/A. That does not make it one.
        certain = set(filter(is_placeholder, words)) - set(self.distinct)
        return certain | self._not_vouched_for(column, words)

    @cached_property
    def _all_ids(self) -> set[str]:
        return {name for column in self.columns for name in _ids(self.sheet, column)}

    def _not_vouched_for(self, column: Column, names: set[str]) -> set[str]:
        """Those that are neither named in `--distinct` nor on record."""
        doubtful = names - set(self.distinct)
        return doubtful - self._on_record(column, doubtful)

    def _on_record(self, column: Column, wanted: Collection[str]) -> set[str]:
        """Reads the ledger's ids until all that are wanted have been seen. So if one is new, this is every id."""
        known: set[str] = set()
        missing = set(wanted)
        if not missing:
            return known
        for batch in self.columns[column].on_record(self.context.facts, wanted):
            known.update(batch)
            missing.difference_update(batch)
            if not missing:
                break
        return known

    def _note(self, note: str) -> None:
        self.context.notes.append(f"{self.sheet.name}: {note}")


def _ids(sheet: Sheet, column: Column) -> Iterator[str]:
    return filter(None, sheet.coded[column.name].values)


def _first_rows(sheet: Sheet, column: str) -> dict[str, int]:
    values = sheet.coded[column].values
    first = np.full(len(values), np.iinfo(np.uint32).max, np.uint32)
    for rows, codes in sheet.in_file(column):
        np.minimum.at(first, codes, rows)
    latest_first = sorted(zip(first.tolist(), range(len(values)), strict=True), reverse=True)
    return {values[code]: row for row, code in latest_first if values[code]}


def _stand_ins(sheet: Sheet, column: str, other: str | None) -> dict[str, int]:
    """The ids in the other column that serve where this one is empty, each with its first row."""
    first: dict[str, int] = {}
    if other is None:
        return first
    for row, record in sheet.records():
        if record[column] is None:
            first.setdefault(record[other], row)
    return first


def _spelt(name: str, other: str) -> str:
    """Quotes an id. Beside a plain one, it also shows the codes of the characters that only look plain."""
    if name.isascii() or not other.isascii():
        return quoted(name)
    return f"{quoted(name)} (written {name!a})"
