"""Answers, explanations and outcomes as reports."""

import re
from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import Any

from clearledger.adapters.output.answers import Answer, Explanation
from clearledger.adapters.output.previews import preview_lines
from clearledger.adapters.output.report import Report
from clearledger.adapters.output.text import depth_of, heading, position_ranges, table, tree
from clearledger.adapters.output.values import printable, to_text
from clearledger.commands.outcome import Outcome
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step
from clearledger.projections.document import Document, Table
from clearledger.projections.schema import COUNT, MIXED, TEXT, Schema, types_of
from clearledger.projections.view import Row

MOST_PREVIEWED = 20
MOST_LISTED = 60
WIDTH = 110
OUTCOME_COLUMNS = Schema.of(command=TEXT, message=TEXT, events=COUNT)
_STEP_COLUMNS = Schema.of(level=COUNT, label=TEXT, value=MIXED, clause=TEXT, version=TEXT, positions=TEXT)


def _stamp(answer: Answer | Explanation) -> dict[str, Any]:
    return {
        "as_of": answer.as_of,
        "known_at": answer.known_at,
        "position": answer.position,
        "restated": answer.restated,
    }


def _heading(title: str, answer: Answer | Explanation) -> list[str]:
    times = f"as of {clock_text(answer.as_of)}, known at {clock_text(answer.known_at)} Central"
    if answer.restated:
        title += ", restated,"
    return [f"{title} {times} (position {answer.position})", ""]


def _after_blank_line(lines: list[str]) -> list[str]:
    if not lines:
        return []
    return ["", *lines]


def answer_report(title: str, answer: Answer, brief: Sequence[str] = (), totals: Sequence[str] = ()) -> Report:
    types = {name: each for name, each in answer.types.items() if answer.headings.get(name, name) is not None}
    columns = Schema.of(**types)
    headings = {column: heading for column, heading in answer.headings.items() if heading is not None}

    def for_people() -> list[str]:
        rows = table(answer.rows, brief or columns, totals, headings)
        if answer.notes:
            return [*_heading(title, answer), *map(printable, answer.notes), *_after_blank_line(rows)]
        return _heading(title, answer) + (rows or ["Nothing to show."])

    tables = {"rows": Table(columns, answer.rows, totals=tuple(totals), headings=headings)}
    return Report(Document(title, _stamp(answer) | dict(answer.about), tables, answer.notes), for_people)


def explanation_report(explanation: Explanation, depth: int) -> Report:
    working = explanation.working

    def for_people() -> list[str]:
        lines = [*_heading("Working", explanation), *map(printable, explanation.notes), *tree(working, depth)]
        deepest = depth_of(working)
        if deepest > depth:
            lines += ["", f"For every input, add --depth {deepest}."]
        return lines

    tables = {"rows": steps_table(working)}
    document = Document("Working", _stamp(explanation), tables, explanation.notes)
    return Report(document, for_people, {"working": working})


def steps_table(working: Step) -> Table:
    return Table(_STEP_COLUMNS, list(_flattened(working, 0)))


def _flattened(step: Step, level: int) -> Iterator[Row]:
    yield {**vars(step), "level": level, "positions": " ".join(map(str, step.positions))}
    for each in step.steps:
        yield from _flattened(each, level + 1)


def outcome_line(outcome: Outcome) -> str:
    if not outcome.positions:
        ending = "Nothing new to record."
    elif outcome.dry_run:
        ending = f"Dry run: {count(len(outcome.positions), 'event')} would be recorded."
    else:
        ending = f"Recorded at {position_ranges(outcome.positions)}."
    return printable(f"{outcome.message} {ending}")


def outcome_report(outcome: Outcome) -> Report:
    columns = list(outcome.rows[0]) if outcome.rows else []

    def for_people() -> list[str]:
        preview = table(outcome.rows[:MOST_PREVIEWED], columns)
        more = len(outcome.rows) - MOST_PREVIEWED
        if more > 0:
            preview.append(f"and {more:,} more; --format csv gives them all.")
        return [outcome_line(outcome), *_after_blank_line(preview), *preview_lines(outcome.preview)]

    about = {name: getattr(outcome, name) for name in ("command", "message", "positions", "notes", "dry_run")}
    document = Document(
        outcome.command, about, {"rows": Table(Schema.of(**types_of(columns, outcome.rows)), outcome.rows)}
    )
    return Report(document, for_people, _with_previews(outcome.rows, [outcome]))


