"""The import command, which serves every kind of file that a subject declares."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from clearledger.commands import fields
from clearledger.commands.authority import require_role
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context, Source
from clearledger.commands.due_before import DueBefore
from clearledger.commands.file_options import FileOptions
from clearledger.commands.imports.ids import with_ids_checked
from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.imports.preview import Preview
from clearledger.commands.imports.retracting import Retracting
from clearledger.commands.repair_roles import require_authority
from clearledger.commands.retraction import require_consistent
from clearledger.commands.sheets.layout import ReadOptions
from clearledger.commands.sheets.sheet import Sheet
from clearledger.commands.subjects import file_kinds
from clearledger.domain.access.roles import RECORD_KEEPERS, Role
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count


class Import(FileOptions, Command):
    """Import CSV, workbooks or Parquet, packed or not, or a folder of Parquet. The header gives the kind of each.

    All of it goes in, or none. Rows already held are skipped.
    """

    name = "import"
    roles = (*RECORD_KEEPERS, Role.FRM_ANALYST, Role.ADJUSTMENTS_OFFICER)
    example = "clearledger-demo/members.csv clearledger-demo/accounts.csv"

    file: fields.Path
    """The file. In a journal, relative to the journal."""
    correct: fields.Text | None = None
    """Accept rows that contradict the ledger, for this reason."""
    retract: fields.Text | None = None
    """Take back the rows that the file lists, for this reason. Each must be as it was imported."""

    def run(self, context: Context) -> Result:
        return self.with_mapping(context.files)._import(context)

    def _import(self, context: Context) -> Result:
        context.options = self.as_typed()
        if self.correct and self.retract:
            raise Refusal(
                Code.BAD_VALUE, "A file either corrects rows or retracts them.", "Give --correct or --retract."
            )
        sheets = context.files.read(self.file, self.options, context.progress)
        sheet = next(sheets)
        context.notes += [f"{sheet.name}: {note}" for note in sheet.notes]
        kind = file_kinds()[sheet.kind]
        self._require_authority(context, kind)
        sheets = with_ids_checked(context, kind, chain([sheet], sheets), self.options.distinct, bool(self.retract))
        if not context.request.dry_run:
            return self._take(context, kind, sheets)
        preview = Preview(kind, sheet, context.options)
        result = self._take(context, kind, preview.watching(sheets))
        return replace(result, preview=preview.content())

    def _require_authority(self, context: Context, kind: FileKind) -> None:
        require_role(context, f"importing {kind.name}", kind.roles, None)

    def _take(self, context: Context, kind: FileKind, sheets: Iterator[Sheet]) -> Result:
        sheet = next(sheets)
        if self.retract:
            return self._retract(context, kind, sheet, sheets)
        loading = Loading(context, sheet, self.correct)
        _load(kind, loading, chain([sheet], sheets))
        message = loading.finish()
        if loading.corrected:
            context.notes.append(
                f"{sheet.name}: `clearledger show due` lists any decision that this leaves out of date."
            )
        return Result(message)

    def _retract(self, context: Context, kind: FileKind, sheet: Sheet, more: Iterable[Sheet]) -> Result:
        # The loader's notes are about importing, so they go to a context that is thrown away.
        retracting = Retracting(replace(context, notes=[]), sheet, kind.event)
        _load(kind, retracting, chain([sheet], more))
        retractions = retracting.retractions()
        if not retractions:
            return Result(f"{sheet.name}: its rows are retracted already.")
        for each in retractions:
            require_authority(context, context.log.entry(each.position))
        before = DueBefore.of(context)
        context.record(*retractions, reason=self.retract, source=str(Source(sheet.name, sheet.digest)))
        require_consistent(context, retractions)
        message = f"{sheet.name}: {count(retracting.rows, 'row')} of {kind.name} retracted."
        return Result(message, before.report_changes(context))


class ImportAmongOthers(Import):
    """One of several files that share their options, so that it need not have every column which they name."""

    @property
    def options(self) -> ReadOptions:
        return replace(super().options, among_others=True)


def _load(kind: FileKind, loading: Loading, sheets: Iterable[Sheet]) -> None:
    for sheet in sheets:
        loading.sheet = sheet
        loading.rows += len(sheet)
        kind.load(loading)
