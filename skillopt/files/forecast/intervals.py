"""When a forecast's intervals start, how long they are, and which are missing. Times are in seconds."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from skillopt.arrays import Ints
from skillopt.errors import InputError
from skillopt.files.tables.moments import DAY, on_dates, read_moments, read_times_of_day
from skillopt.files.tables.sheet import Sheet
from skillopt.model.units import parse_argument, parse_duration
from skillopt.prose import counted, listing, quoted

MOST_INTERVALS = 1_000_000


def read_starts(sheet: Sheet, roles: Mapping[str, int]) -> Ints:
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


def interval_length(sheet: Sheet, seconds: Ints, moments: Ints, given: str | None) -> int:
    """The length of an interval in seconds: as given, or else the commonest step between starts."""
    steps = np.diff(seconds)
    if given is not None:
        length = round(parse_argument("--interval", given, lambda text: parse_duration(text, "min")) * 60)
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


def labels(starts: Ints, dated: bool) -> list[str]:
    """2024-01-31 08:30, or 08:30 in a forecast without dates."""
    form = "%Y-%m-%d " * dated + "%H:%M" + ":%S" * bool((starts % 60).any())
    return list(pd.to_datetime(starts, unit="s").strftime(form))


def missing_warnings(listed: Ints, given: Ints, length: int) -> list[str]:
    """Name the gaps between the `listed` starts, and those of them whose calls are not `given`."""
    missing, dated = np.setdiff1d(np.arange(listed[0], listed[-1] + 1, length), given), bool(listed[-1] > DAY)
    # Nights would hide the real gaps, so hours that no day has are only counted.
    is_closed = ~np.isin(missing % DAY, listed % DAY) & (listed[-1] - listed[0] >= DAY)
    warnings = []
    if len(gaps := missing[~is_closed]):
        runs = np.split(gaps, np.flatnonzero(np.diff(gaps) > length) + 1)
        spans = [" to ".join(labels(np.unique(run[[0, -1]]), dated)) for run in runs]
        warnings.append(f"{counted(len(gaps), 'interval')} missing, and not staffed: {listing(spans, 20)}.")
    if closed := int(is_closed.sum()):
        warnings.append(
            f"{counted(closed, 'interval')} missing at times that no day has, and taken as closed."
        )
    return warnings
