"""Lays files of corrected or imagined facts over a ledger, for the proposed side of a study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain

from clearledger.commands.command import Result
from clearledger.commands.context import Context, Files, NetWriter, Progress, Request, StoredWriter
from clearledger.commands.import_file import ImportAmongOthers
from clearledger.commands.imports.loading import FileKind
from clearledger.commands.replay.declaration import OtherFacts
from clearledger.commands.sheets.sheet import Sheet
from clearledger.commands.subjects import all_groups
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import Month, day_of
from clearledger.projections.facts import Facts
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.view import Row

REASON = "Supposed for a replay"


class Supposed(ImportAmongOthers):
    """An import that is never recorded, and so needs no role."""

    def _require_authority(self, context: Context, kind: FileKind) -> None:
        pass

    def _take(self, context: Context, kind: FileKind, sheets: Iterator[Sheet]) -> Result:
        sheet = next(sheets)
        for group in all_groups():
            if kind in group.files and group.replay and not group.replay.takes_other_facts:
                cause = f"{sheet.name} is a file of {kind.name}, which a replay cannot lay over the ledger."
                raise Refusal(Code.BAD_FILE, cause, "Try it with `clearledger import --dry-run`.")
        message = super()._take(context, kind, chain([sheet], sheets)).message
        what = " ".join([message.removeprefix(f"{sheet.name}: "), *(f"Note: {note}" for note in sheet.notes)])
        row = {"file": sheet.name, "kind": kind.name, "what": what, "events": len(context.positions)}
        return Result(message, [row | {"sha256": sheet.digest}])


@dataclass(frozen=True)
class Supposer:
    writer: StoredWriter
    """It must be that of a dry run, at the moment's position."""
    files: Files
    progress: Progress
    clock: datetime

    def other_facts(self, moment: Moment, imports: Sequence[Supposed]) -> OtherFacts:
        rows: list[Row] = []
        request = Request("replay", "replay", self.clock)
        for each in imports:
            rows += each.run(Context(NetWriter(self.writer), self.files, self.progress, request, each.name)).rows
        log = NetWriter(self.writer).log
        added = log.index_entries(Search(after=moment.log.position))
        since = min((Month.of(day_of(each.effective)) for each in added), default=None)
        return OtherFacts(replace(moment, facts=Facts(log)), since, rows)
