"""Read a table as people save it: find the header, and drop the rows that are not data."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd

from skillopt.arrays import Bools
from skillopt.errors import InputError
from skillopt.files.read_options import ReadOptions
from skillopt.files.tables.delimited import read_delimited, too_many_cells
from skillopt.files.tables.grid import Cells, Grid, Recogniser
from skillopt.files.tables.headers import CLOCKS, SECONDS, period_in
from skillopt.files.tables.numbers import decimal_mark
from skillopt.files.tables.sheet import Sheet, as_text, is_blank
from skillopt.files.text import WORKBOOKS, FilePath
from skillopt.prose import quoted

_TOTAL = re.compile(
    r"((grand|sub|daily|day)[ -]?)?(totals?|totaal|totale|sum|summe|gesamt|average) ?:?|```|#( .*)?", re.I
)
_SUBTOTALS = [case(word) for word in ("total", "subtotal") for case in (str.lower, str.title, str.upper)]


def read_table(path: FilePath, options: ReadOptions | None, is_known: Recogniser) -> Sheet:
    """`is_known` tells the headers that the caller expects, which is how the header row is found."""
    file, options = os.fspath(path), options or ReadOptions()
    if Path(file).suffix.lower() in WORKBOOKS:
        from skillopt.files.tables.workbook import read_workbook

        grid = read_workbook(file, options.sheet, is_known)
    else:
        grid = read_delimited(file, options.encoding, is_known)
    headers = [as_text(column[0]) for column in grid.columns]
    labels = _first_cells(grid.columns)
    is_data = (labels != "") & (labels != labels[0])  # joined exports repeat their header
    for row in np.flatnonzero(labels == labels[0])[1:]:
        is_data[row] = [as_text(column[row]) for column in grid.columns] != headers
    if units := _units_row(grid):
        headers = [_with_unit(header, unit) for header, unit in zip(headers, units, strict=True)]
        is_data[1] = False
    warnings = list(grid.warnings)
    is_total = is_data & ((labels < "0") | (labels > "A"))  # for speed, as most labels start with a digit
    is_total[is_total] = [bool(_TOTAL.fullmatch(label)) for label in labels[is_total]]
    if len(grid.columns) > 1:  # a subtotal follows the date or the type that it sums
        is_total |= is_data & pd.Series(grid.columns[1], dtype=object).isin(_SUBTOTALS).to_numpy()
    for row in _footnotes(grid, labels, is_data & ~is_total):
        is_total[row] = True
        warnings.append(f"{file}, line {grid.lines[row]}: {quoted(labels[row])} was skipped as a note.")
    is_data &= ~is_total
    if not is_data.any():
        raise InputError(f"{file}: there are no rows under the header. Check that the whole table was saved.")

    cells, lines = [column[is_data] for column in grid.columns], grid.lines[is_data]
    last = max(position for position, header in enumerate(headers) if header)
    # An unquoted separator shifts every later cell of its row.
    if grid.separator and (stray := _first_cells(cells[last + 1 :]) != "").any():
        raise InputError(too_many_cells(f"{file}, line {lines[stray.argmax()]}", grid.separator))
    used = [position for position, header in enumerate(headers) if header or any(cells[position])]
    headers, cells = [headers[position] for position in used], [cells[position] for position in used]
    decimal = decimal_mark(cells, options)
    header_line, totals = int(grid.lines[0]), int(is_total.sum())
    return Sheet(
        file,
        options,
        grid.title,
        header_line,
        headers,
        cells,
        lines,
        decimal,
        grid.separator,
        totals,
        warnings,
    )


def _first_cells(columns: list[Cells]) -> Cells:
    """The text of each row's first cell that is not blank."""
    labels = np.full(len(columns[0]), "", dtype=object)
    blank = np.arange(len(labels))
    for column in columns:
        rows = blank[column[blank] != ""]
        labels[rows] = [str(cell).strip() for cell in column[rows]]
        blank = blank[labels[blank] == ""]
    return labels


def _units_row(grid: Grid) -> list[str]:
    """The row under the header, if it holds nothing but units and dashes."""
    row = [as_text(cell).strip("()[]") for column in grid.columns for cell in column[1:2]]
    has_unit = any(cell.lower().strip(".") in (*SECONDS, *CLOCKS) or period_in(cell) for cell in row)
    has_numbers = any(cell[:1].isdigit() for cell in row)
    return row if (has_unit and not has_numbers) or all(map(is_blank, row)) else []


def _with_unit(header: str, unit: str) -> str:
    return header if is_blank(unit) or header.endswith(f"({unit})") else f"{header} ({unit})"


def _footnotes(grid: Grid, labels: Cells, is_data: Bools) -> list[int]:
    """The last rows, where each is a lone phrase."""
    notes = []
    for row in np.flatnonzero(is_data)[::-1]:
        is_alone = sum(bool(as_text(column[row])) for column in grid.columns) == 1
        if not (is_alone and " " in labels[row] and not labels[row][0].isdigit()):
            break
        notes.append(int(row))
    return notes[::-1]
