"""Split text into cells, finding its separator."""

import csv
import io
import re

import numpy as np
import pandas as pd

from skillopt.errors import InputError
from skillopt.files.tables.grid import HEADER_WITHIN, Grid, Recogniser, find_header, title_of
from skillopt.files.text import decode, read_bytes

_SAMPLE = 100_000  # characters; the csv module refuses a cell that is much longer


def read_delimited(file: str, encoding: str | None, is_known: Recogniser) -> Grid:
    text, warnings = decode(read_bytes(file), file, encoding)
    # A title is split line by line, so that a stray quote in it cannot swallow the header.
    top = text[:_SAMPLE].split("\n")[:HEADER_WITHIN]
    splits = {mark: [_split([line], mark) for line in top] for mark in "\t;,|"}
    found = {mark: find_header(rows, is_known) for mark, rows in splits.items()}
    separator = max(found, key=lambda mark: found[mark][0])
    if (wrapped := find_header([whole := _split([line + "\n" for line in top], separator)], is_known)[0]) > (
        found[separator][0]
    ) and wrapped[0]:
        start, header = 0, whole  # a header with a line break in a cell
    else:
        start = found[separator][1]
        header = _split([line + "\n" for line in top[start:]], separator)
    body = text[sum(len(line) + 1 for line in top[:start]) :].rstrip("\n").encode()
    del text
    width = max(len(header), *map(len, splits[separator][start:])) + 1  # one spare, to catch stray cells
    try:
        frame = pd.read_csv(
            io.BytesIO(body),
            sep=separator,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise InputError(_complaint(str(error), file, start, separator)) from None
    columns = [frame[position].to_numpy() for position in range(width)]
    heights = np.ones(len(frame), dtype=int)
    if body.count(b"\n") >= len(frame):  # some cells hold line breaks
        heights += sum(np.array([cell.count("\n") for cell in column]) for column in columns)
    lines = start + 1 + np.cumsum(heights) - heights
    return Grid(columns, lines, title_of(splits[separator][:start]), separator, warnings)


def _split(lines: list[str], separator: str) -> list[str]:
    """The cells of the first row."""
    return next(csv.reader(lines, delimiter=separator, skipinitialspace=True), [])


def _complaint(problem: str, file: str, start: int, separator: str) -> str:
    if found := re.search(r"in line (\d+)", problem):
        return too_many_cells(f"{file}, line {start + int(found[1])}", separator)
    found = re.search(r"at row (\d+)", problem)
    place = f"{file}, line {start + int(found[1]) + 1}" if found else file
    return f"{place}: a quote opens and never closes. Close it or remove it."


def too_many_cells(place: str, separator: str) -> str:
    return (
        f"{place}: this row has more cells than the header. Put quotes round any value that holds "
        f"{separator!r}, or give the extra column a header."
    )
