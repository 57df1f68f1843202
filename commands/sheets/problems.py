"""Collecting what is wrong with a file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count

MOST_REPORTED = 20


@dataclass
class Problems:
    """Collects everything that is wrong with a file, so that the user can mend it all at once."""

    file: str
    code: Code
    fix: str
    found: list[tuple[int, str]] = field(default_factory=list)
    total: int = 0

    def add(self, row: int, column: str | None, problem: str) -> None:
        self.total += 1
        place = f"row {row}"
        if column:
            place += f", column {column}"
        self.found.append((row, f"{place}: {problem}"))
        if len(self.found) > 4 * MOST_REPORTED:
            self.found = sorted(self.found)[:MOST_REPORTED]

    def add_each(self, rows: NDArray[Any], column: str | None, problem: Callable[[int], str]) -> None:
        """`problem` is given an index into `rows`, and is called only for the rows that may be shown."""
        for index, row in enumerate(rows[:MOST_REPORTED].tolist()):
            self.add(row, column, problem(index))
        self.total += max(0, len(rows) - MOST_REPORTED)

    def refuse_if_any(self) -> None:
        if self.total:
            details = [text for _, text in sorted(self.found)[:MOST_REPORTED]]
            more = self.total - len(details)
            if more:
                details.append(f"and {more:,} more")
            raise Refusal(self.code, f"{self.file} has {count(self.total, 'problem')}.", self.fix, details)
