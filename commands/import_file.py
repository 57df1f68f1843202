"""The import command, and the file kinds that it knows."""

from itertools import chain
from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.command import RECORD_KEEPERS, Command, Result
from clearledger.commands.context import Context
from clearledger.commands.contracts.actions_file import ACTIONS
from clearledger.commands.contracts.prices_file import PRICES
from clearledger.commands.contracts.series_file import SERIES
from clearledger.commands.execution import require_role
from clearledger.commands.fund.daily_file import DAILY
from clearledger.commands.fund.deposits_file import DEPOSITS
from clearledger.commands.fund.stress_file import STRESS
from clearledger.commands.imports.loading import Loading
from clearledger.commands.intraday.snapshots_file import FORECASTS, SNAPSHOTS
from clearledger.commands.intraday.verifications_file import VERIFICATIONS
from clearledger.commands.members.accounts_file import ACCOUNTS
from clearledger.commands.members.members_file import MEMBERS
from clearledger.commands.sheets.layout import DecimalMark, ReadOptions
from clearledger.domain.access.roles import Role
from clearledger.domain.values.model import Model
from clearledger.domain.values.time_text import DateOrder, RepeatedHour

# In the order in which they depend on one another.
FILE_KINDS = {
    kind.name: kind
    for kind in (
        MEMBERS,
        ACCOUNTS,
        DAILY,
        STRESS,
        DEPOSITS,
        SNAPSHOTS,
        FORECASTS,
        VERIFICATIONS,
        SERIES,
        PRICES,
        ACTIONS,
    )
}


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
        kind = FILE_KINDS[sheet.kind]
        require_role(context, f"importing {kind.name}", kind.roles, None)
        for each in chain([sheet], sheets):
            loading.sheet, loading.rows = each, loading.rows + len(each)
            kind.load(loading)
        return Result(loading.finish())
