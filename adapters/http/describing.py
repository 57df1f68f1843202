"""The OpenAPI description of a route, from the same models that check its input."""

from collections.abc import Iterable
from inspect import cleandoc
from typing import Any

from clearledger.adapters.api.field_help import help_of
from clearledger.adapters.http.problems import MEDIA_TYPE
from clearledger.commands.fields import find_placeholder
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
    if only is None:
        return found
    return {name: found[name] for name in only}


def _schema(name: str, model: type[Model]) -> dict[str, Any]:
    """Returns a field's JSON schema. Amounts are text, so that no digit is lost on the way."""
    placeholder = find_placeholder(model.model_fields[name])
    description = help_of(model, name)
    if placeholder is None:
        return {"type": "boolean", "description": description}
    if name == "mapping":
        return {**FILE, "description": "A TOML file of options for reading. Those given beside it override it."}
    if placeholder.repeated:
        return {"type": "array", "items": _TEXT, "title": placeholder.text, "description": description}
    if placeholder.is_integer:
        return {"type": "integer", "description": description}
    if placeholder.choices:
        return {"type": "string", "enum": list(placeholder.choices), "description": description}
    return {"type": "string", "title": placeholder.text, "description": description}


def _request_body(body: Fields, upload: dict[str, Any] | None) -> dict[str, Any]:
    properties = {name: _schema(name, model) for name, model in body.items()}
    media_type = "application/json"
    if upload:
        properties["file"] = upload
        media_type = "multipart/form-data"
    schema = {
        "type": "object",
        "properties": properties,
        "required": [name for name, model in body.items() if model.model_fields[name].is_required()],
        "additionalProperties": False,
    }
    return {"content": {media_type: {"schema": schema}}}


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
    """Returns the arguments for a route's decorator that describe it in OpenAPI.

    `keyed` says that the route takes an Idempotency-Key header.
    """
    text = cleandoc(about or "")
    parameters: list[dict[str, Any]] = [
        {
            "name": name,
            "in": "query",
            "required": model.model_fields[name].is_required(),
            "schema": _schema(name, model),
        }
        for name, model in (query or {}).items()
    ]
    for name, description in (path or {}).items():
        parameters.append({"name": name, "in": "path", "required": True, "schema": _TEXT, "description": description})
    if keyed:
        parameters.append(_IDEMPOTENCY)
    answered: dict[str, Any] = {"type": "object"}
    if columns:
        answered["properties"] = {"rows": {"type": "array", "items": {"properties": {name: {} for name in columns}}}}
    extra: dict[str, Any] = {
        "parameters": parameters,
        "security": [{"token": []}],
        "responses": {"200": {"content": {"application/json": {"schema": answered}}}, "default": _REFUSED},
    }
    if body is not None:
        extra["requestBody"] = _request_body(body, upload)
    return {"summary": text.partition("\n")[0], "description": text, "tags": [tag], "openapi_extra": extra}
