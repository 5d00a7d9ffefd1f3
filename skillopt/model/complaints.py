"""Turn a failed validation into one message: file, line, value and remedy."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from skillopt.model.fields import Fault, Path
from skillopt.model.frozen import thaw
from skillopt.model.source import Source
from skillopt.prose import quoted, suggestion

_MAPPING = "should be a mapping. Write it as `key: value` lines, or in braces"
_EXPECTED = {
    "dict_type": _MAPPING,
    "mapping_type": _MAPPING,
    "model_type": _MAPPING,
    "tuple_type": "should be a list. Write it like [a, b]",
    "bool_parsing": "should be true or false",
    "bool_type": "should be true or false",
}


def complaint(error: Fault | ValidationError, document: Any, source: Source) -> str:
    path, sentence = (error.path, str(error)) if isinstance(error, Fault) else _first_fault(error, document)
    subject = ".".join(map(str, path))
    return f"{source.locate(path)}{subject}{': ' if subject else ''}{sentence}"


def _first_fault(error: ValidationError, document: Any) -> tuple[Path, str]:
    details = error.errors(include_url=False)[0]
    kind, context = details["type"], details.get("ctx", {})
    path = _in_document(details["loc"], document)
    value = "an empty value" if details["input"] is None else quoted(thaw(details["input"]))
    if isinstance(cause := context.get("error"), Fault):
        return path + cause.path, str(cause)
    if cause is not None:
        return path, f"{value} {cause}."
    if kind == "missing":
        return _in_document(details["loc"][:-1], document), f"`{details['loc'][-1]}` is missing. Add it."
    if kind == "union_tag_not_found":
        return path, f"{value} has no `dist`. Name the distribution, as in {{dist: exponential, mean: 4}}."
    if kind == "union_tag_invalid":
        remedy = suggestion(context["tag"], _choices(context["expected_tags"]))
        return (*path, "dist"), f"{quoted(context['tag'])} is not a distribution. {remedy}"
    if kind == "literal_error":
        return path, f"{value} is not allowed. Use {context['expected']}."
    return path, f"{value} {_EXPECTED.get(kind, 'is not allowed: ' + details['msg'])}."


def _choices(listed: str) -> list[str]:
    return [word.strip("' ") for word in listed.split(",")]


def _in_document(location: Path, node: Any) -> Path:
    """Drop the steps that pydantic adds for union tags and shorthands."""
    path = []
    for step in location:
        is_item = isinstance(node, tuple) and isinstance(step, int)
        if is_item or (isinstance(node, Mapping) and step in node):
            path.append(step)
            node = node[step]
    return tuple(path)
