"""The import command, which serves every kind of file that a subject declares."""

from itertools import chain
from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.authority import require_role
from clearledger.commands.command import RECORD_KEEPERS, Command, Result
from clearledger.commands.context import Context
from clearledger.commands.imports.loading import Loading
from clearledger.commands.sheets.layout import DecimalMark, ReadOptions
from clearledger.commands.subjects import file_kinds
from clearledger.domain.access.roles import Role
from clearledger.domain.values.model import Model
from clearledger.domain.values.time_text import DateOrder, RepeatedHour


class FileOptions(Model):
    dates: Annotated[DateOrder, *fields.one_of(DateOrder)] | None = None
    """How to read 01/02/2026, where the file does not show it."""
    decimal: Annotated[DecimalMark, *fields.one_of(DecimalMark)] | None = None
    """How to read 1.234 or 1,234, where the file does not show it."""
    encoding: fields.Id | None = None
    """The file's code page, such as cp1252, if it is not Unicode."""
    sheet: fields.Id | None = None
    """Which sheet of a workbook."""
    repeated_hour: Annotated[RepeatedHour, *fields.one_of(RepeatedHour)] | None = None
    """Which is meant by a time with no offset, in the hour that repeats in November."""

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(self.dates, self.decimal, self.encoding, self.sheet, self.repeated_hour)


class Import(FileOptions, Command):
    """Import CSV, workbooks or Parquet, gzipped or not. The kind of each is recognised from its header.

    All of it goes in, or none. Rows already held are skipped.
    """

    name = "import"
    roles = (*RECORD_KEEPERS, Role.FRM_ANALYST, Role.ADJUSTMENTS_OFFICER)
    example = "clearledger-demo/members.csv clearledger-demo/accounts.csv"

    file: fields.Path
    """The file. In a journal, relative to the journal."""
    correct: fields.Text | None = None
    """Accept rows that contradict the ledger, for this reason."""

    def run(self, context: Context) -> Result:
        sheet = next(sheets := context.files.read(self.file, self.options, context.progress))
        context.notes += [f"{sheet.name}: {note}" for note in sheet.notes]
        loading = Loading(context, sheet, self.correct)
        kind = file_kinds()[sheet.kind]
        require_role(context, f"importing {kind.name}", kind.roles, None)
        for each in chain([sheet], sheets):
            loading.sheet, loading.rows = each, loading.rows + len(each)
            kind.load(loading)
        return Result(loading.finish())
