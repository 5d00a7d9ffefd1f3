"""Load a model from a file or a mapping."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from skillopt.errors import InputError
from skillopt.files.read_options import ReadOptions
from skillopt.files.text import TABLES, FilePath, decode, read_bytes
from skillopt.files.yaml_document import parse_document
from skillopt.model.source import Source
from skillopt.model.spec import Model, build_model
from skillopt.prose import quoted

MOST_BYTES = 10_000_000


def load(source: FilePath | Mapping[str, Any], options: ReadOptions | None = None) -> Model:
    """Read a model from a YAML or JSON file, a skill matrix, or a mapping with a model file's keys.

    A skill matrix is a .csv, .tsv or .txt file or a workbook. `options` settles what it leaves ambiguous.
    """
    if not isinstance(source, str | os.PathLike):
        return build_model(source, Source())
    file = os.fspath(source)
    if file.lower().endswith(TABLES):
        from skillopt.files.matrix.reader import read_matrix  # pandas is slow to import

        return read_matrix(file, options)
    text, warnings = decode(read_bytes(file, MOST_BYTES), file, options.encoding if options else None)
    document, lines = parse_document(text, file)
    if document is None:
        raise InputError(f"{file}: the file is empty but for comments. `skillopt init` writes a model.")
    return build_model(document, Source(file, lines, warnings=warnings))


def parse_changes(settings: Iterable[str]) -> dict[str, Any]:
    """Read PATH=VALUE settings, whose values are YAML or JSON, for `Model.with_changes`."""
    changes: dict[str, Any] = {}
    for setting in settings:
        path, _, value = (part.strip() for part in setting.partition("="))
        if not value:
            raise InputError(
                f"--set {quoted(setting)} has no value. Write PATH=VALUE, as in arrival_rate=200."
            )
        changes.pop(path, None)  # a repeated path takes effect in its last position
        changes[path] = parse_document(value, f"--set {path}")[0]
    return changes


def model_schema() -> dict[str, Any]:
    """The JSON Schema of a model file, for editors."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Model.model_json_schema()}
