"""A field's help is the docstring below it. Pydantic would read those for every model at start-up, which is slow."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise

from clearledger.domain.values.model import Model


@cache
def _in_module(module: str) -> dict[tuple[str, str], str]:
    found = {}
    for node in ast.parse(inspect.getsource(sys.modules[module])).body:
        for pair in pairwise(node.body) if isinstance(node, ast.ClassDef) else ():
            match node, *pair:
                case ast.ClassDef(model), ast.AnnAssign(ast.Name(field)), ast.Expr(ast.Constant(str(text))):
                    found[model, field] = inspect.cleandoc(text)
    return found


def help_of(model: type[Model], field: str) -> str:
    owner = next(each for each in model.__mro__ if field in inspect.get_annotations(each))
    return _in_module(owner.__module__).get((owner.__name__, field), "")
