"""Comparing a file with what the ledger holds, to find the rows that are new, already held or contradictory."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from clearledger.commands.context import Context, Source
from clearledger.commands.sheets.layout import Layout
from clearledger.commands.sheets.problems import Problems
from clearledger.commands.sheets.sheet import Sheet, is_given
from clearledger.domain.access.roles import Role
from clearledger.domain.events import Event
from clearledger.domain.refusal import Code
from clearledger.domain.values.columns import ABSENT, Flags, Integers, integers
from clearledger.domain.values.lookalikes import id_suggestion
from clearledger.domain.values.numbers import shown, unscaled
from clearledger.domain.values.wording import count

Record = dict[str, Any]


class Loading:
    """The import of one sheet. It records events, counts rows, and collects problems to refuse together."""

    retracts = False
    """Whether the rows are being taken back, and so need only be as they were imported."""

    def __init__(self, context: Context, sheet: Sheet, correction: str | None) -> None:
        self.context = context
        self.sheet = sheet
        self.correction = correction
        self.facts = context.facts
        self.rows = 0
        self.new = 0
        self.corrected = 0
        self.faults = Problems(sheet.name, Code.BAD_FILE, "Mend those rows, and import the file again.")
        self.contradictions = Problems(
            sheet.name,
            Code.CONTRADICTION,
            'If the file is right, import it with --correct "why". The earlier values stay on record.',
        )

    def record(self, *events: Event, reason: str | None = None) -> None:
        # After a problem the import will be undone, and goes on only to find the rest.
        if self.faults.total or self.contradictions.total:
            return
        source = str(Source(self.sheet.name, self.sheet.digest))
        reasons = [text for text in (reason, self.correction) if text]
        self.context.record(*events, reason="; ".join(reasons) or None, source=source)

    def finish(self) -> str:
        """Refuses the file if it had any problem. Otherwise returns the sentence that sums up the import."""
        self.faults.refuse_if_any()
        self.contradictions.refuse_if_any()
        held = self.rows - self.new - self.corrected
        parts = {"new": self.new, "corrected": self.corrected, "already held or repeated": held}
        tally = ", ".join(f"{number:,} {what}" for what, number in parts.items() if number)
        return f"{self.sheet.name}: {count(self.rows, 'row')} of {self.sheet.kind} ({tally or 'none'})."

    def require_known(self, column: str, known: Iterable[str], code: Code, fix: str) -> None:
        cells = self.sheet.coded.get(column)
        names = set(known)
        if cells is None or names.issuperset(filter(None, cells.values)):
            return
        problems = Problems(self.sheet.name, code, fix)
        unknown = [place for place, name in enumerate(cells.values) if name and name not in names]
        # Each unknown id is reported once, at its first row.
        first_rows: dict[str, int] = {}
        counts: Counter[str] = Counter()
        for rows, codes in self.sheet.in_file(column):
            at = np.flatnonzero(np.isin(codes, unknown))
            found, firsts, repeats = np.unique(codes[at], return_index=True, return_counts=True)
            found_rows = rows[at[firsts]].tolist()
            for row, found_code, number in sorted(zip(found_rows, found, repeats.tolist(), strict=True)):
                name = cells.values[found_code]
                first_rows.setdefault(name, row)
                counts[name] += number
        ids = list(first_rows)

        def problem(index: int) -> str:
            name = ids[index]
            also = f" ({counts[name]:,} rows)" if counts[name] > 1 else ""
            return f"no {column} {name} is on record{also}.{id_suggestion(name, names)}"

        problems.add_each(integers(list(first_rows.values())), column, problem)
        problems.refuse_if_any()

    def require_members(self) -> None:
        fix = "Correct the ids, or first import a members file that has them."
        self.require_known("member", self.facts.members.rows, Code.UNKNOWN_MEMBER, fix)

    def require_accounts(self) -> None:
        fix = "Correct the ids, or first import an accounts file that has them."
        self.require_known("account", self.facts.accounts.by_id, Code.UNKNOWN_ACCOUNT, fix)

    def distinct(
        self, records: Iterable[tuple[int, Record]], key: Callable[[Record], Hashable]
    ) -> Iterator[tuple[int, Record]]:
        """Drops repeated rows. Two rows that disagree are a fault, which no correction can settle."""
        seen: dict[Hashable, tuple[int, Record]] = {}
        for row, record in records:
            first_row, first = seen.setdefault(key(record), (row, record))
            if first_row == row:
                yield row, record
            for name, value in record.items():
                if value != first[name]:
                    self.faults.add(row, name, f"{_text(value)} here, but {_text(first[name])} in row {first_row}")

    def merged(
        self, row: int, what: str, held: Mapping[str, Any] | None, record: Record, fillable: Container[str] = ()
    ) -> Record | None:
        """Returns the held record with this row's changes, or None if the row changes nothing.

        A `fillable` column that was empty may be given a value later with no correction.
        """
        if held is None:
            self.new += 1
            return record
        changes = {}
        for name, value in record.items():
            # An empty cell in a fillable column clears the held value only in a correction.
            left_empty = value is None and name in fillable and not self.correction
            if value != held[name] and not left_empty:
                changes[name] = value
        if not changes:
            return None
        clashes = [name for name in changes if held[name] is not None or name not in fillable]
        if clashes and not self.correction:
            for name in clashes:
                self.contradictions.add(row, name, _clash(what, _text(record[name]), _text(held[name])))
        if clashes:
            self.corrected += 1
        else:
            self.new += 1
        return {**held, **changes}

    def distinct_cells(self, keys: Integers, indexes: Integers, column: str) -> tuple[Integers, Integers, Integers]:
        """Returns the keys, row indexes and values of a figure column's filled cells, sorted by key.

        A repeated key is kept once, and is a fault if its values disagree.
        """
        values = self.sheet.hundredths[column][indexes]
        given = is_given(values)
        keys, indexes, values = keys[given], indexes[given], values[given]
        if (np.diff(keys) > 0).all():
            return keys, indexes, values
        order = np.argsort(keys, kind="stable")
        keys, indexes, values = keys[order], indexes[order], values[order]
        repeat = np.concatenate([[False], keys[1:] == keys[:-1]])
        at = np.flatnonzero(repeat & (values != np.roll(values, 1)))
        rows = self.sheet.rows[indexes]

        def disagreement(number: int) -> str:
            here = at[number]
            return f"{_cell(values[here])} here, but {_cell(values[here - 1])} in row {rows[here - 1]}"

        self.faults.add_each(rows[at], column, disagreement)
        return keys[~repeat], indexes[~repeat], values[~repeat]

    def changed_cells(
        self, column: str, indexes: Integers, values: Integers, held: Integers, what: Callable[[int], str]
    ) -> tuple[Flags, Flags]:
        """Returns two masks: the cells to record, and those of them that replace a held value.

        `what` describes the row at an index, for the message about a contradiction.
        """
        changed = values != held
        replaces = changed & (held != ABSENT)
        if not self.correction:
            at = np.flatnonzero(replaces)

            def contradiction(number: int) -> str:
                here = at[number]
                return _clash(what(indexes[here]), _cell(values[here]), _cell(held[here]))

            self.contradictions.add_each(self.sheet.rows[indexes[at]], column, contradiction)
        return changed, replaces

    def tally(self, changed: int, corrected: int) -> None:
        self.new += changed - corrected
        self.corrected += corrected


@dataclass(frozen=True)
class FileKind(Layout):
    """Declared once: the reader, the importer and the reference all follow from it."""

    load: Callable[[Loading], None]
    event: type[Event] = field(kw_only=True)
    """What its rows are recorded as."""
    roles: tuple[Role, ...] = ()
    """For a file of judgments and not of facts: who may make them."""


def _clash(what: str, given: str, held: str) -> str:
    return f"{given} for {what}, but the ledger holds {held}"


def _cell(hundredths: int) -> str:
    return f"{unscaled(hundredths, 2):f}"


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Fraction):
        return f"{shown(value, 18):f}"
    if value is None:
        return "nothing"
    return str(value)
