"""Read a forecast of calls by interval, long or wide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skillopt.arrays import Floats, Ints
from skillopt.files.forecast.columns import assign_columns, is_known
from skillopt.files.forecast.intervals import interval_length, labels, missing_warnings, read_starts
from skillopt.files.read_options import ReadOptions
from skillopt.files.tables.durations import read_handle_times
from skillopt.files.tables.headers import period_in, words
from skillopt.files.tables.moments import DAY
from skillopt.files.tables.numbers import read_numbers
from skillopt.files.tables.reader import read_table
from skillopt.files.tables.sheet import Sheet
from skillopt.files.text import FilePath
from skillopt.prose import counted, listing, quoted


@dataclass(frozen=True)
class Forecast:
    """The arrays have a row for each of `starts` and a column for each customer type."""

    starts: Ints  # seconds since 1970, or since midnight if the forecast is not `dated`
    dated: bool
    interval_seconds: float
    calls: Floats
    handle_seconds: Floats  # NaN where none is given
    overall_handle_seconds: Floats  # the mean over all types: one column
    columns: Mapping[str, str]  # role to header
    warnings: tuple[str, ...]


def read_forecast(
    path: FilePath,
    customers: Sequence[str],
    columns: Mapping[str, str] | None = None,
    options: ReadOptions | None = None,
    interval: str | None = None,
    shares: Sequence[float] | None = None,
) -> Forecast:
    """Read the calls of `customers`. A forecast of total calls alone is split by `shares`, if given."""
    given = columns or {}
    sheet = read_table(path, options, lambda header: is_known(header, customers, given))
    assigned = assign_columns(sheet, customers, given)
    roles = {role: position for role, position in assigned.items() if position is not None}
    moments = read_starts(sheet, roles)
    seconds, slots = np.unique(moments, return_inverse=True)
    length = interval_length(sheet, seconds, moments, interval)

    def measure(role: str) -> Floats:
        if role not in roles:
            return np.full(len(moments), np.nan)
        column = sheet.column(roles[role])
        if role.startswith("handle"):
            times = read_handle_times(column)
            return np.where(times > 0, times, np.nan)
        return read_numbers(column) * length / (period_in(column.header) or length)

    calls, handle = np.full((2, len(seconds), len(customers)), np.nan)
    overall = np.full(len(seconds), np.nan)
    if any(role.startswith("calls.") for role in roles):
        _check_once_each(sheet, slots)
        for index, name in enumerate(customers):
            if f"calls.{name}" not in assigned:
                sheet.refuse(
                    f"no column holds the calls of {name}. Give --column calls.{name}=HEADER, or leave "
                    "HEADER out if it has none."
                )
            calls[slots, index] = measure(f"calls.{name}")
            handle[slots, index] = measure(f"handle.{name}")
        overall[slots] = measure("handle")
    elif "calls" not in roles:
        sheet.refuse(
            f"no column holds the calls of {listing(customers)}. The headers are {listing(sheet.headers)}. "
            "Give --column calls=HEADER, or --column calls.NAME=HEADER for each customer type."
        )
    elif "type" in roles:
        types = _types(sheet, roles["type"], customers)
        rows = types >= 0
        _check_once_each(sheet, np.where(rows, slots * len(customers) + types, -1))
        calls[slots[rows], types[rows]] = measure("calls")[rows]
        handle[slots[rows], types[rows]] = measure("handle")[rows]
    else:
        _check_once_each(sheet, slots)
        calls[slots] = np.outer(measure("calls"), _split(sheet, customers, shares))
        overall[slots] = measure("handle")

    is_given = ~np.isnan(calls).all(axis=1)
    if not is_given.any():
        sheet.refuse("every count of calls is blank. Fill them in, or choose the column with --column.")
    dated, starts = bool(seconds[-1] > DAY), seconds[is_given]
    # A type that has no count anywhere has had its own warning, or was declared to have none.
    if len(blanks := np.argwhere(np.isnan(calls[is_given]) & ~np.isnan(calls).all(axis=0))):
        first = f"{customers[blanks[0, 1]]} at {labels(starts[blanks[:1, 0]], dated)[0]}"
        count = counted(len(blanks), "blank or absent count")
        sheet.warnings.append(f"{sheet.file}: {count} of calls read as 0, from {first} on.")
    sheet.warnings += [f"{sheet.file}: {warning}" for warning in missing_warnings(seconds, starts, length)]
    if unused := [header for at, header in enumerate(sheet.headers) if at not in roles.values()]:
        sheet.warnings.append(f"{sheet.file}: not used: {listing(map(quoted, unused))}.")
    return Forecast(
        starts=starts,
        dated=dated,
        interval_seconds=float(length),
        calls=np.nan_to_num(calls[is_given]),
        handle_seconds=handle[is_given],
        overall_handle_seconds=overall[is_given],
        columns={role: sheet.headers[position] for role, position in roles.items()},
        warnings=tuple(dict.fromkeys(sheet.warnings)),
    )


def _types(sheet: Sheet, position: int, customers: Sequence[str]) -> Ints:
    """Each row's position in `customers`, or -1."""
    codes, names = sheet.column(position).names()
    exact = {name: index for index, name in enumerate(customers)}
    loose = {tuple(words(name.lower())): index for name, index in exact.items()}
    found = [exact.get(name, loose.get(tuple(words(name.lower())), -1)) for name in names]
    types = np.array(found)[codes]
    if "" in names:
        sheet.refuse("this row has no call type. Fill it in.", int((codes == names.index("")).argmax()))
    unknown = listing(quoted(name) for name, index in zip(names, found, strict=True) if index < 0)
    absent = listing(name for index, name in enumerate(customers) if index not in found)
    if unknown and absent:
        sentence = f"the forecast has {unknown}, but the model has {absent}. Give them the same names."
        sheet.refuse(sentence, int(types.argmin()))
    if unknown:
        sheet.warnings.append(f"{sheet.file}: left out, as the model has no such customer type: {unknown}.")
    if absent:
        sheet.warnings.append(f"{sheet.file}: there are no calls for {absent}.")
    return types


def _split(sheet: Sheet, customers: Sequence[str], shares: Sequence[float] | None) -> Floats:
    if len(customers) == 1:
        return np.ones(1)
    if shares is None or not sum(shares):
        sheet.refuse("the calls are not split by type. Give --column type=HEADER, or calls.NAME=HEADER.")
    sheet.warnings.append(f"{sheet.file} gives total calls only, so they were split in the model's shares.")
    return np.array(shares) / sum(shares)


def _check_once_each(sheet: Sheet, keys: Ints) -> None:
    if (repeated := pd.Index(keys).duplicated() & (keys >= 0)).any():
        row = int(repeated.argmax())
        sheet.refuse(
            f"this interval is also on line {sheet.lines[(keys == keys[row]).argmax()]}. Keep one row, "
            "or name the column that tells them apart with --column type=HEADER, date=HEADER or time=HEADER.",
            row,
        )
