"""The question that `convert` asks. It is apart from the others, since only it needs the options of files."""

from clearledger.commands import fields
from clearledger.commands.file_options import FileOptions


class ConversionQuestion(FileOptions):
    from_date: fields.Date
    """The day on which the positions stood, after any adjustment of that day."""
    to_date: fields.Date
    """The day whose contracts they are wanted in. It may be earlier."""
    known_at: fields.TimeOrPosition | None = None
    """How much the ledger had been told. By default, now."""
    restated: bool = False
    """Adjust on the announcements as now known, in place of the determinations of record."""
