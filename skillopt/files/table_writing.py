"""Write tables as CSV or as a workbook. Numbers keep every digit, and text is never taken for a formula."""

import csv
import io
import math
import re
from collections.abc import Sequence
from datetime import date, datetime, time
from itertools import chain
from typing import Any

from skillopt.errors import InputError
from skillopt.files.text import FilePath
from skillopt.files.writing import replacing
from skillopt.model.table import Table
from skillopt.prose import printable, quoted

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL, _LONGEST_SHEET_NAME = 1_048_576, 16_384, 32_767, 31
_DATE_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm"}  # a datetime is a date


def write_csv(table: Table, path: FilePath) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in chain([table.columns], table.rows))
    content = text.getvalue()
    with replacing(path) as draft:
        # Excel reads UTF-8 only after a mark, which trips some other readers. ASCII needs none.
        draft.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig", "backslashreplace"))


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str):
        # Spreadsheets run such a cell even if it is quoted.
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
    return None if _is_missing(cell) else cell


def _is_missing(cell: object) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def write_workbook(tables: Sequence[Table], path: FilePath) -> None:
    """A sheet for each table, with its header in the first row."""
    import xlsxwriter

    for table in tables:
        if len(table.rows) >= _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            raise InputError(
                f"{path}: {quoted(table.title)} has {len(table.rows) + 1:,} rows and {len(table.columns):,} "
                f"columns, and a sheet holds {_MOST_ROWS:,} by {_MOST_COLUMNS:,}. Write .csv instead."
            )
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"constant_memory": True, "remove_timezone": True}) as book:
        for name, table in zip(sheet_names(tables), tables, strict=True):
            _Sheet(book, name).fill(table)
    with replacing(path) as draft:
        draft.write_bytes(data.getvalue())


def sheet_names(tables: Sequence[Table]) -> list[str]:
    """Each title as far as Excel allows it: short, distinct in any letter case, and without []:*?/\\."""
    names: list[str] = []
    for number, table in enumerate(tables, 1):
        whole = re.sub(r"[][:*?/\\']", " ", printable(table.title)).strip()
        stem = whole if len(whole) <= _LONGEST_SHEET_NAME else re.split(r" \(|, ", whole)[0]
        name = stem[:_LONGEST_SHEET_NAME].strip()
        while name.lower() in ("", "history", *map(str.lower, names)):
            name = f"{stem[: _LONGEST_SHEET_NAME - 5]} {number}".strip()
            number += 1
        names.append(name)
    return names


class _AllDigits(float):
    """XlsxWriter formats a number to 16 digits, and a float can need 17."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self)


class _Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self._sheet = book.add_worksheet(name)
        self._header = book.add_format({"bold": True, "bottom": 1})
        self._percent = book.add_format({"num_format": "0.0%"})
        self._dates = {kind: book.add_format({"num_format": code}) for kind, code in _DATE_FORMATS.items()}

    def fill(self, table: Table) -> None:
        self._sheet.freeze_panes(1, 1)
        for column, header in enumerate(table.columns):
            longest = max(len(str(row[column])) for row in chain([table.columns], table.rows[:100]))
            width = max(len(header), 10) if table.is_numeric(column) else longest
            self._sheet.set_column(column, column, min(width, 100) + 2)
            self._text(0, column, header, self._header)
        styles = [self._percent if column in table.percent_columns else None for column in table.columns]
        for line, row in enumerate(table.rows, 1):
            for column, cell in enumerate(row):
                if not _is_missing(cell):
                    self._cell(line, column, cell, styles[column])

    def _cell(self, line: int, column: int, cell: object, style: Any) -> None:
        if isinstance(cell, bool):
            self._sheet.write_boolean(line, column, cell)
        elif isinstance(cell, int | float) and abs(cell) < math.inf and float(cell) == cell:
            self._sheet.write_number(line, column, _AllDigits(cell), style)
        elif isinstance(cell, date | time):
            style = next(style for kind, style in self._dates.items() if isinstance(cell, kind))
            self._sheet.write_datetime(line, column, cell, style)
        else:
            self._text(line, column, str(cell), None)

    def _text(self, line: int, column: int, text: str, style: Any) -> None:
        text = text.encode(errors="backslashreplace").decode()
        if len(text) > _LONGEST_CELL:
            text = f"{text[: _LONGEST_CELL - 1]}…"
        if text.startswith("<r>"):  # XlsxWriter would take it for its own XML, but not in pieces
            self._sheet.write_rich_string(line, column, text[0], text[1], text[2:])
        else:
            self._sheet.write_string(line, column, text, style)
