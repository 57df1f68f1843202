"""Reading requests and writing answers, the same way on every route."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import Request, Response
from pydantic import Field

from clearledger.adapters.files.json_object import parse_object
from clearledger.adapters.output.report import EXCEL_CSV, Report
from clearledger.adapters.output.values import json_text, to_text
from clearledger.commands import fields
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.model import Model
from clearledger.domain.values.wording import listing
from clearledger.projections.view import Row

PAGE_SIZE = 1000
LARGEST_PAGE = 10_000
Format = Literal["json", "csv", "excel-csv", "xlsx", "html", "parquet"]
MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html; charset=utf-8",
    "parquet": "application/vnd.apache.parquet",
}


class Output(Model):
    format: Annotated[Format, *fields.one_of(Format)] = "json"
    """Any but JSON is a download, with every row."""


class Paging(Output):
    page: fields.Count = 1
    """From 1. Follow `next`, which keeps to one position."""
    page_size: Annotated[int, Field(ge=1, le=LARGEST_PAGE), fields.INTEGER] = PAGE_SIZE
    """By default 1,000, and at most 10,000."""
    sort: fields.Id | None = None
    """A column. With `-` before it, largest first."""


class EventPaging(Model):
    limit: Annotated[int, Field(ge=1, le=LARGEST_PAGE), fields.INTEGER] = PAGE_SIZE
    """The most events in a page. By default 1,000, and at most 10,000."""


def query_of(request: Request) -> dict[str, Any]:
    """Returns the query's parameters. An empty one counts as not given, because forms send their empty fields."""
    given = [(name, value) for name, value in request.query_params.multi_items() if value.strip()]
    if len(dict(given)) < len(given):
        raise Refusal(Code.BAD_VALUE, "A parameter is given twice.", "Give each once.")
    return dict(given)


def taken(values: dict[str, Any], model: type[Model]) -> dict[str, Any]:
    """Removes the model's fields from `values`, and returns them."""
    return {name: values.pop(name) for name in model.model_fields if name in values}


def only(values: dict[str, Any], *models: type[Model]) -> dict[str, Any]:
    """Returns `values`, or refuses if any of them is not a field of one of the models."""
    known = [name for model in models for name in model.model_fields]
    unknown = sorted(values.keys() - set(known))
    if unknown:
        fix = f"The parameters are {listing(known)}." if known else "Leave it out."
        raise Refusal(Code.BAD_VALUE, f"There is no parameter {listing(unknown, most=5)} here.", fix)
    return values


def paging_of(values: dict[str, Any]) -> Paging:
    return validated(Paging, "page", taken(values, Paging))


def format_of(values: dict[str, Any]) -> str:
    return validated(Output, "format", taken(values, Output)).format


async def json_body(request: Request) -> dict[str, Any]:
    try:
        return parse_object((await request.body()).decode() or "{}")
    except ValueError as error:
        raise Refusal(Code.BAD_VALUE, f"The body is not a JSON object: {error}.", "Send one, in UTF-8.") from None


def sorted_rows(rows: Sequence[Row], columns: Sequence[str], sort: str | None) -> list[Row]:
    """Sorts by a column, or in reverse if `-` comes before its name. Empty cells come last either way."""
    if not sort:
        return list(rows)
    column = sort.removeprefix("-")
    if column not in columns:
        raise Refusal(Code.BAD_VALUE, f"There is no column {column} to sort by.", f"Use {listing(columns, 'or')}.")

    def key(row: Row) -> tuple[str, Any]:
        value = row[column]
        # A column may hold values of several types, which cannot be compared with one another.
        type_name = type(value).__name__
        if isinstance(value, list | dict):
            return type_name, to_text(value)
        return type_name, value

    filled = [row for row in rows if row[column] is not None]
    empty = [row for row in rows if row[column] is None]
    return sorted(filled, key=key, reverse=sort.startswith("-")) + empty


def as_json(content: Mapping[str, Any]) -> Response:
    return Response(json_text(content), media_type=MEDIA_TYPES["json"])


def answer(report: Report, form: str, name: str) -> Response:
    """Responds with the report as JSON, or in any other format as a download called `name`."""
    if form == "json":
        return as_json(report.content())
    stem = re.sub("[^a-z0-9-]", "-", name)
    suffix = "csv" if form == EXCEL_CSV else form
    headers = {"Content-Disposition": f'attachment; filename="{stem}.{suffix}"'}
    return Response(report.data(f".{suffix}", form), media_type=MEDIA_TYPES[suffix], headers=headers)


def with_rows(report: Report, rows: list[Row]) -> Report:
    table = replace(report.table, rows=rows)
    document = replace(report.document, tables={"rows": table})
    return replace(report, document=document)
