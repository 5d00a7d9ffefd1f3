"""Dotted paths into a model's document, such as servers.s1.serves.c2."""

from collections.abc import Mapping
from typing import Any

from skillopt.errors import InputError
from skillopt.model.frozen import FrozenDict, freeze
from skillopt.prose import quoted, suggestion

_NAMED_SECTIONS = (("customers",), ("servers",), ("classes",))


def split_path(document: Mapping[str, Any], path: str) -> tuple[str, ...]:
    """Split at the dots, except those inside the model's own names."""
    dotted = [
        name
        for (section,) in _NAMED_SECTIONS
        if isinstance(document.get(section), Mapping)
        for name in document[section]
        if "." in name
    ]
    keys: list[str] = []
    rest = f"{path}."
    while rest:
        names = [name for name in dotted if keys and rest.startswith(f"{name}.")]
        keys.append(max(names, key=len, default=rest.partition(".")[0]))
        rest = rest[len(keys[-1]) + 1 :]
    if "" in keys:
        raise InputError(f"{quoted(path)} is not a path. Write it like servers.clerks.cost.")
    return tuple(keys)


def replaced(node: Any, keys: tuple[str, ...], value: Any, above: tuple[str, ...] = ()) -> Any:
    """Return a copy of the document with one node replaced, or removed if the value is None."""
    if not keys:
        return freeze(value)
    key, below = keys[0], keys[1:]
    if not above and value is None:
        _check_link(node, keys)
    children = dict(node) if isinstance(node, Mapping) else _expanded(node, above)
    if above in _NAMED_SECTIONS and key not in children and (below or value is None):
        path = ".".join(above + keys)
        raise InputError(f"{path}: {above[0]} has no {quoted(key)}. {suggestion(key, children)}")
    if _holds_one_key(above) and key not in children and value is not None:
        children = {}
    if value is None and not below:
        # The empty value stays in fixed sections, so that a misspelt key is still reported.
        is_named = above in _NAMED_SECTIONS or above[-1:] in (("serves",), ("beta",), ("theta",), ("staff",))
        if is_named or key in children:
            children.pop(key, None)
            return FrozenDict(children)
    children[key] = replaced(children.get(key), below, value, (*above, key))
    return FrozenDict(children)


def overrides(later: tuple[str, ...], earlier: tuple[str, ...]) -> bool:
    """Whether a change at one path undoes an earlier change at another."""
    for depth, (one, other) in enumerate(zip(later, earlier, strict=False)):
        if one != other:
            return _holds_one_key(later[:depth])
    return len(later) <= len(earlier)


def _check_link(document: Mapping[str, Any], keys: tuple[str, ...]) -> None:
    """Removing a link that is absent does nothing, which must not hide a misspelt name."""
    customers, servers = document.get("customers") or {}, document.get("servers") or {}
    if len(keys) == 4 and keys[::2] == ("servers", "serves") and keys[3] not in customers:
        server = servers.get(keys[1]) if isinstance(servers, Mapping) else None
        if isinstance(server, Mapping) and keys[3] not in (server.get("serves") or ()):
            remedy = suggestion(keys[3], customers)
            raise InputError(f"{'.'.join(keys)}: customers has no {quoted(keys[3])}. {remedy}")


def _holds_one_key(path: tuple[str, ...]) -> bool:
    return path in (("mix",), ("target",)) or (len(path) == 3 and path[2] == "target")


def _expanded(value: Any, path: tuple[str, ...]) -> dict[str, Any]:
    """The mapping that a single value stands for, so that a path can go on into it."""
    is_time = path[2:] == ("patience",) or (len(path) == 4 and path[2] == "serves")
    return {"dist": "exponential", "mean": value} if is_time else {}
