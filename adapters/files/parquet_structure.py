"""What Polars does not tell of a Parquet file: which columns are INT96, and whether its counts are sound.

Polars trusts the counts. A damaged one can make it ask for so much memory that the whole process is aborted.
"""

from mmap import ACCESS_READ, mmap
from pathlib import Path

from clearledger.adapters.files.thrift import Struct, read_struct

# The numbers of fields: in the footer, an element of its schema, a row group, a column's chunk and a page's header.
_SCHEMA, _ROWS, _ROW_GROUPS = 2, 3, 4
_TYPE, _NAME, _CHILDREN = 1, 4, 5
_CHUNKS = 1
_ABOUT_CHUNK, _VALUES, _DATA_OFFSET, _DICTIONARY_OFFSET = 3, 5, 9, 11
_UNPACKED_SIZE, _PACKED_SIZE, _DATA_PAGE, _DICTIONARY_PAGE, _DATA_PAGE_2 = 2, 3, 5, 7, 8
_PAGE_VALUES = 1
_INT96 = 3


def checked_int96_columns(path: Path) -> set[str]:
    """Returns the names of the top-level INT96 columns. Raises ValueError if the file's structure is not sound."""
    with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as data:
        _require(data[-4:] == b"PAR1")
        data.seek(len(data) - 8 - int.from_bytes(data[-8:-4], "little"))
        try:
            footer = read_struct(data)
            _check_counts(data, footer)
            return _top_level_int96(footer[_SCHEMA])
        except (LookupError, TypeError, AttributeError, OverflowError, RecursionError):
            raise ValueError("it is damaged") from None


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("it is damaged")


def _check_counts(data: mmap, footer: Struct) -> None:
    groups = footer.get(_ROW_GROUPS, [])
    _require(sum(group[_ROWS] for group in groups) == footer[_ROWS])
    for group in groups:
        for chunk in group[_CHUNKS]:
            about = chunk[_ABOUT_CHUNK]
            _require(0 <= group[_ROWS] <= about[_VALUES])
            _check_pages(data, about)


def _check_pages(data: mmap, chunk: Struct) -> None:
    """The pages of a chunk must hold just the values that the footer says it has."""
    offset = chunk.get(_DICTIONARY_OFFSET) or chunk[_DATA_OFFSET]
    left = chunk[_VALUES]
    while left:
        data.seek(offset)
        page = read_struct(data)
        _require(page[_UNPACKED_SIZE] >= 0 and page[_PACKED_SIZE] >= 0)
        offset = data.tell() + page[_PACKED_SIZE]
        if _DICTIONARY_PAGE in page:
            _require(0 <= page[_DICTIONARY_PAGE][_PAGE_VALUES] <= 8 * page[_UNPACKED_SIZE])
        values = page.get(_DATA_PAGE) or page.get(_DATA_PAGE_2)
        if values:
            _require(all(value >= 0 for value in values.values() if isinstance(value, int)))
            _require(values[_PAGE_VALUES] <= left)
            left -= values[_PAGE_VALUES]


def _top_level_int96(schema: list[Struct]) -> set[str]:
    """The schema lists a tree depth first, from its root."""
    names = set()
    nested = 0
    for element in schema[1:]:
        if nested:
            nested -= 1
        elif element.get(_TYPE) == _INT96:
            names.add(element[_NAME].decode(errors="replace"))
        nested += element.get(_CHILDREN, 0)
    return names
