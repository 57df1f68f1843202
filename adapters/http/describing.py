"""The OpenAPI description of a route, from the same models that check its input."""

from collections.abc import Iterable
from inspect import cleandoc
from typing import Any

from clearledger.adapters.api.field_help import help_of
from clearledger.adapters.http.problems import MEDIA_TYPE
from clearledger.commands.fields import placeholder
from clearledger.domain.refusal import Code
from clearledger.domain.values.model import Model

Fields = dict[str, type[Model]]
"""Each field's name, with the model that has it."""
_TEXT = {"type": "string"}
FILE = {"type": "string", "format": "binary"}
COMPONENTS = {
    "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    "schemas": {
        "Problem": {
            "type": "object",
            "properties": {
                **dict.fromkeys(("type", "title", "detail", "fix"), _TEXT),
                "status": {"type": "integer"},
                "code": {"type": "string", "enum": [str(code) for code in Code]},
                "details": {"type": "array", "items": _TEXT},
            },
        }
    },
}
_REFUSED = {"description": "A refusal.", "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}}
_IDEMPOTENCY = {"name": "Idempotency-Key", "in": "header", "schema": _TEXT, "description": "Makes a retry safe."}


def fields_of(*models: type[Model], only: Iterable[str] | None = None) -> Fields:
    found = {name: model for model in models for name in model.model_fields}
    return found if only is None else {name: found[name] for name in only}


def _schema(name: str, model: type[Model]) -> dict[str, Any]:
    """Amounts are text, so that no digit is lost on the way."""
    shape = placeholder(model.model_fields[name])
    about = {"description": help_of(model, name)}
    if not shape or shape == "N":
        return {"type": "integer" if shape else "boolean", **about}
    if "|" in shape and shape.islower():
        return {**_TEXT, "enum": shape.split("|"), **about}
    return {**_TEXT, "title": shape, **about}


def described(
    about: str | None,
    tag: str,
    *,
    query: Fields | None = None,
    body: Fields | None = None,
    upload: dict[str, Any] | None = None,
    path: dict[str, str] | None = None,
    columns: Iterable[str] = (),
    keyed: bool = False,
) -> dict[str, Any]:
    """The arguments that give a route its entry."""
    text = cleandoc(about or "")
    parameters = [
        {
            "name": name,
            "in": "query",
            "required": model.model_fields[name].is_required(),
            "schema": _schema(name, model),
        }
        for name, model in (query or {}).items()
    ]
    parameters += [
        {"name": n, "in": "path", "required": True, "schema": _TEXT, "description": d} for n, d in (path or {}).items()
    ]
    answered: dict[str, Any] = {"type": "object"}
    if columns:
        answered["properties"] = {"rows": {"type": "array", "items": {"properties": {name: {} for name in columns}}}}
    extra: dict[str, Any] = {
        "parameters": [*parameters, _IDEMPOTENCY] if keyed else parameters,
        "security": [{"token": []}],
        "responses": {"200": {"content": {"application/json": {"schema": answered}}}, "default": _REFUSED},
    }
    if body is not None:
        schema = {
            "type": "object",
            "properties": {name: _schema(name, model) for name, model in body.items()}
            | ({"file": upload} if upload else {}),
            "required": [name for name, model in body.items() if model.model_fields[name].is_required()],
            "additionalProperties": False,
        }
        extra["requestBody"] = {
            "content": {"multipart/form-data" if upload else "application/json": {"schema": schema}}
        }
    return {"summary": text.partition("\n")[0], "description": text, "tags": [tag], "openapi_extra": extra}
