"""How large a file may be. Each limit is far above real use, and is stated in docs/operating.md."""

from clearledger.commands.sheets.layout import Layout
from clearledger.domain.refusal import Code, Refusal

LARGEST_FILE = 16 * 2**30
LARGEST_WORKBOOK = 2**30
"""This is the size once unpacked."""
LARGEST_DOCUMENT = 2**20
LARGEST_JOURNAL = 64 * 2**20
LONGEST_LINE = 2**20
MOST_COLUMNS = 1000
MOST_ROWS = 5_000_000
MOST_STREAMED_ROWS = 500_000_000
MOST_DISTINCT = 1_000_000
"""How many different times, or different accounts, a streamed file may hold."""
MOST_PARTS = 100_000
"""How many files a folder or a zip file may hold."""
DEEPEST = 16
"""How deeply TOML or JSON may be nested."""
MOST_KEY_PARTS = 50_000
"""How many keys a TOML file may have. Each part of a dotted key counts."""
_ALWAYS_UNPACKED = 64 * 2**20
_MOST_COMPRESSION = 200


def too_large(file: str, what: str) -> Refusal:
    return Refusal(Code.TOO_LARGE, f"{file} {what}.", "Check that it is the right file, and split it if so.")


def most_unpacked(packed: int, largest: int) -> int:
    """Limits the bytes that a compressed file may unpack to. Real data compresses only some tens of times."""
    return min(largest, max(_ALWAYS_UNPACKED, _MOST_COMPRESSION * packed))


def most_rows(kind: Layout) -> int:
    return MOST_STREAMED_ROWS if kind.streamed else MOST_ROWS
