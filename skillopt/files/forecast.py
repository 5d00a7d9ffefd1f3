"""Read a forecast of calls by interval, long or wide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skillopt.arrays import Floats, Ints
from skillopt.errors import InputError
from skillopt.files.forecast_columns import assign_columns, is_known
from skillopt.files.read_options import ReadOptions
from skillopt.files.tables.durations import read_handle_times
from skillopt.files.tables.headers import period_in, words
from skillopt.files.tables.moments import DAY, on_dates, read_moments, read_times_of_day
from skillopt.files.tables.numbers import read_numbers
from skillopt.files.tables.reader import read_table
from skillopt.files.tables.sheet import Sheet
from skillopt.files.text import FilePath
from skillopt.model.units import parse_duration
from skillopt.prose import counted, listing, quoted

MOST_INTERVALS = 1_000_000


@dataclass(frozen=True)
class Forecast:
    """The arrays have a row for each of `starts` and a column for each customer type."""

    starts: tuple[pd.Timestamp, ...]
    interval_seconds: float
    calls: Floats
    handle_seconds: Floats  # NaN where none is given
    missing: tuple[pd.Timestamp, ...]
    dated: bool  # times without dates are put on 1 January 1970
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
    moments = _starts(sheet, roles)
    seconds, slots = np.unique(moments, return_inverse=True)
    length = _interval(sheet, seconds, moments, interval)

    def measure(*choices: str) -> Floats:
        if (role := next((role for role in choices if role in roles), None)) is None:
            return np.full(len(moments), np.nan)
        column = sheet.column(roles[role])
        if role.startswith("handle"):
            return read_handle_times(column)
        return read_numbers(column) * length / (period_in(column.header) or length)

    calls, handle = np.full((2, len(seconds), len(customers)), np.nan)
    if any(role.startswith("calls.") for role in roles):
        _check_once_each(sheet, slots)
        for index, name in enumerate(customers):
            if f"calls.{name}" not in assigned:
                sheet.refuse(
                    f"no column holds the calls of {name}. Give --column calls.{name}=HEADER, or leave "
                    "HEADER out if it has none."
                )
            calls[slots, index] = measure(f"calls.{name}")
            handle[slots, index] = measure(f"handle.{name}", "handle")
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
        handle[slots] = measure("handle")[:, None]

    is_given = ~np.isnan(calls).all(axis=1)
    if not is_given.any():
        sheet.refuse("every count of calls is blank. Fill them in, or choose the column with --column.")
    if blanks := int(np.isnan(calls[is_given]).sum()):
        sheet.warnings.append(f"{sheet.file}: {counted(blanks, 'blank or absent count')} of calls read as 0.")
    if unused := [header for at, header in enumerate(sheet.headers) if at not in roles.values()]:
        sheet.warnings.append(f"{sheet.file}: not used: {listing(map(quoted, unused))}.")
    grid = np.arange(seconds[0], seconds[-1] + 1, length)
    return Forecast(
        starts=_stamps(seconds[is_given]),
        interval_seconds=float(length),
        calls=np.nan_to_num(calls[is_given]),
        handle_seconds=np.where(handle > 0, handle, np.nan)[is_given],
        missing=_stamps(np.setdiff1d(grid, seconds[is_given])),
        dated=bool(seconds[-1] > DAY),
        columns={role: sheet.headers[position] for role, position in roles.items()},
        warnings=tuple(dict.fromkeys(sheet.warnings)),
    )


def _starts(sheet: Sheet, roles: Mapping[str, int]) -> Ints:
    if not (role := next((role for role in ("start", "time", "date") if role in roles), None)):
        sheet.refuse(
            f"no column holds the intervals' starts. The headers are {listing(sheet.headers)}. "
            "Give --column start=HEADER, or date=HEADER and time=HEADER."
        )
    moments = read_times_of_day(sheet.column(roles[role]))
    if "date" in roles and role != "date":
        moments = on_dates(moments, read_moments(sheet.column(roles["date"])))
    if np.isnan(moments).any():
        sheet.refuse("this row has no date or no time. Fill it in.", int(np.isnan(moments).argmax()))
    return np.rint(moments).astype(int)


def _interval(sheet: Sheet, seconds: Ints, moments: Ints, given: str | None) -> int:
    """The length of an interval in seconds: as given, or else the commonest step between starts."""
    steps = np.diff(seconds)
    if given is not None:
        try:
            length = round(parse_duration(given, "min") * 60)
        except ValueError as error:
            raise InputError(f"--interval {quoted(given)} {error}.") from None
        if length == 0:
            raise InputError(f"--interval {quoted(given)} is under a second. Give a length such as 30min.")
    elif not len(steps) or not (seconds % DAY).any():
        sheet.refuse(
            "the starts do not show how long an interval is. Give --interval, as in 30min, or name the "
            "column of times with --column time=HEADER."
        )
    else:
        length = int(pd.Series(steps).mode()[0])
    if (steps % length).any():
        odd = int((steps % length).astype(bool).argmax())
        sheet.refuse(
            f"this interval starts {steps[odd] / 60:g} min after the one before, but intervals are "
            f"{length / 60:g} min long. Make them equal, or give --interval.",
            int((moments == seconds[odd + 1]).argmax()),
        )
    if (seconds[-1] - seconds[0]) / length > MOST_INTERVALS:
        sheet.refuse(f"the starts span more than {MOST_INTERVALS:,} intervals. Check the dates.")
    return length


def _types(sheet: Sheet, position: int, customers: Sequence[str]) -> Ints:
    """Each row's position in `customers`, or -1."""
    codes, names = sheet.column(position).names()
    spelt = [words(name) for name in customers]
    found = [
        customers.index(name)
        if name in customers
        else spelt.index(words(name))
        if words(name) in spelt
        else -1
        for name in names
    ]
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


def _stamps(seconds: Ints) -> tuple[pd.Timestamp, ...]:
    return tuple(pd.to_datetime(seconds, unit="s"))
