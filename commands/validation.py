"""Checking what a person gave against a command's or a question's fields."""

from collections.abc import Mapping
from typing import TypeVar

from pydantic import ValidationError

from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.model import Model, problems_in
from clearledger.domain.values.wording import listing

M = TypeVar("M", bound=Model)


def validated(model: type[M], name: str, values: Mapping[str, object], subject: str | None = None) -> M:
    """Builds the model from the values that are not None, or refuses with every field's problem.

    The refusal names the command, unless `subject` gives other words for it to start with.
    """
    try:
        return model.model_validate({key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        details = []
        for field, problem in problems_in(error):
            detail = f"{field}: {problem}."
            if field not in model.model_fields:
                detail += suggestion(field, model.model_fields)
            details.append(detail)
        subject = subject or f"`{name}`"
        fix = f"Correct it. The fields are {listing(model.model_fields)}."
        raise Refusal(Code.BAD_VALUE, f"{subject} was given something that it cannot use.", fix, details) from None
