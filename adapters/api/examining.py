"""What an examiner asks of a whole period. None of it changes the ledger."""

from collections.abc import Mapping
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from clearledger.adapters.api.handle import File, Handle, When, about, for_long_work, root_at, stamp
from clearledger.adapters.api.questions import (
    ControlsQuestion,
    DisclosureQuestion,
    Key,
    SampleQuestion,
    SqlQuestion,
    TimelineQuestion,
    ViewFilters,
)
from clearledger.adapters.output.answers import Answer, Document
from clearledger.commands.outcome import Outcome
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count
from clearledger.projections.audit.views import view_named
from clearledger.projections.clock.warning import clock_notes
from clearledger.projections.moment import moment_in


def _checked(question: str, filters: Mapping[str, object]) -> dict[str, str]:
    return validated(ViewFilters, question, filters).model_dump(mode="json", exclude_none=True)


class Examining(Handle):
    def controls(self, **options: object) -> Document:
        """The report of a period's controls, with the options of `clearledger controls`. See `passed`."""
        from clearledger.projections.audit.controls_report import controls_report

        asked = validated(ControlsQuestion, "controls", options)
        filters = asked.model_dump(mode="json", exclude={"as_of", "known_at"}, exclude_none=True)
        with self._store.reading() as log:
            moment = moment_in(for_long_work(log), datetime.now(UTC), asked.as_of, asked.known_at)
            return Document.of(controls_report(moment, filters, about(moment) | {"root": root_at(log, moment)}))

    def sample(
        self,
        view: str,
        *,
        size: int | str,
        seed: int | str,
        by: str | None = None,
        as_of: When = None,
        known_at: When | int = None,
        restated: bool = False,
        evidence: File | None = None,
        key: File | None = None,
        **filters: object,
    ) -> Answer:
        """Rows drawn at random, or in proportion to the column `by`. Its `about` describes the population."""
        from clearledger.projections.audit.sample import draw

        chosen = view_named(view)
        options = {"size": size, "seed": seed, "by": by, "as_of": as_of, "known_at": known_at, "restated": restated}
        asked = validated(SampleQuestion, "sample", options)
        wanted = _checked("sample", filters)
        if key and not evidence:
            raise Refusal(Code.BAD_VALUE, "A key signs the evidence for a sample.", "Give --evidence FOLDER too.")
        with self._store.reading() as log:
            moment = moment_in(log, datetime.now(UTC), asked.as_of, asked.known_at, asked.restated)
            drawn = draw(chosen, moment, wanted, asked.size, asked.seed, asked.by)
            root = root_at(log, moment)
            notes = (*drawn.notes, f"The ledger's root at this position is {root}", *clock_notes(moment))
            population = {"population": drawn.population, "total": drawn.total, "total_of": drawn.column}
            described = {"seed": asked.seed, "by": asked.by, **population, "root": root}
            answer = Answer(*stamp(moment), chosen.columns, drawn.rows, notes, asked.restated, about=described)
            if evidence:
                from clearledger.adapters.audit import keys, sample_evidence

                private = keys.private_key(Path(key)) if key else None
                sample_evidence.write_evidence(log, moment, chosen, answer, Path(evidence), private, self._progress)
            return answer

    def timeline(self, view: str, key: str = "", **options: object) -> Answer:
        """Each value of record that one row of a view has had, over both times, and why it changed."""
        from clearledger.projections.audit.timeline import timeline, timeline_columns

        chosen = view_named(view)
        key = validated(Key, "timeline", {"key": key.strip() or None}).key or ""
        asked = validated(TimelineQuestion, "timeline", options)
        with self._store.reading() as log:
            moment = moment_in(for_long_work(log), datetime.now(UTC), None, asked.known_at)
            months = asked.from_month, asked.to_month
            rows = timeline(chosen, moment, key, months, lambda: self._progress("Following the figure", 0, None))
            return Answer(*stamp(moment), timeline_columns(chosen), rows, clock_notes(moment))

    def query(self, sql: str, *, as_of: When = None, known_at: When | int = None, restated: bool = False) -> Answer:
        """The result of one SELECT statement over the views, the facts and the tables of both times."""
        from clearledger.adapters.sql.query import run_query

        asked = validated(
            SqlQuestion, "query", {"sql": sql, "as_of": as_of, "known_at": known_at, "restated": restated}
        )
        with self._moment(asked, asked.restated) as moment:
            found = run_query(moment, asked.sql, partial(_checked, "query"), self._progress)
            return Answer(
                *stamp(moment), found.columns, found.rows, (*found.notes, *clock_notes(moment)), asked.restated
            )

    def disclose(self, quarter: str, folder: File, *, name: str, known_at: When | int = None) -> Outcome:
        """Writes a quarter's disclosure files into the folder. The notes list what is left empty."""
        from clearledger.adapters.audit.disclosure import disclosure_files
        from clearledger.adapters.output.folders import write_into

        asked = validated(DisclosureQuestion, "disclose", {"quarter": quarter, "name": name, "known_at": known_at})
        with self._store.reading() as log:
            moment = moment_in(log, datetime.now(UTC), None, asked.known_at)
            source = about(moment) | {"root": root_at(log, moment)}
            files, notes = disclosure_files(moment, str(asked.quarter), asked.name, source)
        write_into(Path(folder), files)
        rows = tuple({"file": file} for file in files)
        return Outcome("disclose", f"{count(len(files), 'file')} written to {folder}.", rows=rows, notes=tuple(notes))
