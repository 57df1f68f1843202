"""A field's help is the docstring below it. Pydantic would read those for every model at start-up, which is slow."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise

from clearledger.domain.values.model import Model


@cache
def _field_docstrings(module: str) -> dict[tuple[str, str], str]:
    """Returns the docstring of each field in a module, by the names of its class and of the field."""
    found = {}
    for node in ast.parse(inspect.getsource(sys.modules[module])).body:
        if not isinstance(node, ast.ClassDef):
            continue
        for statement, following in pairwise(node.body):
            match statement, following:
                case ast.AnnAssign(ast.Name(field)), ast.Expr(ast.Constant(str(text))):
                    found[node.name, field] = inspect.cleandoc(text)
    return found


def help_of(model: type[Model], field: str) -> str:
    owner = next(each for each in model.__mro__ if field in inspect.get_annotations(each))
    return _field_docstrings(owner.__module__).get((owner.__name__, field), "")
