"""Write a result in the format that a file's extension names."""

import json
from pathlib import Path

from skillopt.errors import InputError
from skillopt.files.text import FilePath
from skillopt.files.writing import write_text
from skillopt.planning.result import Result
from skillopt.prose import listing

FORMATS = (".json",)


def check_format(path: FilePath) -> str:
    extension = Path(path).suffix.lower()
    if extension not in FORMATS:
        raise InputError(f"{path}: the extension names no format. The formats are {listing(FORMATS)}.")
    return extension


def as_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def save(result: Result, path: FilePath) -> None:
    """Write a result, whole or not at all."""
    check_format(path)
    write_text(path, as_json(result) + "\n")
