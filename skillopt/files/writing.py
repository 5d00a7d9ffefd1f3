"""Write a file whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from skillopt.errors import InputError
from skillopt.files.text import FilePath


def check_destination(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse, before any work is done, a destination that cannot or must not be written."""
    destination = Path(path)
    if destination.is_dir():
        raise InputError(f"{path} is a folder. Give a file name.")
    if not destination.parent.is_dir():
        raise InputError(f"{path}: the folder {destination.parent} does not exist. Create it first.")
    if destination.exists() and any(
        Path(source).exists() and destination.samefile(source) for source in inputs
    ):
        raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a draft with the same extension, which takes the place of `path` if all goes well."""
    check_destination(path)
    destination = Path(path).resolve()
    draft = destination.with_name(f".{uuid.uuid4().hex}{Path(path).suffix}")
    try:
        yield draft
        os.replace(draft, destination)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write it ({error.strerror}). Close it if it is open, or choose another place."
        ) from None
    finally:
        if draft.exists():
            draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
