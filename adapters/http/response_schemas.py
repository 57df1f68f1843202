"""The schema of each JSON response, by name. Rows follow from the declarations of their views and tables."""

from collections.abc import Mapping
from functools import cache

from clearledger.adapters.audit.findings import FINDING_COLUMNS
from clearledger.adapters.http.json_schemas import JsonSchema, list_of, named, object_of, or_null, row_of, title_of
from clearledger.adapters.output.reports import OUTCOME_COLUMNS
from clearledger.commands.study import study_columns
from clearledger.domain.refusal import Code
from clearledger.projections.audit import diff, effects, event, following, history
from clearledger.projections.audit.timeline import has_timeline, timeline_columns
from clearledger.projections.audit.views import all_views
from clearledger.projections.requirements import statement
from clearledger.projections.schema import (
    COUNT,
    FLAG,
    MONEY,
    MONTH,
    OBJECT,
    POSITION,
    POSITIONS,
    QUANTITY,
    TEXT,
    TIME,
    ColumnType,
    Schema,
)

Fields = Mapping[str, JsonSchema | ColumnType]
_POINT = {"as_of": TIME, "known_at": TIME, "position": POSITION}
_STAMP = {**_POINT, "restated": FLAG}
_NOTES = list_of(TEXT)
_NEXT = or_null(TEXT) | {"description": "The address of the next page, if there is one."}


@cache
def response_schemas() -> dict[str, JsonSchema]:
    return _views() | _workings() | _events() | _examination() | _study() | _commands() | _proofs() | _server()


def _rows(name: str) -> JsonSchema:
    return list_of(named(name))


def _document(fields: Fields, *optional: str) -> JsonSchema:
    """An answer to a question, which has `notes` only if there are some."""
    return object_of({**fields, "notes": _NOTES}, ("notes", *optional))


def _views() -> dict[str, JsonSchema]:
    schemas = {"DeliverablePart": row_of(Schema.of(type=TEXT, security=TEXT, quantity=QUANTITY, amount=MONEY))}
    for view in all_views().values():
        title = title_of(view.name)
        schemas[f"{title}Row"] = row_of(view.columns) | {"description": view.summary}
        schemas[f"{title}Page"] = _document({**_STAMP, "rows": _rows(f"{title}Row"), "total": COUNT, "next": _NEXT})
    tables = {name: _rows(f"{title_of(name)}Row") for name in all_views()}
    schemas["Report"] = _document({**_STAMP, "root": TEXT, **tables}, *tables)
    about: Fields = {"member": TEXT, "month": MONTH, "known_at": TIME, "position": POSITION, "finding": _NOTES}
    return schemas | {
        "StatementPart": row_of(statement.SUMMARY),
        "StatementLine": row_of(statement.LINES),
        "Statement": _document({**about, "requirement": _rows("StatementPart"), "lines": _rows("StatementLine")}),
    }


def _workings() -> dict[str, JsonSchema]:
    step: Fields = {
        "label": TEXT,
        "value": or_null(TEXT) | {"description": "A decimal number, or words."},
        "clause": or_null(TEXT),
        "version": or_null(TEXT),
        "positions": POSITIONS,
        "steps": list_of(named("Step")),
    }
    return {"Step": object_of(step), "Explanation": _document({**_STAMP, "working": named("Step")})}


def _events() -> dict[str, JsonSchema]:
    first_point = {f"from_{name}": column_type for name, column_type in _POINT.items()}
    events = _rows("HistoryRow")
    return {
        "HistoryRow": row_of(history.COLUMNS),
        "HistoryPage": _document({**_STAMP, "rows": events, "next": _NEXT}),
        "Event": row_of(following.COLUMNS),
        "EventPage": object_of({"position": POSITION, "rows": _rows("Event"), "next": _NEXT}),
        "Change": row_of(diff.COLUMNS),
        "Difference": _document({**first_point, **_STAMP, "rows": _rows("Change"), "events": events}),
        "EventEffect": row_of(effects.COLUMNS),
        "EventEffectSummary": row_of(effects.SUMMARY_COLUMNS),
        "EventField": row_of(event.FIELD_COLUMNS),
        "EventDetail": _document(
            {
                "position": POSITION,
                "event": events,
                "rows": _rows("EventEffect"),
                "summarised": _rows("EventEffectSummary"),
                "fields": _rows("EventField"),
            }
        ),
    }


