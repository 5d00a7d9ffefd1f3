"""Immutable containers that still compare, pickle and print like the plain ones."""

from collections.abc import Mapping
from typing import Any, NoReturn, TypeVar

import numpy as np

Key = TypeVar("Key")
Value = TypeVar("Value")


class FrozenDict(dict[Key, Value]):
    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("models and results are immutable: copy with dict(), or use with_changes")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[Key, Value]]]:
        return FrozenDict, (dict(self),)


IMMUTABLE = frozenset({float, int, bool, str, type(None), FrozenDict})


def freeze(value: Any) -> Any:
    """Copy nested containers into immutable ones, and numpy's numbers into Python's."""
    if type(value) in IMMUTABLE:  # most values, and several times quicker than isinstance with Mapping
        return value
    if isinstance(value, (list, tuple)):
        return tuple(map(freeze, value))
    if isinstance(value, (dict, Mapping)):
        return FrozenDict(zip(map(str, value), map(freeze, value.values()), strict=True))
    if isinstance(value, (np.ndarray, np.generic)):
        return freeze(value.tolist())
    return value


def thaw(value: Any) -> Any:
    """Copy nested containers into plain dicts and lists."""
    if isinstance(value, Mapping):
        return {key: thaw(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [thaw(item) for item in value]
    return value