def outcomes_report(command: str, outcomes: Sequence[Outcome], dry_run: bool) -> Report:
    """Reports the import of several files, or the lines of a journal."""
    rows = [{"command": each.command, "message": each.message, "events": len(each.positions)} for each in outcomes]
    about = {
        "command": command,
        "positions": tuple(position for each in outcomes for position in each.positions),
        "notes": tuple(note for each in outcomes for note in each.notes),
        "dry_run": dry_run,
    }
    document = Document("Outcomes", about, {"rows": Table(OUTCOME_COLUMNS, rows)})

    def for_people() -> list[str]:
        return [line for each in outcomes for line in (outcome_line(each), *preview_lines(each.preview))]

    return Report(document, for_people, _with_previews(rows, outcomes))


def _with_previews(rows: Sequence[Row], outcomes: Sequence[Outcome]) -> dict[str, Any] | None:
    """What JSON holds for a dry run that read files."""
    previews = [each.preview for each in outcomes if each.preview]
    if not previews:
        return None
    return {"rows": rows, "previews": previews}


def _preview(shown: Table, most: int) -> list[str]:
    columns = shown.brief or shown.columns
    more = len(shown.rows) - most
    if more > 0:
        return [*table(shown.rows[:most], columns), f"and {more:,} more; --output FILE.xlsx gives them all."]
    return table(shown.rows, columns, shown.totals)


def _about_lines(document: Document) -> list[str]:
    """Says what a document was made from. A long value, such as a hash, is left to the other formats."""
    texts = {name: to_text(value) for name, value in document.about.items() if value and name != "proposal_text"}
    short = {name: text for name, text in texts.items() if len(text) < 50 and not _is_in(document.title, text)}
    first = {name.removeprefix("from_"): text for name, text in short.items() if name.startswith("from_")}
    rest = {name: text for name, text in short.items() if not name.startswith("from_")}
    if first:
        return [f"From: {_named_values(first)}", f"To:   {_named_values(rest)}"]
    line = _named_values(rest)
    return [line[:1].upper() + line[1:]]


def _is_in(title: str, text: str) -> bool:
    """As whole words, so that position 15 is not taken for the end of 2026-01-15."""
    return re.search(rf"(?<![\w:-]){re.escape(text)}(?![\w:-])", title) is not None


def _named_values(texts: dict[str, str]) -> str:
    return ", ".join(f"{heading(name).lower()} {text}" for name, text in texts.items())


def _table_lines(document: Document, most: int) -> Iterator[str]:
    """Lays out each table that is not detail. Among several named tables, an empty one is left out."""
    named = "rows" not in document.tables
    shown = {name: each for name, each in document.tables.items() if not each.detail}
    for name, each in shown.items():
        if not each.rows and len(shown) > 1 and (named or each.only_if_any):
            continue
        yield ""
        if named and each.caption:
            yield f"{heading(name)}. {each.caption}"
        elif named:
            yield heading(name)
        elif each.caption:
            yield each.caption
        yield from _preview(each, most) or ["Nothing to show."]


def document_report(document: Document, most: int = MOST_LISTED, main: str = "rows") -> Report:
    def for_people() -> list[str]:
        lines = [printable(line) for line in (document.title, *_about_lines(document)) if line]
        lines += _after_blank_line(wrap(printable(" ".join(document.finding)), WIDTH))
        lines.extend(_table_lines(document, most))
        notes = []
        for note in document.notes:
            notes += wrap(printable(note), WIDTH, subsequent_indent="  ")
        return lines + _after_blank_line(notes)

    return Report(document, for_people, main=main)


def main_table(document: Document) -> str:
    """The one that CSV holds."""
    for name in ("summary", "readings", "exceptions", "lines"):
        if name in document.tables and not document.tables[name].detail:
            return name
    return "rows"


def verdict_report(verdict: Document) -> Report:
    findings = _preview(verdict.tables["rows"], MOST_LISTED)
    return Report(verdict, lambda: [printable(verdict.title), *_after_blank_line(findings)])


def report_of(result: Answer | Explanation | Document | Outcome) -> Report:
    match result:
        case Answer():
            return answer_report("Rows", result)
        case Explanation():
            return explanation_report(result, depth_of(result.working))
        case Document():
            return document_report(result, main=main_table(result))
        case Outcome():
            return outcome_report(result)
    cause = f"A {type(result).__name__} cannot be saved."
    raise Refusal(Code.BAD_VALUE, cause, "Give an Answer, an Explanation, a Document or an Outcome.")
