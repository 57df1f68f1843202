"""How large a file may be. Each limit is far above real use, and is stated in docs/operating.md."""

from clearledger.commands.sheets.layout import Layout
from clearledger.domain.refusal import Code, Refusal

LARGEST_FILE = 16 * 2**30
LARGEST_WORKBOOK = 2**30
"""Unpacked."""
LARGEST_DOCUMENT, LARGEST_JOURNAL = 2**20, 64 * 2**20
LONGEST_LINE = 2**20
MOST_COLUMNS = 1000
MOST_ROWS, MOST_STREAMED_ROWS = 5_000_000, 500_000_000
MOST_DISTINCT = 1_000_000
"""Times, or accounts, in a file that is streamed."""
_ALWAYS_UNPACKED, _TIGHTEST_PACKING = 64 * 2**20, 200


def too_large(file: str, what: str) -> Refusal:
    return Refusal(Code.TOO_LARGE, f"{file} {what}.", "Check that it is the right file, and split it if so.")


def most_unpacked(packed: int, largest: int) -> int:
    """Real data packs some tens of times, so a small file that claims to hold far more is not unpacked to see."""
    return min(largest, max(_ALWAYS_UNPACKED, _TIGHTEST_PACKING * packed))


def most_rows(kind: Layout) -> int:
    return MOST_STREAMED_ROWS if kind.streamed else MOST_ROWS
