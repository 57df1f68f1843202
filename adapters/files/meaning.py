"""One thing that a file's words say about its figures or times."""

from typing import Literal, NamedTuple

# No more than this many characters of a title or a label are searched.
LONGEST_PHRASE = 1000
# The scale of a file that declares its unit in words that are not known here.
UNKNOWN = "unknown"


class Meaning(NamedTuple):
    topic: Literal["scale", "currency", "zone"]
    value: str
    """Such as `millions`, `EUR` or `America/New_York`."""
    passing: bool = False
    """It is the zone of one time in a title, such as when a report was run, and may not be that of the rows."""
