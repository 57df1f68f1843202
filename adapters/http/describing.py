"""The OpenAPI description of a route, from the models that check its input and the columns of its answer."""

from collections.abc import Iterable, Mapping
from inspect import cleandoc
from typing import Any

from fastapi import Response

from clearledger.adapters.api.field_help import help_of
from clearledger.adapters.http.exchange import MEDIA_TYPES
from clearledger.adapters.http.json_schemas import JsonSchema, named
from clearledger.adapters.http.problems import MEDIA_TYPE
from clearledger.commands.fields import find_placeholder
from clearledger.domain.values.model import Model

Fields = dict[str, type[Model]]
"""Each field's name, with the model that has it."""
_TEXT = {"type": "string"}
FILE = {"type": "string", "format": "binary"}
_REFUSED = {"description": "A refusal.", "content": {MEDIA_TYPE: {"schema": named("Problem")}}}
_IDEMPOTENCY = {"name": "Idempotency-Key", "in": "header", "schema": _TEXT, "description": "Makes a retry safe."}


Content = Mapping[str, JsonSchema]
"""The schema of a response in each of its media types."""
ZIP_FILE = {"application/zip": FILE}
PLAIN_TEXT = {"text/plain": _TEXT}


def in_json(name: str) -> Content:
    """A response that is one of `response_schemas`."""
    return {"application/json": named(name)}


def in_any_format(name: str) -> Content:
    """The same, or the download that `format` asks for."""
    content = dict(in_json(name))
    for media_type in MEDIA_TYPES.values():
        bare = media_type.partition(";")[0]
        content.setdefault(bare, _TEXT if bare.startswith("text/") else FILE)
    return content


def components() -> dict[str, Any]:
    from clearledger.adapters.http.response_schemas import response_schemas

    return {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}, "schemas": response_schemas()}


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
    required = [name for name, model in body.items() if model.model_fields[name].is_required()]
    media_type = "application/json"
    if upload:
        properties["file"] = upload
        required = list(dict.fromkeys([*required, "file"]))
        media_type = "multipart/form-data"
    schema = {
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }
    return {"required": bool(required), "content": {media_type: {"schema": schema}}}


def described(
    about: str | None,
    tag: str,
    answer: Content,
    *,
    query: Fields | None = None,
    body: Fields | None = None,
    upload: dict[str, Any] | None = None,
    path: dict[str, str] | None = None,
    keyed: bool = False,
    needs_token: bool = True,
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
        schema = {"type": "integer"} if name == "position" else _TEXT
        parameters.append({"name": name, "in": "path", "required": True, "schema": schema, "description": description})
    if keyed:
        parameters.append(_IDEMPOTENCY)
    answered = {"content": {media_type: {"schema": schema} for media_type, schema in answer.items()}}
    extra: dict[str, Any] = {
        "parameters": parameters,
        "security": [{"token": []}] if needs_token else [],
        "responses": {"200": answered, "default": _REFUSED},
    }
    if body is not None:
        extra["requestBody"] = _request_body(body, upload)
    return {
        "summary": text.partition("\n")[0],
        "description": text,
        "tags": [tag],
        # With its default class, FastAPI would declare JSON on every route.
        "response_class": Response,
        "openapi_extra": extra,
    }
