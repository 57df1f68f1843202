"""Questions. None of them changes the ledger. Each loads what only it needs, so that `show` does not wait for it."""

import os
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from clearledger.adapters.api.handle import File, Handle, When, about, root_at, stamp
from clearledger.adapters.api.questions import (
    DiffQuestion,
    EventQuestion,
    HistoryQuestion,
    Key,
    ReportQuestion,
    StatementQuestion,
    Times,
    ViewFilters,
    ViewQuestion,
)
from clearledger.adapters.output.answers import Answer, Document, Explanation, with_frames
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text, end_of
from clearledger.projections.audit.views import view_named
from clearledger.projections.clock.warning import clock_notes, redating_notes
from clearledger.projections.moment import Moment, moment_in
from clearledger.projections.net_log import NetLog
from clearledger.projections.view import Filters, Row, View

if TYPE_CHECKING:
    from clearledger.projections.audit.member_scope import MemberScope


class Queries(Handle):
    def _member_scope(self, member: str, moment: Moment) -> "MemberScope":
        from clearledger.projections.audit.member_scope import MemberScope

        if moment.clock:
            return MemberScope(member, moment)
        with self._moment(Times()) as now:
            return MemberScope(member, moment, now.facts.accounts)

    def show(
        self, view: str, *, as_of: When = None, known_at: When | int = None, restated: bool = False, **filters: object
    ) -> Answer:
        """A view's rows. Money and quantities are `Decimal`."""
        chosen = view_named(view)
        asked = validated(ViewQuestion, "show", {"as_of": as_of, "known_at": known_at, "restated": restated})
        wanted = validated(ViewFilters, "show", filters).model_dump(mode="json", exclude_none=True)
        with self._moment(asked, asked.restated, chosen.is_of_a_period) as moment:
            if self._member:
                found = self._member_scope(self._member, moment).answer(chosen, wanted)
            else:
                found = chosen.answer(moment, wanted)
            notes = (*found.notes, *clock_notes(moment))
            return Answer(*stamp(moment), chosen.columns, found.rows, notes, asked.restated)

    def convert(self, positions: File, *, from_date: When, to_date: When, **options: object) -> Answer:
        """A file of positions on one day, as the contracts that they are on another. It records nothing."""
        from clearledger.adapters.api.conversion_question import ConversionQuestion
        from clearledger.adapters.files.reader import LocalFiles
        from clearledger.commands.contracts.positions_file import POSITIONS, converted

        asked = validated(ConversionQuestion, "convert", {**options, "from_date": from_date, "to_date": to_date})
        asked = asked.with_mapping(self._files)
        (sheet,) = LocalFiles(kinds=[POSITIONS]).read(os.fspath(positions), asked.options, self._progress)
        with self._store.reading() as log:
            moment = moment_in(log, datetime.now(UTC), end_of(asked.to_date), asked.known_at, asked.restated)
            columns, rows, notes, headings = converted(sheet, moment, asked.from_date, asked.to_date)
            return Answer(*stamp(moment), columns, rows, notes, asked.restated, headings)

    def explain(
        self, view: str, key: str = "", *, as_of: When = None, known_at: When | int = None, restated: bool = False
    ) -> Explanation:
        """The working behind one row of a view."""
        from clearledger.projections.audit.sources import explanation

        chosen = view_named(view)
        key = validated(Key, "explain", {"key": key.strip() or None}).key or ""
        if chosen.key and not key and not self._member:
            raise Refusal(Code.BAD_VALUE, f"The {view} view has many rows.", f"Name {chosen.key}.")
        asked = validated(ViewQuestion, "explain", {"as_of": as_of, "known_at": known_at, "restated": restated})
        with self._moment(asked, asked.restated, chosen.is_of_a_period) as moment:
            if self._member:
                working = self._member_scope(self._member, moment).explain(chosen, key)
            else:
                working = explanation(chosen, moment, key)
            return Explanation(*stamp(moment), working, asked.restated, clock_notes(moment))

    def statement(self, member: str, month: str, *, known_at: When | int = None) -> Document:
        """A member's requirement from the opening of a month, through each cause, to its close."""
        from clearledger.projections.audit.member_scope import not_for_members
        from clearledger.projections.requirements.statement import Statement

        asked = validated(StatementQuestion, "statement", {"member": member, "month": month, "known_at": known_at})
        if self._member not in (None, asked.member):
            raise not_for_members("Another member's data")

        def rows(view: View, moment: Moment, filters: Filters) -> list[Row]:
            if self._member:
                return self._member_scope(self._member, moment).answer(view, filters).rows
            return view.answer(moment, filters).rows

        with self._store.reading() as log:
            moment = moment_in(log, datetime.now(UTC), None, asked.known_at)
            where = {name: value for name, value in about(moment).items() if name != "as_of"}
            return Document.of(Statement(moment, asked.member, asked.month, rows).document(where))

    def history(self, **filters: object) -> Answer:
        """Events in log order, with the filters of `clearledger history`."""
        from clearledger.projections.audit import history

        asked = validated(HistoryQuestion, "history", filters)
        with self._moment(asked) as moment:
            wanted = history.HistoryFilters(**{n: value for n, value in asked if value is not None and n != "known_at"})
            rows = (
                self._member_scope(self._member, moment).history(wanted)
                if self._member
                else history.history(moment.facts, wanted)
            )
            return Answer(*stamp(moment), history.COLUMNS, rows, clock_notes(moment))

    def diff(self, view: str, **options: object) -> Document:
        """What changed in a view from one point to another, with the options of `clearledger diff`."""
        from clearledger.projections.audit.diff import changes

        chosen = view_named(view)
        points = {name: value for name, value in options.items() if name in DiffQuestion.model_fields}
        asked = validated(DiffQuestion, "diff", points)
        others = {name: value for name, value in options.items() if name not in points}
        filters = validated(ViewFilters, "diff", others)
        if asked.from_as_of is None and asked.from_known_at is None:
            raise Refusal(Code.BAD_VALUE, "A difference needs a first point.", "Give --from-as-of or --from-known-at.")
        with self._store.reading() as log:
            now = datetime.now(UTC)
            second = moment_in(log, now, asked.as_of, asked.known_at, asked.restated)
            known = second.log.position if asked.from_known_at is None else asked.from_known_at
            first = moment_in(log, now, asked.from_as_of or second.as_of, known, asked.restated)
            tables = changes(chosen, first, second, filters.model_dump(mode="json", exclude_none=True))
            where = about(first, "from_") | about(second) | {"restated": asked.restated}
            return Document(f"Changes in {view}", where, with_frames(tables))

    def event(
        self, position: int, *, member: str | None = None, account: str | None = None, full: bool = False
    ) -> Document:
        """One event in full, with the figures before and after it. Very many changes are summarised, unless `full`."""
        from clearledger.projections.audit.event import event_tables, summary_notes

        asked = validated(EventQuestion, "event", {"member": member, "account": account, "full": full})
        whose = asked.model_dump(exclude={"full"}, exclude_none=True)
        with self._store.reading() as log:
            tables = event_tables(NetLog.over(log, resets_before=position + 1), position, whose, asked.full)
            notes = redating_notes(log, position) + summary_notes(tables)
            return Document(f"Position {position}", {"position": position}, with_frames(tables), notes)

    def report(self, **options: object) -> Document:
        """Every view at one moment."""
        from clearledger.projections.audit.state import state_at

        asked = validated(ReportQuestion, "report", options)
        with self._store.reading() as log:
            moment = moment_in(log, datetime.now(UTC), asked.as_of, asked.known_at, asked.restated)
            tables, notes = state_at(moment, asked.views)
            notes += clock_notes(moment)
            root = root_at(log, moment)
        title = f"The ledger as of {clock_text(moment.as_of)}"
        if asked.restated:
            title += ", restated"
        where = about(moment) | {"restated": asked.restated, "root": root}
        return Document(title, where, with_frames(tables), tuple(notes))
