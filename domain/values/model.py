"""The base of every stored or validated value, and the field types they share."""

from datetime import UTC, date, datetime
from fractions import Fraction
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, GetPydanticSchema, ValidationError
from pydantic_core import core_schema

from clearledger.domain.values.numbers import shown, stored_number


class Model(BaseModel):
    # Building is deferred, so that a run pays only for the models it uses.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def _exact_text(value: Fraction) -> str:
    decimal = shown(value, 20)
    return f"{decimal:f}" if Fraction(decimal) == value else str(value)


def _exact(value: object) -> Fraction:
    if isinstance(value, Fraction):
        return value
    text = str(value)
    try:
        return Fraction(text if "/" in text else stored_number(text))
    except (ValueError, ArithmeticError):
        raise ValueError(f"{value!r} is not a number") from None


# Schemas are named outright: under freezegun `date` is a class that pydantic does not know.
Day = Annotated[date, GetPydanticSchema(lambda *_: core_schema.date_schema())]
Instant = Annotated[
    datetime,
    GetPydanticSchema(lambda *_: core_schema.datetime_schema(tz_constraint="aware")),
    AfterValidator(lambda instant: instant.astimezone(UTC)),
]
# Stored as a decimal where that is exact, otherwise as `1/3`.
Ratio = Annotated[
    Fraction,
    GetPydanticSchema(
        lambda *_: core_schema.no_info_plain_validator_function(
            _exact,
            serialization=core_schema.plain_serializer_function_ser_schema(_exact_text, when_used="json"),
        )
    ),
]


def problems_in(error: ValidationError) -> list[tuple[str, str]]:
    """Each field at fault, with its problem in plain words."""
    plain = {"missing": "is missing", "extra_forbidden": "is not a known field"}
    problems = []
    for problem in error.errors():
        field = ".".join(str(part) for part in problem["loc"])
        message = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
        problems.append((field, plain.get(problem["type"], message)))
    return problems
