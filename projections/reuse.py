"""Keeps what was last folded from events, such as the roster, for the next reader of the same events."""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any, TypeVar, cast

T = TypeVar("T")


class _SameObjects:
    """A key that is equal only to one of the very same objects. It holds them, so that no other can take their ids."""

    def __init__(self, arguments: Sequence[Any]) -> None:
        self.arguments = arguments
        self._ids = tuple(map(_ids_of, arguments))

    def __hash__(self) -> int:
        return hash(self._ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SameObjects) and self._ids == other._ids


def _ids_of(argument: object) -> Hashable:
    if isinstance(argument, list):
        return tuple(map(id, argument))
    return id(argument)


def reused(fold: Callable[..., T], *arguments: Any) -> T:
    """Each argument is an object that never changes, or a list of such. The result is shared, so never change it."""
    return cast("T", _folded(fold, _SameObjects(arguments)))


@lru_cache(maxsize=24)
def _folded(fold: Callable[..., object], key: _SameObjects) -> object:
    return fold(*key.arguments)
