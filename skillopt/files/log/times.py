"""When each call arrived, how long it waited and how long it was handled, all in seconds."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from skillopt.arrays import Bools, Floats
from skillopt.files.log.columns import Roles
from skillopt.files.tables.durations import read_durations, read_handle_times, stated_unit
from skillopt.files.tables.headers import unit_in
from skillopt.files.tables.moments import DAY, EXCEL_DAYS, UNIX_SECONDS, on_dates, read_moments
from skillopt.files.tables.numbers import with_point
from skillopt.files.tables.sheet import Column, Sheet
from skillopt.model.units import parse_number
from skillopt.prose import quoted

CLOCK_SKEW = 5  # seconds by which a switch's clocks may put events out of order


@dataclass(frozen=True)
class Times:
    """NaN stands for a time that the log does not give, or that is impossible."""

    arrived: Floats
    has_clock: bool  # False where arrivals are counted from the log's start
    is_answered: Bools
    wait_if_served: Floats
    wait_if_abandoned: Floats
    handle: Floats


def read_times(sheet: Sheet, roles: Roles, rows: Bools) -> Times:
    def columns(role: str) -> list[Column]:
        return [sheet.column(position, rows) for position in roles.get(role, ())]

    def seconds(column: Column) -> Floats:
        return read_durations(column, stated_unit(column) or "s")

    first = columns("arrived")[0]
    is_elapsed = "date" not in roles and _is_elapsed(first)
    if is_elapsed and not stated_unit(first):
        sheet.warnings.append(
            f"{sheet.file}: {quoted(first.header)} was read as seconds. If not, give --unit."
        )
    arrived = seconds(first) if is_elapsed else read_moments(first)
    for column in columns("date"):
        arrived = on_dates(arrived, read_moments(column))
    never = np.full(len(arrived), np.nan)

    def after_arrival(role: str) -> Floats:
        delays = (seconds(one) - arrived if is_elapsed else _delay(one, arrived) for one in columns(role))
        return reduce(np.fmin, delays, never)

    answered, ended = after_arrival("answered"), after_arrival("ended")
    wait = seconds(columns("wait")[0]) if "wait" in roles else never
    if "handle" in roles:
        talk, *others = columns("handle")
        handle = read_handle_times(talk) + sum(np.nan_to_num(seconds(column)) for column in others)
        handle[handle == 0] = np.nan  # how a column of durations says "none"
        answered_by_sum = ended - handle
    else:
        answered_by_sum = never
        handle = _possible(ended - (answered if "answered" in roles else wait))
    is_answered = ~np.isnan(answered) if "answered" in roles else handle > 0
    return Times(
        arrived=arrived,
        has_clock=not is_elapsed,
        is_answered=is_answered,
        wait_if_served=_possible(_first_given(wait, answered, answered_by_sum)),
        wait_if_abandoned=_possible(_first_given(wait, ended)),
        handle=handle + sum(np.nan_to_num(seconds(column)) for column in columns("wrap")),
    )


def _is_elapsed(column: Column) -> bool:
    """Whether arrivals are counted from the start, as a simulator writes them."""
    numbers = []
    for cell in (*column.values[:100], *column.values[-100:]):
        try:
            numbers.append(parse_number(with_point(cell, column.sheet)))
        except ValueError:
            continue
    if len(numbers) < min(len(column.values), 100) or max(numbers) > UNIX_SECONDS[0]:
        return False
    return bool(unit_in(column.header)) or (min(numbers) < EXCEL_DAYS[0] and max(numbers) > 1)


def _delay(column: Column, arrived: Floats) -> Floats:
    """A time with no date is the next such time, so a call may pass midnight. 0:00:00 means never."""
    moments = read_moments(column)
    of_day = (moments - arrived + 3600) % DAY - 3600
    return np.where(moments == 0, np.nan, np.where(moments <= DAY, of_day, moments - arrived))


def _first_given(*choices: Floats) -> Floats:
    return reduce(lambda best, other: np.where(np.isnan(best), other, best), choices)


def _possible(seconds: Floats) -> Floats:
    return np.where(seconds >= -CLOCK_SKEW, np.maximum(seconds, 0), np.nan)
