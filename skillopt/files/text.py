"""Read a file's bytes and decode them, however they were saved."""

import codecs
import os
from pathlib import Path

from skillopt.errors import InputError

FilePath = str | os.PathLike[str]

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLES = (".csv", ".tsv", ".txt", *WORKBOOKS)

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: FilePath, most_bytes: int | None = None) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(-1 if most_bytes is None else most_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read it ({reason}). Check the path.") from None
    if most_bytes is not None and len(data) > most_bytes:
        raise InputError(f"{path}: the file is over the limit of {most_bytes / 1e6:g} MB. Use a smaller one.")
    return data


def decode(data: bytes, path: FilePath, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """Return the text with \\n line ends, and a warning if its encoding had to be guessed."""
    warnings: tuple[str, ...] = ()
    known = _marked_encoding(data) or encoding
    try:
        try:
            text = data.decode(known or "utf-8")
        except UnicodeDecodeError:
            if known:
                raise
            text = data.decode("cp1252")
            warnings = (f"{path} is not UTF-8, so it was read as Windows-1252. Change that with --encoding.",)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding. Use a name such as utf-8 or cp1250.") from None
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(
            f"{path}: this is a binary file, or text in an unknown encoding. "
            "Save it as UTF-8, or give --encoding."
        )
    if not text.strip():
        raise InputError(f"{path}: the file is empty. Check the path, or save the file again.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), warnings


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of mostly Latin text.
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None