def _examination() -> dict[str, JsonSchema]:
    schemas = {}
    amount = or_null(TEXT) | {"description": "A decimal number."}
    drawn: Fields = {"seed": TEXT, "by": or_null(TEXT), "population": COUNT, "total": amount, "total_of": or_null(TEXT)}
    for view in all_views().values():
        title = title_of(view.name)
        schemas[f"{title}Sample"] = _document({**_STAMP, **drawn, "root": TEXT, "rows": _rows(f"{title}Row")})
        if has_timeline(view):
            schemas[f"{title}Value"] = row_of(timeline_columns(view))
            schemas[f"{title}Timeline"] = _document({**_STAMP, "rows": _rows(f"{title}Value")})
    period: Fields = {"from": MONTH, "to": MONTH, **_POINT, "root": TEXT, "finding": _NOTES}
    tables = {"controls": _rows("ControlsRow"), "exceptions": _rows("ExceptionsRow")}
    return schemas | {
        "ControlsReport": _document({**period, **tables}),
        "QueryResult": _document({**_STAMP, "rows": list_of(OBJECT)}),
    }


def _study() -> dict[str, JsonSchema]:
    schemas = {}
    tables = {}
    for name, columns in study_columns().items():
        title = f"Study{title_of(name)}Row"
        schemas[title] = row_of(columns)
        tables[name] = _rows(title)
    about: Fields = {
        "name": TEXT,
        "from": MONTH,
        "to": MONTH,
        "known_at": TIME,
        "position": POSITION,
        "proposal": or_null(TEXT),
        "proposal_text": or_null(TEXT),
        "anonymised": FLAG,
        "finding": _NOTES,
        "sweep_option": TEXT,
        "limits_held": or_null(FLAG),
    }
    return schemas | {"Study": _document({**about, **tables}, "sweep_option", "anonymised", *tables)}


def _commands() -> dict[str, JsonSchema]:
    done: Fields = {"command": TEXT, "positions": POSITIONS, "notes": _NOTES, "dry_run": FLAG}
    outcome = {**done, "message": TEXT, "rows": list_of(OBJECT)}
    imported = {**done, "rows": _rows("ImportedFile"), "previews": _rows("FilePreview")}
    preview: Fields = {
        "file": TEXT,
        "kind": TEXT,
        "options": or_null(TEXT),
        "rows": COUNT,
        "columns": list_of(object_of({"header": TEXT, "field": or_null(TEXT), "read_as": TEXT})),
        "first_rows": list_of(OBJECT),
        "totals": OBJECT,
    }
    return {
        "Outcome": object_of(outcome),
        "IssuedToken": object_of({"token": TEXT, **outcome}),
        "ImportedFile": row_of(OUTCOME_COLUMNS),
        "FilePreview": object_of(preview),
        "ImportOutcome": object_of(imported, ["previews"]),
    }


def _proofs() -> dict[str, JsonSchema]:
    verdict: Fields = {"verified": FLAG, "message": TEXT, "position": POSITION, "root": TEXT, "decisions": COUNT}
    path = list_of(TEXT)
    stored: Fields = {"position": POSITION, "envelope": TEXT, "body": TEXT, "columns": TEXT, "proof": path}
    proof: Fields = {"format": TEXT, "checkpoint": TEXT, "event": named("ProvedEvent"), "earlier": TEXT, "proof": path}
    either = "An inclusion proof has `event`. A consistency proof has `earlier` and `proof`."
    return {
        "Finding": row_of(FINDING_COLUMNS),
        "Verdict": _document({**verdict, "rows": _rows("Finding")}),
        "ProvedEvent": object_of(stored, ["columns"]),
        "Proof": object_of(proof, ["event", "earlier", "proof"]) | {"description": either},
    }


def _server() -> dict[str, JsonSchema]:
    problem: Fields = {
        "type": TEXT,
        "title": TEXT,
        "status": COUNT,
        "detail": TEXT,
        "code": {"type": "string", "enum": [str(code) for code in Code]},
        "details": list_of(TEXT),
        "fix": TEXT,
    }
    return {"Health": object_of({"status": TEXT}), "Problem": object_of(problem)}
