"""Points in time, as seconds since 1970 on the file's own clock. A time without a date falls on day 0."""

import datetime as dt
import re
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from skillopt.arrays import Floats
from skillopt.files.tables.dates import Calendar
from skillopt.files.tables.headers import words
from skillopt.files.tables.numbers import plain_numbers, with_point
from skillopt.files.tables.sheet import Column, as_text, is_blank
from skillopt.model import units
from skillopt.prose import quoted

DAY = 86400
EXCEL_DAYS = (25569 + 3652, 73050)  # 1980 to 2099, as Excel counts them
UNIX_SECONDS = (3e8, 4e9)

_EPOCH = dt.datetime(1970, 1, 1)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?")
_DATE_AND_HOUR = re.compile(r"(?:(.*?)(?:[ ,]+|(?<=\d)T))?(\d{1,2})")
# After the time may come a zone, or the end of a range such as 08:00-08:30.
_MINUTES = re.compile(
    r"([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?|[-\u2013].*)?"
)


def read_moments(column: Column) -> Floats:
    """Read dates, times or both. A column may not mix times that have a date with times that have none."""
    known = _iso_moments(column)
    unread = [cell for cell in column.values[np.isnan(known)] if not is_blank(cell)]
    # Cut at the first colon, a million stamps have a few thousand distinct halves.
    heads = {"".join(as_text(cell).partition(":")[:2]) for cell in _distinct_heads(unread)}
    calendar = Calendar({_split_head(head)[0] for head in heads}, column.sheet.options.dates)

    @cache
    def day_and_hour(head: str) -> tuple[float, int]:
        date, hour = _split_head(as_text(head))
        return (calendar.date(date) - _EPOCH.date()).total_seconds() if date else 0, hour

    minutes = cache(_minutes)

    def moment(cell: Any) -> float:
        if isinstance(cell, dt.date | dt.time | dt.timedelta):
            return _native(cell)
        head, colon, tail = cell.partition(":") if isinstance(cell, str) else (as_text(cell), "", "")
        if not colon and not calendar.readings[as_text(head)]:
            return _counted_moment(cell, column)
        day, hour = day_and_hour(head + colon)
        seconds, half = minutes(tail) if colon else (0, "")
        if hour > (12 if half else 24):
            raise ValueError("is not a time of day. Write it like 08:30")
        return day + 3600 * (hour % 12 + 12 * (half == "p") if half else hour) + seconds

    moments = column.parse(moment, known)
    if (undated := (moments > 0) & (moments <= DAY)).any() and (moments > DAY).any():
        column.refuse(column.codes[undated.argmax()], "has no date, though others in its column do. Add it")
    if any(isinstance(cell, dt.date) for cell in unread) and any(calendar.readings.values()):
        column.sheet.warnings.append(
            f"{column.sheet.file}: {quoted(column.header)} mixes Excel's dates with text, as happens when "
            "Excel swaps days and months on import. Check the dates, or use the original export."
        )
    return moments


def read_times_of_day(column: Column) -> Floats:
    """As `read_moments`, where a bare number may also be an hour, or 830 for 08:30."""
    numbers = plain_numbers(column)
    filled = numbers[[not is_blank(cell) for cell in column.values]]
    if len(filled) and (filled % 1 == 0).all():
        if filled.max() < 24 and {"hour", "hr", "hora", "heure", "stunde"} & {*words(column.header)}:
            return 3600 * numbers[column.codes]
        if 100 <= filled.max() < 2400 and (filled % 100 < 60).all() and (filled % 5 == 0).all():
            return (3600 * (numbers // 100) + 60 * (numbers % 100))[column.codes]
    return read_moments(column)


def on_dates(moments: Floats, dates: Floats) -> Floats:
    """Put times that have no date on the day of `dates`."""
    return np.where(moments <= DAY, dates // DAY * DAY + moments, moments)


def _iso_moments(column: Column) -> Floats:
    """Read at speed the commonest form, and leave NaN for all others."""
    moments = np.full(len(column.values), np.nan)
    is_iso = np.array([isinstance(cell, str) and bool(_ISO.fullmatch(cell)) for cell in column.values])
    stamps = pd.to_datetime(column.values[is_iso], format="ISO8601", errors="coerce", cache=False)
    moments[is_iso] = (stamps - _EPOCH).total_seconds()
    return np.where((moments > 0) & (moments < UNIX_SECONDS[1]), moments, np.nan)


def _distinct_heads(cells: list[Any]) -> set[Any]:
    typed = (cell for cell in cells if not isinstance(cell, dt.date | dt.time | dt.timedelta))
    return {cell[: cell.find(":") + 1 or None] if isinstance(cell, str) else cell for cell in typed}


def _split_head(head: str) -> tuple[str, int]:
    """Split "31/01/2024 08:" into its date and its hour."""
    found = _DATE_AND_HOUR.fullmatch(head[:-1]) if head.endswith(":") else None
    return (found[1] or "", int(found[2])) if found else (head, 0)


def _minutes(tail: str) -> tuple[float, str]:
    """Read "30:15 PM" as seconds past the hour, and the half of the day."""
    if not (found := _MINUTES.fullmatch(as_text(tail).lower())):
        raise ValueError("is not a time of day. Write it like 08:30 or 08:30:15")
    return 60 * int(found[1]) + float((found[2] or "0").replace(",", ".")), found[3] or ""


def _native(cell: dt.date | dt.time | dt.timedelta) -> float:
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(_EPOCH, cell)
    stamp = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
    seconds = (stamp - _EPOCH).total_seconds()
    return seconds % DAY if stamp.year <= 1900 else seconds


def _counted_moment(cell: Any, column: Column) -> float:
    """Read Excel's count of days, or Unix's of seconds."""
    expected = "a date or a time. Write it like 2024-01-31 08:30"
    number = units.parse_number(with_point(cell, column.sheet), expected)
    if number < 1 or EXCEL_DAYS[0] <= number <= EXCEL_DAYS[1]:
        return round(number * DAY) - (25569 * DAY if number > 1 else 0)
    if UNIX_SECONDS[0] <= number <= UNIX_SECONDS[1]:
        return number
    raise ValueError(f"is not {expected}")
