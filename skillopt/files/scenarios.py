"""Read a sweep's named scenarios."""

import os
from collections.abc import Mapping
from typing import Any

from skillopt.errors import InputError
from skillopt.files.model_file import MOST_BYTES
from skillopt.files.text import FilePath, decode, read_bytes
from skillopt.files.yaml_document import parse_document
from skillopt.prose import quoted

_EXAMPLE = "Give each scenario a name and its changes, as in `busy: {arrival_rate: 200}`."


def read_scenarios(path: FilePath, encoding: str | None = None) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Return the changes by name, and any warnings about how the file was read."""
    file = os.fspath(path)
    text, warnings = decode(read_bytes(file, MOST_BYTES), file, encoding)
    document, lines = parse_document(text, file)
    if not (document and isinstance(document, dict)):
        raise InputError(f"{file}: {quoted(document)} is not a mapping of scenarios. {_EXAMPLE}")
    for name, changes in document.items():
        if not isinstance(changes, Mapping | None):
            line = lines.get((name,), 1)
            raise InputError(f"{file}, line {line}: {name}: {quoted(changes)} is not a scenario. {_EXAMPLE}")
    return document, warnings
