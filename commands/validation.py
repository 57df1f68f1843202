"""Checking what a person gave against a command's or a question's fields."""

from collections.abc import Mapping
from typing import TypeVar

from pydantic import ValidationError

from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.model import Model, problems_in
from clearledger.domain.values.wording import listing

M = TypeVar("M", bound=Model)


def validated(model: type[M], name: str, values: Mapping[str, object]) -> M:
    try:
        return model.model_validate({key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        details = [
            f"{field}: {problem}." + ("" if field in model.model_fields else suggestion(field, model.model_fields))
            for field, problem in problems_in(error)
        ]
        fix = f"Correct it. The fields are {listing(model.model_fields)}."
        raise Refusal(Code.BAD_VALUE, f"`{name}` was given something that it cannot use.", fix, details) from None
