"""Read a call log into arrays."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.errors import InputError
from skillopt.files.log.columns import assign_columns, is_known
from skillopt.files.log.ledger import Ledger
from skillopt.files.log.outcomes import read_outcomes
from skillopt.files.log.times import read_times
from skillopt.files.read_options import ReadOptions
from skillopt.files.tables.headers import position_of
from skillopt.files.tables.reader import read_table
from skillopt.files.tables.sheet import NO_VALUE, Sheet, as_text
from skillopt.files.text import FilePath
from skillopt.prose import counted, quoted, suggestion

MOST_UNREADABLE = 0.01

_NO_NAME = NO_VALUE - {"na"}  # NA may well be North America
_NOBODY = re.compile(r"-1|(no|not)[ _]?(server|agent|team|assigned)|unassigned")
_CONDITION = re.compile(r"(.+?)(!?=)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Labels:
    """Row i has the name `names[codes[i]]`, or none if its code is -1."""

    codes: Ints
    names: list[str]


@dataclass(frozen=True)
class CallLog:
    """An entry for each row, of which `ledger.kept` are calls. Times are in seconds, and NaN if unknown."""

    file: str
    columns: dict[str, str]
    ledger: Ledger
    types: Labels
    agents: Labels | None
    teams: Labels | None
    arrived: Floats
    has_clock: bool
    served: Bools
    wait: Floats
    handle: Floats
    warnings: list[str]


def read_log(
    path: FilePath,
    columns: Mapping[str, str],
    options: ReadOptions | None = None,
    where: Sequence[str] = (),
    served: Sequence[str] = (),
    abandoned: Sequence[str] = (),
) -> CallLog:
    sheet = read_table(path, options, lambda header: is_known(header, columns))
    sheet.tolerance = MOST_UNREADABLE
    roles = assign_columns(sheet, columns)
    ledger = Ledger(len(sheet.lines))
    if sheet.totals:
        ledger.left_out["a total or a note"] = sheet.totals
    for condition in where:
        ledger.leave_out(~_meets(sheet, condition), f"not {condition}")

    times = read_times(sheet, roles, ledger.kept)
    ledger.leave_out(sheet.unreadable, "a cell is unreadable")
    types, agents, teams = (
        _labels(sheet, roles[role][0], role) if role in roles else None for role in ("type", "agent", "team")
    )
    if types is None:
        types = Labels(np.zeros(len(sheet.lines), dtype=int), ["calls"])
        sheet.warnings.append(
            f"{sheet.file}: all calls were taken as one type. If not, give --column type=HEADER."
        )
    is_served = times.is_answered
    if "outcome" in roles:
        is_served = read_outcomes(sheet.column(roles["outcome"][0]), ledger, served, abandoned)
    elif served or abandoned:
        sheet.refuse("--served and --abandoned need a column of outcomes. Give --column outcome=HEADER.")
    for rows, lack in ((np.isnan(times.arrived), "no arrival time"), (types.codes < 0, "no call type")):
        if count := ledger.leave_out(rows, lack):
            sheet.warnings.append(
                f"{sheet.file}: {counted(count, 'row')} with {lack} left out of the volume."
            )
    wait = np.where(is_served, times.wait_if_served, times.wait_if_abandoned)
    # Some logs give a wait to served calls only, and then a zero says nothing.
    if "wait" in roles and not (wait[ledger.kept & ~is_served] > 0).any():
        wait[~is_served] = np.nan
    elif "wait" in roles:
        ledger.leave_out(~is_served & (wait == 0), "hung up before joining the queue")

    is_handled = is_served if (staff := teams or agents) is None else is_served & (staff.codes >= 0)
    return CallLog(
        file=sheet.file,
        columns={role: ",".join(sheet.headers[at] for at in positions) for role, positions in roles.items()},
        ledger=ledger,
        types=types,
        agents=agents,
        teams=teams,
        arrived=times.arrived,
        has_clock=times.has_clock,
        served=is_served,
        wait=wait,
        handle=np.where(is_handled, times.handle, np.nan),
        warnings=sheet.warnings,
    )


def _labels(sheet: Sheet, position: int, role: str) -> Labels:
    codes, names = sheet.column(position).names()
    lower = [name.lower() for name in names]
    is_none = np.array(
        [name in _NO_NAME or (role != "type" and bool(_NOBODY.fullmatch(name))) for name in lower]
    )
    return Labels(np.where(is_none[codes], -1, codes), names)


def _meets(sheet: Sheet, condition: str) -> Bools:
    if not (found := _CONDITION.fullmatch(condition)):
        raise InputError(f"--where {quoted(condition)} is not a condition. Write HEADER=A,B or HEADER!=A,B.")
    codes, names = sheet.column(position_of(found[1], sheet.headers, sheet.file)).names()
    positions = {name.casefold(): code for code, name in enumerate(names)}
    wanted = [as_text(found[3])] if as_text(found[3]).casefold() in positions else found[3].split(",")
    for value in map(as_text, wanted):
        if value.casefold() not in positions:
            remedy = suggestion(value, names[:1000])
            raise InputError(f"{sheet.file}: no row has {quoted(value)} under {quoted(found[1])}. {remedy}")
    return np.isin(codes, [positions[as_text(value).casefold()] for value in wanted]) == (found[2] == "=")
