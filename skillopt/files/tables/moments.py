"""Points in time, as seconds since 1970 on the file's own clock. A time without a date falls on day 0."""

import datetime as dt
import re
from typing import Any

import numpy as np
import pandas as pd

from skillopt.arrays import Floats, Ints
from skillopt.files.tables.dates import Calendar
from skillopt.files.tables.grid import Cells
from skillopt.files.tables.headers import words
from skillopt.files.tables.numbers import plain_numbers, with_point
from skillopt.files.tables.sheet import Column, as_text, is_blank
from skillopt.model import units
from skillopt.prose import quoted

DAY = 86400
EXCEL_DAYS = (25569 + 3652, 73050)  # 1980 to 2099, as Excel counts them
UNIX_SECONDS = (3e8, 4e9)

_EPOCH = dt.datetime(1970, 1, 1)
_DATE_AND_HOUR = re.compile(r"(?:(.*?)(?:[ ,]+|(?<=\d)T))?(\d{1,2})")
_ISO = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d")
_MINUTES = re.compile(r"[0-5]\d")
# After the time may come a zone, or the end of a range such as 08:00-08:30.
_REST = re.compile(
    r"(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt|\+\d\d(?::?\d\d)?|[-\u2013].*)?"
)


def read_moments(column: Column) -> Floats:
    """Read dates, times or both. A column may not mix times that have a date with times that have none."""
    texts = np.array(
        [cell if type(cell) is str else "" if _is_native(cell) else as_text(cell) for cell in column.values],
        dtype=object,
    )
    stamps = _iso_stamps(texts)
    others = np.isnan(stamps)
    stamps[others], calendar = _other_stamps(texts[others].tolist(), column.sheet.options.dates)

    def other(cell: Any) -> float:
        """Read what has no time of day in text, or say what is wrong with it."""
        if _is_native(cell):
            return _native(cell)
        head, colon, _ = as_text(cell).partition(":")
        if calendar.readings.get(date := _date_and_hour(head + colon)[0]):
            day = (calendar.date(date) - _EPOCH.date()).total_seconds()
            if not colon:
                return day
        return _counted_moment(cell, column)

    moments = column.parse(other, stamps)
    if (undated := (moments > 0) & (moments <= DAY)).any() and (moments > DAY).any():
        column.refuse(column.codes[undated.argmax()], "has no date, though others in its column do. Add it")
    is_written = not column.sheet.separator and any(calendar.readings.values())
    if is_written and any(isinstance(cell, dt.date) for cell in column.values):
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


def _iso_stamps(texts: Cells) -> Floats:
    """pandas reads the commonest form at speed, but is slow to refuse any other."""
    if not any(map(_ISO.fullmatch, texts[:10])):
        return np.full(len(texts), np.nan)
    stamps = pd.to_datetime(texts, format="%Y-%m-%d %H:%M:%S", errors="coerce", cache=False)
    return np.where((stamps.year > 1900) & (stamps.year < 2200), (stamps - _EPOCH).total_seconds(), np.nan)


def _other_stamps(texts: list[str], order: str | None) -> tuple[Floats, Calendar]:
    """Read each text that has a time of day. Cut round the minutes, a million have few distinct parts."""
    cuts = [text.find(":") + 1 or len(text) for text in texts]
    head_of, heads = _distinct([text[:cut] for text, cut in zip(texts, cuts, strict=True)])
    minute_of, minutes = _distinct([text[cut : cut + 2] for text, cut in zip(texts, cuts, strict=True)])
    rest_of, rests = _distinct([text[cut + 2 :] for text, cut in zip(texts, cuts, strict=True)])

    split = [_date_and_hour(head) for head in heads]
    calendar = Calendar({date for date, _ in split}, order)
    day, hour = np.array([(_day(calendar, date), hour) for date, hour in split]).reshape(-1, 2)[head_of].T
    minute = np.array([float(text) if _MINUTES.fullmatch(text) else np.nan for text in minutes])[minute_of]
    second, half = np.array([_seconds_and_half(rest) for rest in rests]).reshape(-1, 2)[rest_of].T
    hour = np.where(np.isnan(half), hour, np.where(hour <= 12, hour % 12 + half, np.nan))
    return day + 3600 * hour + 60 * minute + second, calendar


def _distinct(parts: list[str]) -> tuple[Ints, list[str]]:
    codes, distinct = pd.factorize(np.array(parts, dtype=object))
    return codes, [as_text(part) for part in distinct]


def _date_and_hour(head: str) -> tuple[str, float]:
    """Split "31/01/2024 08:". Without a colon, all of it is the date."""
    found = _DATE_AND_HOUR.fullmatch(head[:-1].rstrip()) if head.endswith(":") else None
    return (found[1] or "", int(found[2])) if found and int(found[2]) <= 24 else (head, np.nan)


def _day(calendar: Calendar, date: str) -> float:
    try:
        return (calendar.date(date) - _EPOCH.date()).total_seconds() if date else 0
    except ValueError:
        return np.nan  # its cells are then read one by one, and the error has a line


def _seconds_and_half(rest: str) -> tuple[float, float]:
    """Read ":15 PM" as 15 seconds, in the half of the day that starts at hour 12."""
    if not (found := _REST.fullmatch(rest.lower())):
        return np.nan, np.nan
    return float((found[1] or "0").replace(",", ".")), {"a": 0, "p": 12}.get(found[2], np.nan)


def _is_native(cell: Any) -> bool:
    return isinstance(cell, dt.date | dt.time | dt.timedelta)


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
